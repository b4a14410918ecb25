#!/bin/sh
# Compiles one generation to the assembly language that `make drop-in` puts in a host.
# Usage: assembly.sh ABI OUTPUT. It takes the variables that cargo.sh lists from the environment.
set -eu
abi=$1 top=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$CARGO_TARGET_DIR/assembly"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR/assembly" && pwd)
. "$top/packaging/cargo.sh"

# The tool needs the whole library in one file, whatever the user has told Cargo. An option on the
# command line overrides the environment and Cargo's own files, and so do the variables that follow.
[ "${CHECKED:-0}" = 1 ] && is_checked=true || is_checked=false
profile='--config profile.release.rpath=false'
for package in '' '.package."*"' .package.dict-rs; do
    for setting in opt-level=3 codegen-units=1 incremental=false debug=false 'split-debuginfo="off"' strip=false \
        debug-assertions=$is_checked overflow-checks=false; do
        profile="$profile --config profile.release$package.$setting"
    done
done
export CARGO_ENCODED_RUSTFLAGS= CARGO_INCREMENTAL=0 RUSTC_WRAPPER= RUSTC_WORKSPACE_WRAPPER= CARGO_TERM_QUIET=true

# Jump tables are turned off, because each of their targets would need a landing pad.
codegen='-C llvm-args=-min-jump-table-entries=4000000000'
case $RUST_TARGET in aarch64* | arm64*) codegen="$codegen -C llvm-args=-aarch64-min-jump-table-entries=4000000000" ;; esac
# Under -flto, clang assembles this code for the plainest processor, which lacks the atomic instructions of Apple's.
case $RUST_TARGET in aarch64-apple*) codegen="$codegen -C target-cpu=generic" ;; esac
# The host's flags choose the floating-point unit, and by default that has only 16 registers. rustc warns that
# this feature is not stable. If it ever goes, the tests of that processor will show it.
case $RUST_TARGET in armv7*hf | thumbv7*hf) codegen="$codegen -A warnings -C target-feature=-d32" ;; esac

# Cargo does not know of the assembly, and would not write it again for a library that it finds up to date.
emitted=$CARGO_TARGET_DIR/library-$$.s
cargo_here clean --release --package dict-rs --target "$RUST_TARGET" --target-dir "$CARGO_TARGET_DIR"
set -f
run_cargo $profile -- --emit "asm=$emitted" $codegen >/dev/null
mv "$emitted" "$2"
