#!/bin/sh
# Builds for other platforms, and runs the C harness and the README's program there.
# Usage, from the top of the repository: ABIS="6.2 7.4" platforms.sh PLATFORM...
# For macOS and FreeBSD the programs are only linked, and a Rust target in place of a platform is only type-checked.
set -eu
: "${MAKE:=make}" "${BUILD:=build}" "${ZIG:=python-zig}"
unset MAKEFLAGS CC
top=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
. tests/check.sh
. tests/drop_in/hosts.sh

# choose_cargo TARGET: the usual Rust if it has that target. Otherwise the one that is installed in the folder
# $OTHER_RUST, or else Debian's, which can build `core` from rust-web-src for any target.
choose_cargo() {
    if [ -d "$(rustc --print sysroot)/lib/rustlib/$1/lib" ]; then return; fi
    if [ -d "${OTHER_RUST:-/nowhere}/lib/rustlib/$1/lib" ]; then
        export CARGO="$OTHER_RUST/bin/cargo" RUSTC="$OTHER_RUST/bin/rustc"
        return
    fi
    [ -x /usr/bin/cargo ] || { echo "install Rust's target $1, or Debian's cargo-web and rust-web-src" >&2; exit 1; }
    export CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=core
}

needs() {
    for tool; do
        command -v "${tool%% *}" >/dev/null || { echo "$platform needs $tool, which is not installed" >&2; exit 1; }
    done
}

# try PLATFORM TARGET PREFIX [EMULATOR]
try() {
    platform=$1 out=$BUILD/platforms/$1 cc=${CC:-$3gcc} run=${4:+$4 -L /usr/${3%-}}
    needs "$cc" ${4:-}
    choose_cargo "$2"
    mkdir -p "$out"
    prefix=$(cd "$out" && pwd)/prefix
    # Left to itself, the emulated loader may find this machine's own 32-bit libc, and then hangs.
    [ -z "$run" ] || run="$run -E LD_LIBRARY_PATH=$prefix/lib:/usr/${3%-}/lib"
    for abi in $ABIS; do
        log=$out/$abi.log
        {
            $MAKE ABI="$abi" BUILD="$out" RUST_TARGET="$2" CROSS_COMPILE="$3" PREFIX="$prefix" install "$out/$abi/harness" &&
                uses "$prefix/lib/libdict-rs-$abi.a" && uses -no-pie -fno-pie -L"$prefix/lib" -ldict-rs-"$abi" &&
                $run "$out/$abi/harness"
        } >"$log" 2>&1 || { grep -v '^ok ' "$log"; echo "FAIL $abi on $platform"; exit 1; }
        echo "$abi on $platform: $(tail -n 1 "$log")"
        (BUILD=$out RUST_TARGET=$2 CC=$cc && export BUILD RUST_TARGET CC && check conforms_when_dropped_in)
    done
}

conforms_when_dropped_in() {
    new_host_of_generation
    ours drop-in
    case $platform in armv7 | i686 | powerpc) recorded_on=$platform ;; *) recorded_on=. ;; esac
    for flags in -O0 -O2 -flto; do traces $recorded_on $flags 'a host/src/dict.c'; done
    case $platform in aarch64) runs_with_branch_protection ;; armv7) leaves_the_host_its_instruction_sets ;; esac
}

# The dict is in a shared object that has the processor check each indirect branch. The object goes
# without start files, which in some distributions would fail that check. The stand-in server calls
# each function of the read-ahead.
runs_with_branch_protection() {
    run="$run -cpu max"
    case $abi in valkey-8.1 | valkey-9.0) is_server=false ;; *) is_server=true && new_server && ours drop-in ;; esac
    $CC -O2 -mbranch-protection=standard -fPIC -shared -nostartfiles -Wl,-z,force-bti 'a host/src/dict.c' -o guarded.so
    traces . "$work/guarded.so"
    $is_server || return 0
    links_server "$work/guarded.so"
    $run ./server
    for function in $(grep -E '^dict(ReadAhead|Skim)' "$top/c_tests/api/every-generation.txt"); do nm -u server | grep "$function"; done
}

leaves_the_host_its_instruction_sets() {
    echo 'void add(int *restrict a, int *restrict b) { for (int i = 0; i < 64; i++) a[i] += b[i]; }' >>'a host/src/dict.c'
    for flags in -mfpu=neon -marm -mthumb; do traces armv7 -O3 $flags 'a host/src/dict.c'; done
    has clang || return 0
    for set in -marm -mthumb; do
        clang --target=arm-linux-gnueabihf -march=armv7-a $set -O2 -DUSE_DICT_RS=1 -c 'a host/src/dict.c'
        traces armv7 dict.o
    done
}

