"""Times the work that a server does with no pipeline: restarting, saving, scanning and evicting."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from connection import Server, started
from race import Figures

ROUNDS = 3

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


def speed_ups(milliseconds: list[float]) -> Figures:
    """The first server's time, and how many times as fast each other server is."""
    first, *others = milliseconds
    return {"server 1, ms": first} | {f"server {n}": first / ms for n, ms in enumerate(others, 2)}


def time_chores(programs: list[str], keys: int, core: int) -> dict[str, Figures]:
    """For each chore, the first server's best milliseconds, and the others' speed-ups."""
    rows: dict[str, Figures] = {}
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
        rows |= {name: speed_ups(times) for name, times in best.items()}
    return rows
