#!/bin/sh
# Compiles one generation to the assembly language that `make drop-in` puts in a host.
# Usage: assembly.sh ABI OUTPUT. It takes CARGO, CARGO_TARGET_DIR and RUST_TARGET from the environment.
set -eu
abi=$1 top=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$CARGO_TARGET_DIR/assembly"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR/assembly" && pwd)
. "$top/packaging/cargo.sh"

# The tool needs the whole library in one file, whatever the user has told Cargo. An option on the
# command line overrides the environment and Cargo's own files, and so do the variables that follow.
[ -z "${DICT_RS_FEATURES:-}" ] && is_checked=false || is_checked=true
profile='--config profile.release.lto=true --config profile.release.rpath=false'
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
# rustc warns that these features are not stable. If one ever goes, the tests of that processor will show it.
case $RUST_TARGET in
# Atomic operations would otherwise bring in a constructor from libgcc, which may lack a landing pad.
aarch64*linux*) codegen="$codegen -A warnings -C target-feature=-outline-atomics" ;;
# The host's flags choose the floating-point unit, and by default that has only 16 registers.
armv7*hf | thumbv7*hf) codegen="$codegen -A warnings -C target-feature=-d32" ;;
esac

# Cargo does not know of the assembly, and would not write it again for a library that it finds up to date.
emitted=$CARGO_TARGET_DIR/library-$$.s
(cd "$top" && $CARGO clean --release --package dict-rs --target "$RUST_TARGET" --target-dir "$CARGO_TARGET_DIR")
set -f
DICT_RS_FEATURES="${DICT_RS_FEATURES:-} $profile" run_cargo --emit "asm=$emitted" $codegen >/dev/null
mv "$emitted" "$2"
