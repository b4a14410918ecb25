#!/bin/sh
# Installs the given generations into a temporary prefix, and uses them as a C programmer would.
# Usage, from the top of the repository: run.sh ABI...
# A check whose tool is missing is skipped, and says so. With STRICT=1 that is a failure.
set -eu
: "${MAKE:=make}" "${CC:=cc}" "${CXX:=c++}" "${CARGO:=cargo}"
unset MAKEFLAGS DESTDIR LIBDIR
top=$PWD here=$PWD/tests/install work=$(mktemp -d) passed=0
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix lib=$work/prefix/lib flags="-Wall -Wextra -Werror"
export PKG_CONFIG_PATH="$lib/pkgconfig"

has() {
    command -v "${1%% *}" >/dev/null && return
    echo "skipped: this check needs $1, which is not installed"
    [ -z "${STRICT:-}" ] || exit 1
    return 1
}

# check FUNCTION: runs it in the work folder, where its first failing command fails it.
check() {
    set +e
    (set -ex; cd "$work"; "$1") >"$work/log" 2>&1
    status=$?
    set -e
    [ $status = 0 ] || { cat "$work/log"; echo "FAIL $1 ($abi)"; exit 1; }
    passed=$((passed + 1))
}

# prints TEXT COMPILER-ARGUMENT...: builds a program, and checks its output.
prints() {
    expected=$1 && shift
    "$@" $flags -o program
    [ "$(LD_LIBRARY_PATH=$lib ./program ${argument:-})" = "$expected" ]
}

installs() { $MAKE -C "$top" install ABI="$abi" PREFIX="$prefix"; }

links_from_c() {
    prints "$abi" $CC -std=c99 -pedantic "$include" "$here/program.c" "$archive"
    prints "$abi" $CC -std=c11 -pedantic "$include" "$here/program.c" -L"$lib" -ldict-rs-"$abi"
    readelf -d program | grep -F "[libdict-rs-$abi.so.1]"
}

links_from_cxx() {
    prints "$abi" $CXX -pedantic "$include" -x c++ "$here/program.c" -x none "$archive"
    prints "$abi" $CXX -std=c++11 "$include" -x c++ "$here/program.c" -L"$lib" -ldict-rs-"$abi"
}

links_with_pkg_config() {
    name=dict-rs-$abi
    prints "$abi" $CC "$here/program.c" $(pkg-config --cflags --libs "$name")
    prints "$abi" $CC -static "$here/program.c" $(pkg-config --static --cflags --libs "$name")
    for file in glue object full_object; do [ -f "$(pkg-config --variable=$file "$name")" ]; done
    [ "$abi" != 6.2 ] || prints 6.2 $CC "$here/program.c" $(pkg-config --cflags --libs dict-rs)
}

links_with_cmake() {
    cmake -S "$here" -B cmake -DABI="$abi" -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build cmake
    [ "$(cmake/shared) $(cmake/static)" = "$abi $abi" ]
}

is_small_and_needs_only_libc() {
    strip -o stripped.so "$lib/libdict-rs-$abi.so"
    [ "$(wc -c <stripped.so)" -lt 150000 ]
    [ "$(readelf -d stripped.so | grep NEEDED | grep -cv 'libc\.so')" = 0 ]
}

links_beside_another_rust_library() {
    [ -f other.a ] || rustc --edition 2024 --crate-type staticlib "$here/other_rust.rs" -o other.a
    prints "$abi" $CC "$include" "$here/program.c" -u other_rust "$archive" other.a -pthread -ldl
    prints "$abi" $CC "$include" "$here/program.c" -u other_rust other.a "$archive" -pthread -ldl
}

refuses_the_header_of_another_generation() {
    [ "$abi" = 7.0 ] && other=7.2 || other=7.0
    set -- -O2 -Wl,--gc-sections -fdata-sections -I"$top/include/$other" "$here/own_companions.c"
    for library in "$archive" "$lib/libdict-rs-$abi.so"; do
        $CC "$@" "$library" 2>&1 | grep "dict_h_is_${other%.*}_${other#*.}_so_link_libdict_rs"
        $CC "$@" "$library" -DDICT_RS_NO_LINK_CHECK
    done
}

