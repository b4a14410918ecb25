"""Builds the benchmark programs, leaving out those whose library is not installed."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

OURS = "dict-rs"
PACKED = "packed"
TYPED = "typed"
OWN_HASH = "own-hash"
BASELINE = "baseline"

CC = [*shlex.split(os.environ.get("CC", "cc")), "-x", "c"]
CXX = [*shlex.split(os.environ.get("CXX", "c++")), "-std=c++17", "-x", "c++"]
WARNINGS = ["-Wall", "-Wextra", *(["-Werror"] if os.environ.get("STRICT") else [])]
FLAGS = ["-O3", *WARNINGS, "-D_GNU_SOURCE", "-Ic_tests"]


@dataclass
class Rival:
    name: str
    header: str
    debian_package: str
    compiler: list[str]
    pkg_config: str = ""


KHASH = Rival("khash", "htslib/khash.h", "libhts-dev", CC)
RIVALS = [
    Rival("Boost", "boost/unordered/unordered_flat_map.hpp", "libboost1.81-dev", CXX),
    Rival("Abseil", "absl/container/node_hash_map.h", "libabsl-dev", CXX, "absl_node_hash_map"),
    KHASH,
    Rival("GLib", "glib.h", "libglib2.0-dev", CC, "glib-2.0"),
    Rival("uthash", "uthash.h", "uthash-dev", CC),
]


@dataclass
class Builder:
    abi: str
    folder: Path
    baseline: list[str]

    def ours_and_baseline(self, source: str, *flags: str) -> dict[str, Path]:
        """One program linked to our library, and to the user's if they named one."""
        programs = {OURS: self._build(source, OURS, CC, [*flags, self._archive()])}
        if self.baseline:
            options = [*flags, "-DDICT_RS_NO_LINK_CHECK", "-DWITHOUT_ADDITIONS", *self.baseline]
            programs[BASELINE] = self._build(source, BASELINE, CC, options)
        return programs

    def companions(self) -> dict[str, Path]:
        """The same for sds and the list, which a dict library need not have."""
        probe = (
            "void sdsempty(void), listCreate(void); int main(void) { sdsempty(); listCreate(); }"
        )
        command = [*CC, "-", "-xnone", *self.baseline, "-o", os.devnull]
        if self.baseline and _output_of(command, probe) is None:
            print("BASELINE has no sds and list, so those are timed alone.")
            return Builder(self.abi, self.folder, []).companions()
        return self.ours_and_baseline("companions")

    def tables(self, source: str, rivals: list[Rival]) -> dict[str, Path]:
        """One program for each of our hash tables, and for each of these rivals."""
        adapter = '-DTABLE="tables/dict_table.h"'
        typed = ['-DTABLE="tables/typed_table.h"', self._archive()]
        programs = {
            TYPED: self._build(source, TYPED, CC, typed),
            OWN_HASH: self._build(source, OWN_HASH, CC, ["-DOWN_HASH", *typed]),
            PACKED: self._build(source, PACKED, CC, [adapter, "-DPACKED", self._archive()]),
        }
        programs |= self.ours_and_baseline(source, adapter)
        for rival in rivals:
            flags = (
                _output_of(["pkg-config", "--cflags", "--libs", rival.pkg_config]) or ""
            ).split()
            preprocess = [*rival.compiler, "-E", "-", *flags]
            if _output_of(preprocess, f"#include <{rival.header}>") is None:
                print(f"Skipping {rival.name}: not installed (Debian: {rival.debian_package}).")
                continue
            adapter = f'-DTABLE="tables/{rival.name.lower()}_table.h"'
            options = [adapter, self._archive(), *flags]
            programs[rival.name] = self._build(source, rival.name, rival.compiler, options)
        return programs

    def load(self) -> Path:
        """The program that loads servers."""
        return self._build("serve", "load", CC, [])

    def packed_scale(self) -> Path:
        """scale.c on a packed dict."""
        return self._build("scale", PACKED, CC, ["-DPACKED", self._archive()])

    def _archive(self) -> str:
        return f"{self.folder}/libdict-rs-{self.abi}.a"

    def _build(self, source: str, name: str, compiler: list[str], options: list[str]) -> Path:
        program = Path(self.folder, self.abi, "bench", f"{source}-{name}")
        program.parent.mkdir(parents=True, exist_ok=True)
        command = [*compiler, *FLAGS, f"-Iinclude/{self.abi}", "-Iinclude", f"bench/{source}.c"]
        if subprocess.run([*command, "-xnone", *options, "-o", program], check=False).returncode:
            sys.exit(f"bench/{source}.c does not build against {name}")
        return program


def _output_of(command: list[str], text: str = "") -> str | None:
    """What a command prints when given `text`, unless it is missing or fails."""
    if not shutil.which(command[0]):
        return None
    run = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    return None if run.returncode else run.stdout
