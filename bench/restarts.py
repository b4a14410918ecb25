"""Times a restart from files as busy servers write them."""

import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from chores import ROUNDS, speed_ups
from connection import started
from race import Figures

# The commands between two SELECTs or two timestamps, and the keys of a wide command.
RUN, WIDE = 3, 100
KEYS_PER_STREAM = 10


def pair(i: int) -> str:
    return f"user:{i:09} {i:020}x"


def encode(line: str) -> str:
    """An annotation or a command, as an append-only file holds it."""
    if line.startswith("#"):
        return f"{line}\r\n"
    words = line.split()
    return f"*{len(words)}\r\n" + "".join(f"${len(word)}\r\n{word}\r\n" for word in words)


def in_runs(keys: int, between: Callable[[int], str]) -> Iterator[str]:
    for i in range(keys):
        if i % RUN == 0:
            yield between(i // RUN)
        yield f"SET {pair(i)}"


def time_file(programs: list[str], core: int, name: str, content: bytes) -> Figures:
    options = ["--appendonly", "yes", "--auto-aof-rewrite-percentage", "0"]
    best, sizes = [float("inf")] * len(programs), set()
    for index, program in list(enumerate(programs)) * ROUNDS:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(content)
            more = options if name.endswith(".aof") else []
            with started(program, Path(folder), core, *more) as server:
                best[index] = min(best[index], server.busy())
                sizes.add(server.size())
    if len(sizes) > 1 or 0 in sizes:
        sys.exit(f"the servers loaded {sizes} keys from {name}")
    return speed_ups(best)


def time_restarts(programs: list[str], keys: int, core: int) -> dict[str, Figures]:
    """For each file that the first server can load, its best milliseconds and the others' speed-ups."""
    with (
        tempfile.TemporaryDirectory() as folder,
        started(programs[0], Path(folder), core) as server,
    ):
        version = server.send(["INFO server"]).split(b"redis_version:")[1]
        major = int(version.split(b".")[0])
        is_stream = [major >= 5 and i % KEYS_PER_STREAM == 0 for i in range(keys)]
        server.send(
            f"XADD log:{i} 1-1 event {i}" if is_stream[i] else f"SET {pair(i)}" for i in range(keys)
        )
        server.send(["SAVE"])
        dump = Path(folder, "dump.rdb").read_bytes()

    files: dict[str, Iterable[str]] = {
        "Replay, SETs": (f"SET {pair(i)}" for i in range(keys)),
        "Replay, two databases": in_runs(keys, lambda run: f"SELECT {run % 2}"),
        "Replay, wide MSETs": (
            "MSET " + " ".join(map(pair, range(i, i + WIDE))) for i in range(0, keys, WIDE)
        ),
    }
    if major >= 7:
        files["Replay, timestamps"] = in_runs(keys, lambda run: f"#TS:{1700000000 + run}")
    rows = {
        name: time_file(programs, core, "appendonly.aof", "".join(map(encode, lines)).encode())
        for name, lines in files.items()
    }
    if major >= 5:
        rows["Restart, streams"] = time_file(programs, core, "dump.rdb", dump)
    return rows
