"""Times whole servers that the user has built, by their processor time a request."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from race import Figures

VALUE, OK, INTEGER = "$8\r\nabcdefgh\r\n", "+OK\r\n", ":?\r\n"
LONG_KEY = "k" * 1000


@dataclass
class Load:
    """What serve.c takes. It uses all the keys, unless `keys` is fewer."""

    request: str
    reply: str
    pipeline: int
    requests: int = 600_000
    keys: int = sys.maxsize


FILLS = [
    Load("SET user:@ abcdefgh", OK, 64),
    Load("HSET hash field:@ abcdefgh", INTEGER, 64),
    Load("SADD set member:@", INTEGER, 64),
    Load("ZADD ranks 7 member:@", INTEGER, 64),
    Load(f"SET {LONG_KEY}@ abcdefgh", OK, 16, keys=100_000),
]

LOADS = {
    "GET, skewed, pipeline 64": Load("GET user:^", VALUE, 64),
    "GET, skewed, pipeline 16": Load("GET user:^", VALUE, 16),
    "MGET of 32, skewed": Load("MGET" + " user:^" * 32, "*32\r\n" + VALUE * 32, 1, 30_000),
    "GET, bursts, pipeline 64": Load("GET user:~", VALUE, 64),
    "GET, pipeline 64": Load("GET user:#", VALUE, 64),
    "GET, pipeline 16": Load("GET user:#", VALUE, 16),
    "SET, pipeline 16": Load("SET user:# abcdefgh", OK, 16),
    "MGET of 32": Load("MGET" + " user:#" * 32, "*32\r\n" + VALUE * 32, 1, 30_000),
    "HGET, pipeline 64": Load("HGET hash field:#", VALUE, 64),
    "HGET, pipeline 16": Load("HGET hash field:#", VALUE, 16),
    "HMGET of 32": Load("HMGET hash" + " field:#" * 32, "*32\r\n" + VALUE * 32, 1, 30_000),
    "SISMEMBER, pipeline 16": Load("SISMEMBER set member:#", ":1\r\n", 16),
    "ZSCORE, pipeline 16": Load("ZSCORE ranks member:#", "$1\r\n7\r\n", 16),
    "GET, no pipeline": Load("GET user:#", VALUE, 1, 60_000),
    "GET of 100 hot keys, 16": Load("GET user:#", VALUE, 16, keys=100),
    "MGET of 32, 100 hot keys": Load(
        "MGET" + " user:#" * 32, "*32\r\n" + VALUE * 32, 4, 100_000, 100
    ),
    "EXISTS of 32, 100 hot keys": Load("EXISTS" + " user:#" * 32, ":32\r\n", 4, 100_000, 100),
    "GET of 30,000 keys, 16": Load("GET user:#", VALUE, 16, keys=30_000),
    "GET of long keys, 16": Load(f"GET {LONG_KEY}#", VALUE, 16, 200_000, 100_000),
    "PING, pipeline 16": Load("PING", "+PONG\r\n", 16),
}


@contextmanager
def running(program: str, folder: str, core: int) -> Iterator[str]:
    """Starts a server on a free port of loopback, and gives its PID:PORT."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
    try:
        server = subprocess.Popen([program, *options], stdout=subprocess.DEVNULL)
    except OSError as error:
        sys.exit(f"cannot run the server {program}: {error.strerror}")
    try:
        os.sched_setaffinity(server.pid, {core})
        _await_listening(server, port, program)
        yield f"{server.pid}:{port}"
    finally:
        server.kill()
        server.wait()


def _await_listening(server: subprocess.Popen[bytes], port: int, program: str) -> None:
    for _ in range(300):
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        if server.poll() is not None:
            break
        time.sleep(0.1)
    sys.exit(f"{program} did not start listening")


def time_servers(
    serve: Path, programs: list[str], keys: int, cores: set[int]
) -> dict[str, Figures]:
    """For each load, the first server's nanoseconds a request, and the others' speed-ups."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        servers = [stack.enter_context(running(path, folder, max(cores))) for path in programs]
        os.sched_setaffinity(0, {min(cores)})

        def run(load: Load, requests: int) -> list[float]:
            numbers = (load.pipeline, min(keys, load.keys), requests)
            command = [str(word) for word in (serve, load.request, load.reply, *numbers, *servers)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode:
                sys.exit(f"the load failed: {done.stdout.strip()}")
            return [float(line) for line in done.stdout.split()]

        for fill in FILLS:
            run(fill, min(keys, fill.keys))
            # Until the last rehash has ended, any load mostly times that.
            run(fill, min(keys, fill.keys) // 2)
        rows = {}
        for name, load in LOADS.items():
            first, *others = run(load, load.requests)
            speed_ups = {f"server {n}": first / ns for n, ns in enumerate(others, start=2)}
            rows[name] = {"server 1, ns": first} | speed_ups
        return rows
