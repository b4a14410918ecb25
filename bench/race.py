"""Runs benchmark programs in turns on one core."""

import os
import subprocess
import sys
from pathlib import Path

Figures = dict[str, float]


def race(programs: dict[str, Path], *arguments: object) -> dict[str, Figures]:
    """Returns each program's figures. A program prints an empty line when its turn is over."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    runs: dict[str, subprocess.Popen[bytes]] = {}
    lines: dict[str, bytes] = {}
    for name, path in programs.items():
        runs[name] = subprocess.Popen(
            [path, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env={**os.environ, "TURNS": "1"},
        )
        lines[name] = _take_turn(runs[name], go=b"")
    while waiting := [name for name in runs if lines[name] == b"\n"]:
        for name in waiting:
            lines[name] = _take_turn(runs[name], go=b"x")
    return {name: _figures(name, run, lines[name]) for name, run in runs.items()}


def _take_turn(run: subprocess.Popen[bytes], go: bytes) -> bytes:
    assert run.stdin and run.stdout
    run.stdin.write(go)
    return run.stdout.readline()


def _figures(name: str, run: subprocess.Popen[bytes], first_line: bytes) -> Figures:
    text = (first_line + run.communicate()[0]).decode()
    if run.returncode:
        sys.exit(f"{name} failed with status {run.returncode}: {text.strip()}")
    return {workload: float(figure) for workload, figure in map(str.split, text.splitlines())}