leaves_a_host_its_own_sds_and_list() {
    prints own $CC "$include" "$here/own_companions.c" "$archive"
    prints own $CC "$include" "$object" "$here/own_companions.c"
}

drops_into_a_host() {
    set -- $CC "$object" "$include" -I"$here/host" "$prefix/share/dict-rs/dict.c" "$here/host/server.c"
    prints hooked "$@"
    prints hooked "$@" -DWITH_USABLE_SIZE
}

fault_a_plugin_calls_the_hosts_dict() {
    argument=./plugin.so
    for library in "$archive" "$object"; do
        $CC $flags -shared -fPIC "$include" "$here/plugin.c" "$library" -o plugin.so
        prints own $CC -rdynamic "$here/plugin_host.c" -ldl
    done
}

stages_under_destdir() {
    set -- -C "$top" ABI="$abi" DESTDIR="$work/stage" PREFIX="/opt/my tools" LIBDIR=lib64
    $MAKE "$@" install
    grep -Fx 'libdir=/opt/my\ tools/lib64' "stage/opt/my tools/lib64/pkgconfig/dict-rs-$abi.pc"
    $MAKE "$@" uninstall
    [ -z "$(find stage ! -type d)" ]
}

# installs_from FOLDER: sharing the checkout's compiled dependencies, to save time.
installs_from() {
    $MAKE -C "$1" install ABI="$abi" PREFIX="$work/$1.prefix" CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$top/target}"
    prints "$abi" $CC -I"$1.prefix/include/dict-rs/$abi" "$here/program.c" "$1.prefix/lib/libdict-rs-$abi.a"
}

installs_from_a_clone() {
    git clone "file://$top" clone
    installs_from clone
    [ -z "$(git -C clone status --porcelain)" ]
}

installs_from_the_crate() {
    (cd "$top" && $CARGO package --no-verify --allow-dirty --offline --target-dir "$work/packaged")
    mkdir crate && tar -xzf packaged/package/dict-rs-*.crate -C crate --strip-components 1
    installs_from crate
}

names_what_is_wrong() {
    $MAKE -C "$top" ABI=6 2>&1 | grep '3.2 5.0 6.2 7.0 7.2 7.4'
    $MAKE -C "$top" -B CARGO=no-such-cargo 2>&1 | grep 'needs no-such-cargo'
}

uninstalls() {
    [ -f "$prefix/share/dict-rs/dict.c" ]
    $MAKE -C "$top" uninstall ABI="$abi" PREFIX="$prefix"
    [ -z "$(find "$prefix" -path "$prefix/*$abi*")" ]
}

nothing_is_left() { [ -z "$(find "$prefix" ! -type d)" ]; }

echo "== Installing and linking"
for abi; do check installs; done
for abi; do
    include=-I$prefix/include/dict-rs/$abi archive=$lib/libdict-rs-$abi.a object=$lib/dict-rs/dict-rs-$abi.o
    check links_from_c
    if has "$CXX"; then check links_from_cxx; fi
    if has pkg-config; then check links_with_pkg_config; fi
    if has cmake; then check links_with_cmake; fi
    check is_small_and_needs_only_libc
    check links_beside_another_rust_library
    check refuses_the_header_of_another_generation
    check leaves_a_host_its_own_sds_and_list
    check drops_into_a_host
    check fault_a_plugin_calls_the_hosts_dict
done
check stages_under_destdir
check names_what_is_wrong
if [ -e .git ] && has git; then check installs_from_a_clone; fi
if [ ! -e Cargo.toml.orig ]; then check installs_from_the_crate; fi
for abi; do check uninstalls; done
check nothing_is_left
echo "$passed passed, 0 failed"
