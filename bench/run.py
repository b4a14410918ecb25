"""Runs the benchmarks and prints their tables. `make bench` and `make scale` call this."""

import argparse
import importlib.util
import os
import shlex
import sys
import time
from pathlib import Path

from chores import time_chores
from programs import BASELINE, KHASH, OURS, RIVALS, Builder
from race import Figures, race
from restarts import time_restarts
from servers import time_servers
from small_dicts import time_small_dicts

KINDS = {"str": "string", "int": "integer"}
CORES = os.sched_getaffinity(0)
STARTED = time.monotonic()


def progress(step: str) -> None:
    print(f"[{time.monotonic() - STARTED:4.0f} s] {step}", file=sys.stderr, flush=True)


def print_table(title: str, rows: dict[str, Figures]) -> None:
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    print(f"\n{title}\n{'':28}" + "".join(f"{column:>12}" for column in columns))
    for name, row in rows.items():
        cells = (f"{row[column]:12.2f}" if column in row else f"{'-':>12}" for column in columns)
        print(f"{name:28}" + "".join(cells), flush=True)
    print()


def compare(title: str, programs: dict[str, Path], cases: dict[str, list[object]]) -> None:
    """Our figures for each case, and how many times larger the baseline's are."""
    ours, ratios = {}, {}
    for case, arguments in cases.items():
        progress(f"{title}: {case}")
        figures = race(programs, *arguments)
        ours[case] = figures[OURS]
        if BASELINE in figures:
            ratios[case] = {name: figures[BASELINE][name] / ns for name, ns in ours[case].items()}
    print_table(f"{title}: nanoseconds an operation", ours)
    if ratios:
        print_table(f"{title}: speed-up over BASELINE", ratios)


def rounds_for(keys: int) -> int:
    return 5 if keys < 200_000 else 1


def bench_calls(builder: Builder, most_keys: int) -> None:
    sizes = [keys for keys in (20, 750, 50_000, 3_000_000) if keys <= most_keys]
    cases: dict[str, list[object]] = {
        f"{keys:,} {name} keys": [kind, keys, rounds_for(keys)]
        for kind, name in KINDS.items()
        for keys in sizes
    }
    compare("dict", builder.ours_and_baseline("dict_calls"), cases)


def bench_rivals(builder: Builder, most_keys: int, chart: str) -> None:
    programs = builder.tables("rival", RIVALS)
    with_strings = {}
    for kind, name in KINDS.items():
        for keys in [8, *(10**power for power in range(3, 8) if 10**power <= most_keys)]:
            progress(f"rivals: {keys:,} {name} keys")
            rows = race(programs, kind, keys, rounds_for(keys))
            for table, program in programs.items():
                rows[table] |= race({table: program}, kind, keys, 1, "stall")[table]
            print_table(f"{keys:,} {name} keys: nanoseconds an operation, bytes a key", rows)
            if kind == "str":
                with_strings[keys] = rows
    if importlib.util.find_spec("matplotlib") is None:
        print("Skipping the chart: matplotlib is not installed.")
        return
    from chart import draw

    draw(with_strings, chart)
    print(f"The chart is in {chart}")


def bench_small_tables(builder: Builder) -> None:
    programs = builder.tables("small", [KHASH])
    for kind, name in KINDS.items():
        for keys in (0, 3, 11, 40):
            title = f"tables of {keys or '1 to 32'} {name} keys"
            progress(title)
            rows = race(programs, kind, keys, 5)
            print_table(f"{title}: nanoseconds a key, bytes a table", rows)


def key_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1000:
        raise argparse.ArgumentTypeError(f"KEYS={text} is not a whole number from 1000 up")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="+", choices=["dict", "companions", "rivals", "small", "servers", "scale"]
    )
    parser.add_argument("--abi", required=True)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--keys", type=key_count, required=True)
    parser.add_argument("--baseline", type=shlex.split, default=[])
    parser.add_argument("--chart", default="build/chart.svg")
    parser.add_argument("--servers", type=shlex.split, default=[])
    options = parser.parse_args()
    builder = Builder(options.abi, options.build, options.baseline)
    if "dict" in options.parts:
        bench_calls(builder, options.keys)
    if "companions" in options.parts:
        compare("sds and list", builder.companions(), {"short inputs": []})
    if "rivals" in options.parts:
        bench_rivals(builder, options.keys, options.chart)
    if "small" in options.parts:
        bench_small_tables(builder)
    if "servers" in options.parts:
        if not options.servers:
            parser.error(
                'name the programs to time, as in SERVERS="redis-server ours/redis-server"'
            )
        programs = [os.path.expanduser(program) for program in options.servers]
        progress(f"servers: {options.keys:,} keys")
        rows = time_servers(builder.load(), programs, options.keys, CORES)
        print_table(f"{options.keys:,} keys: processor time a request, and speed-ups", rows)
        rows = {}
        for time_work in (time_chores, time_restarts, time_small_dicts):
            rows |= time_work(programs, options.keys, max(CORES))
        print_table(f"{options.keys:,} keys: processor time of each chore, and speed-ups", rows)
    if "scale" in options.parts:
        sizes = (options.keys // 10, options.keys)
        cases: dict[str, list[object]] = {f"{n:,} keys": [n] for n in sizes}
        compare("scale", builder.ours_and_baseline("scale"), cases)
        compare("packed scale", {OURS: builder.packed_scale()}, cases)


if __name__ == "__main__":
    main()
