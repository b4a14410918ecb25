#!/bin/sh
# Compiles one generation to the assembly language that `make drop-in` puts in a host.
# Usage: assembly.sh ABI OUTPUT. It takes CARGO, CARGO_TARGET_DIR and RUST_TARGET from the environment.
set -eu
abi=$1 top=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$CARGO_TARGET_DIR"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
. "$top/packaging/cargo.sh"

# Cargo does not know of the assembly, so that is kept with Cargo's own files and lasts as long as they do.
emitted=$CARGO_TARGET_DIR/library-$abi-$RUST_TARGET${DICT_RS_FEATURES:+-checked}.s
# On aarch64, atomic operations would otherwise bring in a constructor from libgcc, which may lack a landing pad.
case $RUST_TARGET in aarch64*linux*) inline_atomics='-C target-feature=-outline-atomics' ;; *) inline_atomics= ;; esac
case $RUST_TARGET in aarch64* | arm64*) own_minimum='-C llvm-args=-aarch64-min-jump-table-entries=4000000000' ;; *) own_minimum= ;; esac
# Jump tables are turned off, because each of their targets would need a landing pad.
CARGO_TERM_QUIET=true run_cargo --emit "asm=$emitted" -C llvm-args=-min-jump-table-entries=4000000000 $own_minimum $inline_atomics >/dev/null
cp "$emitted" "$2"
