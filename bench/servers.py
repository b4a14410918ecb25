"""Times whole servers that the user has built, by their processor time a request."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from race import Figures

# Each job, its pipeline and its number of requests.
LOADS = {
    "GET, pipeline 64": ("get", 64, 1_000_000),
    "GET, pipeline 16": ("get", 16, 1_000_000),
    "SET, pipeline 64": ("set", 64, 1_000_000),
    "SET, pipeline 16": ("set", 16, 1_000_000),
    "MGET of 32": ("mget", 1, 30_000),
    "GET, no pipeline": ("get", 1, 100_000),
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


def time_servers(load: Path, programs: list[str], keys: int, cores: set[int]) -> dict[str, Figures]:
    """For each load, the first server's nanoseconds a request, and the others' speed-ups."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        servers = [stack.enter_context(running(path, folder, max(cores))) for path in programs]
        os.sched_setaffinity(0, {min(cores)})

        def run(job: str, pipeline: int, requests: int) -> list[float]:
            command = [str(word) for word in (load, job, pipeline, keys, requests, *servers)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode:
                sys.exit(f"the load failed: {done.stdout.strip()}")
            return [float(line) for line in done.stdout.split()]

        run("fill", 64, keys)
        # Until the last rehash has ended, any load mostly times that.
        run("mget", 4, keys // 32)
        rows = {}
        for name, arguments in LOADS.items():
            first, *others = run(*arguments)
            speed_ups = {f"server {n}": first / ns for n, ns in enumerate(others, start=2)}
            rows[name] = {"server 1, ns": first} | speed_ups
        return rows