# uses LINKER-ARGUMENT...: a program of all three products works with the installed library.
uses() {
    $cc -Wall -Wextra -Werror -I"$prefix/include/dict-rs/$abi" tests/install/program.c "$@" -o "$out/program" &&
        [ "$(LD_LIBRARY_PATH=$prefix/lib $run "$out/program")" = "$abi" ]
}

# links TARGET ZIG-TARGET: links the README's program, the examples, the harness and a dropped-in host.
links() {
    needs "$ZIG" clang
    choose_cargo "$1"
    out=$BUILD/platforms/$platform zig_target=$2
    export BUILD="$out" RUST_TARGET="$1" CC="$ZIG cc -target $2" AR="$ZIG ar"
    for abi in $ABIS; do
        check links_the_programs
        check links_when_dropped_in
        echo "$abi on $platform: links"
    done
}

links_the_programs() {
    cd "$top"
    $MAKE ABI="$abi" "$out/$abi/harness" $(for file in examples/*.c; do echo "$out/$abi/${file%.c}"; done | grep -v privdata)
    readme_program >"$work/hello.c"
    options=$(sed -n 's/^    make && cc -Iinclude hello.c build[^ ]*\(.*\) && .*/-Iinclude \1/p' README.md | grep .)
    $CC $options "$work/hello.c" "$out/libdict-rs-$abi.a" -o "$work/hello"
}

# zig has no link-time optimisation for macOS. clang's assembles the library as it compiles, which is the step that can fail.
links_when_dropped_in() {
    new_host_of_generation
    ours drop-in
    $CC -O2 -Wall -Wextra -Werror -DUSE_DICT_RS=1 -I'a host/src' "$top/c_tests/conformance/dict_trace.c" 'a host/src/dict.c' -o trace
    case $abi in valkey-8.1 | valkey-9.0) ;; *) new_server; ours drop-in; links_server dict.c ;; esac
    case $RUST_TARGET in *apple*)
        headers=$(echo '#include <stdio.h>' | $CC -E -x c - | sed -n 's|^# 1 "\(.*\)/stdio.h".*|\1|p' | head -n 1)
        clang --target="${zig_target%-*}-apple-macos11" -isystem "$headers" -O2 -flto -DUSE_DICT_RS=1 -c 'a host/src/dict.c' 2>said
        [ ! -s said ]
    esac
}

# zig has the symbols of each old glibc. It would supply libpthread and libdl unasked, so their functions are looked for too.
needs_only_libc_of_the_oldest_glibc() {
    $MAKE -C "$top" ABI="$abi" BUILD="$BUILD"
    archive=$(cd "$top" && cd "$BUILD" && pwd)/libdict-rs-$abi.a
    $ZIG cc -target "$(uname -m)-linux-gnu.2.25" -I"$top/include/$abi" -I"$top/include" "$top/tests/install/program.c" \
        -Wl,--whole-archive "$archive" -Wl,--no-whole-archive,--no-gc-sections -o program
    [ "$(./program)" = "$abi" ]
    [ "$(nm -u "$archive" | grep -oE ' (dl|pthread_).*')" = ' pthread_self' ]
}

type_check() {
    choose_cargo "$1"
    for abi in $ABIS; do
        DICT_ABI=$abi RUSTFLAGS=-Dwarnings ${CARGO:-cargo} check --quiet --release --features standalone \
            --target "$1" --target-dir "$BUILD/platforms/checked"
    done
    echo "$1: type-checks"
}

for platform; do (
    case $platform in
    aarch64) try aarch64 aarch64-unknown-linux-gnu aarch64-linux-gnu- qemu-aarch64 ;;
    armv7) try armv7 armv7-unknown-linux-gnueabihf arm-linux-gnueabihf- qemu-arm ;;
    i686) try i686 i686-unknown-linux-gnu i686-linux-gnu- qemu-i386 ;;
    powerpc) try powerpc powerpc-unknown-linux-gnu powerpc-linux-gnu- qemu-ppc ;;
    musl) export CC=musl-gcc && try musl x86_64-unknown-linux-musl '' ;;
    old-glibc)
        needs "$ZIG"
        for abi in $ABIS; do
            check needs_only_libc_of_the_oldest_glibc
            echo "$abi on glibc 2.25: links"
        done
        ;;
    macos) links aarch64-apple-darwin aarch64-macos ;;
    macos-x86) links x86_64-apple-darwin x86_64-macos ;;
    freebsd) links x86_64-unknown-freebsd x86_64-freebsd ;;
    *-*-*) type_check "$platform" ;;
    *) echo "$platform is not a platform; see make help" >&2 && exit 1 ;;
    esac
) done
