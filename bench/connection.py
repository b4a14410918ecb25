"""Starts a server that the user has built, and talks to it."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path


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

    def send_quietly(self, commands: Iterable[str]) -> None:
        """Has the server drop their replies, which may then be of any kind."""
        lines = ["CLIENT REPLY OFF", *commands, "CLIENT REPLY ON"]
        self.send(["\r\n".join(lines)])

    def size(self) -> int:
        return int(self.send(["DBSIZE"])[1:])


@contextmanager
def started(program: str, folder: Path, core: int, *more: str) -> Iterator[Server]:
    """Starts a server on a Unix socket, and waits until it has loaded its file."""
    path = str(folder / "socket")
    options = ["--port", "0", "--unixsocket", path, "--dir", str(folder), "--save", ""]
    with subprocess.Popen([program, *options, *more], stdout=subprocess.DEVNULL) as process:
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
