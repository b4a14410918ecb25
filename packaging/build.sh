#!/bin/sh
# Builds one generation's libraries. The Makefile, CMake and Meson all call this.
# Usage: build.sh ABI OUTPUT_DIR
# It takes the variables that `make help` lists from the environment, and writes nowhere else.
set -eu
abi=$1
mkdir -p "$2"
out=$(cd "$2" && pwd) top=$(cd "$(dirname "$0")/.." && pwd)
: "${CARGO:=cargo}" "${RUST_TARGET:=${CARGO_BUILD_TARGET:-}}" "${CROSS_COMPILE:=}" "${CFLAGS=-O2}" "${CPPFLAGS:=}" "${LDFLAGS:=}"
[ -z "$CROSS_COMPILE" ] || : "${CC:=${CROSS_COMPILE}gcc}"
: "${CC:=cc}" "${AR:=${CROSS_COMPILE}ar}" "${LD:=${CROSS_COMPILE}ld}" "${NM:=${CROSS_COMPILE}nm}"
: "${OBJCOPY:=${CROSS_COMPILE}objcopy}" "${CARGO_TARGET_DIR:=$out/cargo}" "${PACKAGING:=$(sh "$top/packaging/default.sh")}"
mkdir -p "$CARGO_TARGET_DIR"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
name=dict-rs-$abi work=$out/$abi/package
archive=$out/lib$name.a names=$out/lib$name-names.a

fail() { echo "dict-rs: $*" >&2; exit 1; }
need() { for tool; do command -v "${tool%% *}" >/dev/null || fail "building needs $tool, which is not installed"; done; }

case $PACKAGING in
elf) need "$CARGO" "$CC" "$AR" "$LD" "$NM" "$OBJCOPY" ;;
portable) need "$CARGO" "$CC" "$AR" ;;
*) fail "PACKAGING=$PACKAGING is neither elf nor portable" ;;
esac
[ -z "$CROSS_COMPILE" ] || [ -n "$RUST_TARGET" ] || fail "CROSS_COMPILE needs RUST_TARGET too, such as aarch64-unknown-linux-gnu"

. "$top/packaging/cargo.sh"
# A flag that asks for debug information asks for Rust's too.
case " $flags" in *" -g0 "*) ;; *" -g"*) export CARGO_PROFILE_RELEASE_DEBUG="${CARGO_PROFILE_RELEASE_DEBUG:-limited}" ;; esac
export CC AR
rust=$(run_cargo) || fail "Cargo did not build the library"
rm -rf "$work" "$archive" "$names" && mkdir -p "$work" && cd "$work"

# plain_names SUFFIX [FLAG]: compiles sds$SUFFIX.o and list$SUFFIX.o. See names.h.
plain_names() {
    for product in sds list; do
        $CC $flags -I"$top/include" ${2:-} -c "$top/packaging/${product}_names.c" -o "$product$1.o"
    done
}
plain_names _names
$AR rcs "$names" sds_names.o list_names.o

# On 32-bit ARM, Rust's division routines name an unwinder that they never reach.
echo 'void rust_eh_personality(void) __attribute__((weak)); void rust_eh_personality(void) { __builtin_trap(); }' >unwinder.c
$CC $flags -ffunction-sections -c unwinder.c

if [ "$PACKAGING" = portable ]; then
    cp "$rust" whole.a
    $AR rs whole.a sds_names.o list_names.o unwinder.o
    mv whole.a "$archive"
else
    . "$top/packaging/elf.sh"
fi
