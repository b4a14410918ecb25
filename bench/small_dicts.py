"""Times servers whose data lies in many small dicts: a cluster's slots, or ordinary collections.

Clients fill each server, so that its heap is as mixed as a live one's. Loading a file would leave
each dict in one piece.
"""

import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from chores import ROUNDS, Chore, command, speed_ups, strings
from connection import Server, started
from race import Figures

MEMBERS = 1000
SLOTS = 16384
# A node of a cluster listens on its own port, and on the port that is this much higher.
BUS_OFFSET = 10000


def owners(keys: int) -> range:
    return range(max(keys // MEMBERS // 2, 1))


def collections(keys: int) -> Iterator[str]:
    for i in range(MEMBERS):
        for owner in owners(keys):
            yield from (f"HSET hash:{owner} field:{i} {i:070}", f"SADD set:{owner} member:{i}")


def each(commands: list[str]) -> Chore:
    def run(server: Server) -> float:
        before = server.busy()
        server.send_quietly(commands)
        return server.busy() - before

    return run


def scan(server: Server) -> float:
    before, cursor = server.busy(), None
    while cursor != 0:
        # No key matches, so the reply is a cursor and an empty list.
        server.send([f"SCAN {cursor or 0} MATCH none* COUNT 1000"])
        _, text, _ = (server.replies.readline() for _ in range(3))
        cursor = int(text)
    return server.busy() - before


def start(stack: ExitStack, program: str, core: int, is_cluster: bool) -> Server:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    if not is_cluster:
        return stack.enter_context(started(program, folder, core))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1] - BUS_OFFSET)
    options = ["--cluster-enabled", "yes", "--bind", "127.0.0.1", "--port", port]
    server = stack.enter_context(started(program, folder, core, *options))
    server.send(f"CLUSTER ADDSLOTS {slot}" for slot in range(SLOTS))
    while b"cluster_state:ok" not in server.send(["CLUSTER INFO"]):
        time.sleep(0.2)
    return server


def time_small_dicts(programs: list[str], keys: int, core: int) -> dict[str, Figures]:
    """For each chore, the first server's best milliseconds, and the others' speed-ups."""
    chores_after: dict[Callable[[int], Iterator[str]], dict[str, Chore]] = {
        strings: {
            "Cluster, KEYS": command("KEYS none*"),
            "Cluster, SCAN": scan,
            "Cluster, SAVE": command("SAVE"),
            "Cluster, FLUSHALL": command("FLUSHALL"),
        },
        collections: {
            "HGETALL": each([f"HGETALL hash:{owner}" for owner in owners(keys)]),
            "SMEMBERS": each([f"SMEMBERS set:{owner}" for owner in owners(keys)]),
            "HGETALL of one hot hash": each(["HGETALL hash:0" for _ in owners(keys)]),
            "SMEMBERS of one hot set": each(["SMEMBERS set:0" for _ in owners(keys)]),
            "Collections, SAVE": command("SAVE"),
            "Collections, FLUSHALL": command("FLUSHALL"),
        },
    }
    rows = {}
    for fill, chores in chores_after.items():
        with ExitStack() as stack:
            servers = [start(stack, program, core, fill is strings) for program in programs]
            for server in servers:
                server.send(fill(keys))
            for name, chore in chores.items():
                rounds = 1 if name.endswith("FLUSHALL") else ROUNDS
                times = [[chore(server) for server in servers] for _ in range(rounds)]
                rows[name] = speed_ups([min(of_one) for of_one in zip(*times, strict=True)])
    return rows
