"""Times the work that a server does with no pipeline: restarting, saving, scanning and evicting."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from race import Figures

ROUNDS = 3


class Server:
    """A connection to a running server, whose commands here each have a reply of one line or string."""

    def __init__(self, pid: int, connection: socket.socket) -> None:
        self.pid, self.connection, self.replies = pid, connection, connection.makefile("rb")

    def busy(self) -> float:
        """The milliseconds of processor time that it has used, by Linux's clock for a process."""
        return time.clock_gettime((~self.pid << 3) | 2) * 1000

    def send(self, commands: Iterable[str]) -> bytes:
        """Sends them a thousand at a time, and returns the last reply."""
        rest, reply = iter(commands), b""
        while batch := list(islice(rest, 1000)):
            self.connection.sendall("".join(f"{command}\r\n" for command in batch).encode())
            for _ in batch:
                reply = self.replies.readline()
                if reply.startswith(b"$"):
                    reply = self.replies.read(int(reply[1:]) + 2)
                elif reply[:1] in b"-" and b"LOADING" not in reply:
                    sys.exit(f"{batch[0]} failed: {reply.decode()}")
        return reply

    def size(self) -> int:
        return int(self.send(["DBSIZE"])[1:])


@contextmanager
def started(program: str, folder: Path, core: int) -> Iterator[Server]:
    """Starts a server on a Unix socket, and waits until it has loaded its file."""
    path = str(folder / "socket")
    options = ["--port", "0", "--unixsocket", path, "--dir", str(folder), "--save", ""]
    with subprocess.Popen([program, *options], stdout=subprocess.DEVNULL) as process:
        try:
            os.sched_setaffinity(process.pid, {core})
            with socket.socket(socket.AF_UNIX) as connection:
                while connection.connect_ex(path):
                    if process.poll() is not None:
                        sys.exit(f"{program} did not start")
                    time.sleep(0.02)
                server = Server(process.pid, connection)
                while b"LOADING" in server.send(["DBSIZE"]):
                    time.sleep(0.1)
                yield server
        finally:
            process.kill()


Chore = Callable[[Server], float]


def command(text: str) -> Chore:
    def run(server: Server) -> float:
        before = server.busy()
        server.send([text])
        return server.busy() - before

    return run


def evict(server: Server) -> float:
    """The time to evict 100,000 keys, from that for a tenth of the memory."""
    used = int(server.send(["INFO memory"]).split(b"used_memory:")[1].split()[0])
    before, start = server.busy(), server.size()
    limit = used * 9 // 10
    server.send(["CONFIG SET maxmemory-policy allkeys-lru", f"CONFIG SET maxmemory {limit}"])
    size = start + 1
    while size > (size := server.size()):
        time.sleep(0.2)
    spent = server.busy() - before
    server.send(["CONFIG SET maxmemory 0"])
    return spent / max(start - size, 1) * 100_000


def strings(keys: int) -> Iterator[str]:
    return (f"SET user:{i:09} {i:020}x" + " EX 900000" * (i % 2) for i in range(keys))


def collections(keys: int) -> Iterator[str]:
    members = keys // 3
    for i in range(members):
        yield from (f"HSET hash field:{i} {i:012}x", f"ZADD ranks {i * 7919 % members} member:{i}")
        yield from (f"SADD a member:{i}", f"SADD b member:{i + members // 2}")


# What fills a server, and the chores that it then does, in order.
CHORES: dict[Callable[[int], Iterator[str]], dict[str, Chore]] = {
    strings: {
        "Restart, strings": Server.busy,
        "SAVE": command("SAVE"),
        "KEYS": command("KEYS none*"),
        "Eviction": evict,
        "FLUSHALL": command("FLUSHALL"),
    },
    collections: {"Restart, collections": Server.busy, "SINTER": command("SINTERSTORE both a b")},
}


def time_chores(programs: list[str], keys: int, core: int) -> dict[str, Figures]:
    """For each chore, the first server's best milliseconds, and the others' speed-ups."""
    rows = {}
    for fill, chores in CHORES.items():
        best = {name: [float("inf")] * len(programs) for name in chores}
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            with started(programs[0], folder, core) as server:
                server.send(fill(keys))
                server.send(["SAVE"])
            filled = (folder / "dump.rdb").rename(folder / "filled")
            for index, program in list(enumerate(programs)) * ROUNDS:
                os.link(filled, folder / "dump.rdb")
                with started(program, folder, core) as server:
                    for name, chore in chores.items():
                        best[name][index] = min(best[name][index], chore(server))
                (folder / "dump.rdb").unlink()
        for name, (first, *others) in best.items():
            speed_ups = {f"server {n}": first / ms for n, ms in enumerate(others, start=2)}
            rows[name] = {"server 1, ms": first} | speed_ups
    return rows
