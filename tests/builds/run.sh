#!/bin/sh
# Builds the default generation in each way that a user or a distribution might, outside the
# checkout, and runs the README's program. Usage, from the top of the repository: run.sh
set -eu
: "${MAKE:=make}" "${CC:=cc}" "${CARGO:=cargo}"
unset MAKEFLAGS DESTDIR LIBDIR BUILD CARGO_TARGET_DIR
top=$PWD here=$PWD/tests/builds work=$(mktemp -d) abi=6.2
trap 'rm -rf "$work"' EXIT
. tests/check.sh
readme_program >"$work/hello.c"

greets() { [ "$("$@")" = 'hello 1' ]; }

# installs_from FOLDER [VARIABLE=VALUE...]
installs_from() {
    source=$1 && shift
    rm -rf prefix
    $MAKE -C "$source" install PREFIX="$work/prefix" "$@"
    for library in prefix/lib/libdict-rs-6.2.a prefix/lib/libdict-rs-6.2.so; do
        [ -e $library ] || [ "$*" = "${*%PACKAGING=portable}PACKAGING=portable" ]
        [ -e $library ] || continue
        $CC ${CFLAGS:-} -Iprefix/include/dict-rs/6.2 hello.c $library ${LDFLAGS:-} -o hello
        greets env LD_LIBRARY_PATH=prefix/lib ./hello
    done
}

# builds_again FOLDER [VARIABLE=VALUE...]: the same from the checkout, sharing what Cargo has built.
builds_again() {
    folder=$1 && shift
    installs_from "$top" BUILD="$work/$folder" CARGO_TARGET_DIR="$work/cargo" "$@"
}

# With an empty Cargo home and no network, so that only the archive's own crates can serve.
installs_from_the_source_archive() {
    $MAKE -C "$top" dist BUILD="$work/dist"
    mkdir archive
    tar -xzf dist/dict-rs-*.tar.gz -C archive --strip-components 1
    CARGO_HOME=$work/no-home CARGO_NET_OFFLINE=true installs_from archive 2>compiled
    [ "$(grep -c Compiling compiled)" -le 8 ]
    [ "$(du -sk --apparent-size --exclude=build --exclude=target archive | cut -f1)" -lt 12000 ]
    $CC -O2 -s -Iprefix/include/dict-rs/6.2 hello.c prefix/lib/libdict-rs-6.2.a -Wl,--gc-sections -o hello
    [ "$(wc -c <hello)" -lt 100000 ]
}

installs_from_the_crate() {
    mkdir crate
    tar -xzf dist/dist/package/dict-rs-*.crate -C crate --strip-components 1
    installs_from crate CARGO_TARGET_DIR="$work/cargo"
}

installs_from_a_clone() {
    git clone "file://$top" clone
    installs_from clone CARGO_TARGET_DIR="$work/cargo"
    [ -z "$(git -C clone status --porcelain)" ]
}

builds_with_debians_flags_and_lto() {
    eval "$(DEB_BUILD_MAINT_OPTIONS='hardening=+all optimize=+lto' dpkg-buildflags --export=sh)"
    builds_again debian
    readelf -d prefix/lib/libdict-rs-6.2.so | grep BIND_NOW
    readelf --debug-dump=rawline prefix/lib/libdict-rs-6.2.so | grep -F lookup.rs
}

builds_with_clang_and_lld() {
    export CC=clang CFLAGS='-O2 -flto=thin' LDFLAGS=-fuse-ld=lld
    builds_again clang LD=ld.lld
}

# Cargo's folder still has an unchecked library from the builds that named no target.
packages_what_cargo_built_for_the_target_in_the_environment() {
    CARGO_BUILD_TARGET=$(rustc --print host-tuple) builds_again targeted CHECKED=1
    grep 'already been released' prefix/lib/libdict-rs-6.2.a
}

serves_a_rust_program_that_aborts_on_panic() {
    mkdir -p user/src
    printf '%s\n' '[package]' 'name = "user"' 'edition = "2024"' '[dependencies]' "dict-rs.path = '$top'" \
        '[profile.dev]' 'panic = "abort"' 'debug = false' >user/Cargo.toml
    echo 'fn main() { assert_eq!(dict_rs::dict::ffi::extras::dictSeedFromSystem(), 0); }' >user/src/main.rs
    cp "$top/Cargo.lock" user
    (cd user && $CARGO run --offline)
}

keeps_the_shadow_stack_mark_and_says_what_is_lost() {
    builds_again marked CFLAGS='-O2 -fcf-protection' 2>said
    grep 'cannot mark its code for IBT' said
    $CC -fcf-protection -r -nostdlib -Iprefix/include/dict-rs/6.2 hello.c prefix/lib/libdict-rs-6.2.a -o together.o
    readelf -n together.o | grep 'x86 feature:.*SHSTK'
}

# A Mac or a BSD has GNU make at best, so each other tool here is busybox's, or Brian Kernighan's awk.
builds_and_tests_without_gnus_tools() {
    mkdir tools && busybox --install -s tools && rm -f tools/ar tools/awk && ln -s "$(command -v original-awk)" tools/awk
    export PATH="$work/tools:$PATH" PACKAGING=portable CARGO_TARGET_DIR="$work/cargo"
    $MAKE -C archive example | grep '223 words'
    $MAKE -C archive test EACH_ABI='6.2 7.4' | grep 'All tests passed'
    installs_from archive LD=false NM=false OBJCOPY=false PACKAGING=portable
    $CC -Iprefix/include/dict-rs/6.2 -DDICT_RS_NO_LINK_CHECK "$top/tests/install/program.c" prefix/lib/libdict-rs-6.2.a -o plain
    [ "$(./plain)" = 6.2 ]
    # Rust has its own sqrt, fmod and the like, which must not replace the program's.
    nm -g --defined-only prefix/lib/libdict-rs-6.2.a | awk 'NF == 3 && $3 !~ /^(dict|sds|SDS_|list|DW.ref)/ { print; exit 1 }'
}

bsds_make_points_to_gmake() { (cd "$top" && bmake 2>&1) | grep 'run gmake'; }

# Each of these is the text of a command line, in which the compiler is several words and a flag has a space.
takes_any_compiler_flags_linker_and_prefix() {
    mkdir -p 'my headers' && echo '#define SEEN' >'my headers/seen.h'
    odd="$work/r&d|#1 it's"
    $MAKE -C archive install BUILD=odd PREFIX="$odd" CC='env gcc' LD=ld.gold LDFLAGS=-fuse-ld=gold CPPFLAGS='-I"../my headers"' \
        CFLAGS="-g -std=c89 -pedantic-errors -DVERSION=1 -include seen.h -ffile-prefix-map='$work/archive'=."
    eval "$CC hello.c $(PKG_CONFIG_PATH=$odd/lib/pkgconfig pkg-config --cflags --libs dict-rs) -o hello"
    greets env LD_LIBRARY_PATH="$odd/lib" ./hello
    readelf --debug-dump=rawline "$odd/lib/libdict-rs-6.2.so" | grep -F vendor/foldhash
    grep -aF "$work/archive" "$odd/lib/libdict-rs-6.2.so" && return 1
    $MAKE -C archive install BUILD=odd PREFIX='/a;b' CC='env gcc' 2>&1 | grep 'cannot have the character ;'
}

overrides_or_refuses_rustflags_without_lto() {
    RUSTFLAGS='-C lto=off -Cforce-frame-pointers=yes' builds_again joined
    CARGO_BUILD_RUSTFLAGS=-Clto=off builds_again unjoined 2>&1 | grep 'take any option about LTO out'
}

# cmake_builds FOLDER OPTION...
cmake_builds() {
    folder=$1 && shift
    cmake -S "$here" -B "$folder" -DPROGRAM="$work/hello.c" "$@"
    cmake --build "$folder"
    for program in shared static; do greets "$folder/$program"; done
}

# staged_program_starts FOLDER: in a parent's install, which has our notices too.
staged_program_starts() {
    greets env LD_LIBRARY_PATH="$1/lib" "$1/bin/shared"
    grep murmur3 "$1/share/dict-rs/NOTICES"
}

# The parent's compiler is behind a launcher, and it has a sysroot, a flag with a space, LTO and gold.
builds_by_fetch_content() {
    mkdir -p 'my headers' && echo '#define SEEN' >'my headers/seen.h'
    mkdir sysroot && ln -s /usr /lib* sysroot
    CC='env gcc' cmake_builds fetched -DURL="file://$top" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_DEBUG_POSTFIX=d -DDICT_RS_CHECKED=ON \
        -DCMAKE_SYSROOT="$work/sysroot" -DCMAKE_C_FLAGS="-I\"$work/my headers\" -include seen.h" -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON \
        -DCMAKE_SHARED_LINKER_FLAGS=-fuse-ld=gold -DCMAKE_INSTALL_LIBDIR=lib
    readelf --debug-dump=rawline fetched/static | grep -F lookup.rs
    grep 'already been released' fetched/static
    cmake --install fetched --prefix "$work/staged by cmake" && rm -r fetched
    staged_program_starts 'staged by cmake'
}

# The parent is a Cargo workspace too, and has a sanitizer and warnings of its own.
builds_by_add_subdirectory() {
    printf '%s\n' '[workspace]' 'members = []' >Cargo.toml
    mkdir 'a folder' && tar -xzf dist/dict-rs-*.tar.gz -C 'a folder' --strip-components 1
    find 'a folder' | sort >before
    cmake_builds 'added here' -G Ninja -DFOLDER="$work/a folder" -DDICT_RS_ABI=valkey-8.0 -DCMAKE_C_VISIBILITY_PRESET=hidden \
        -DCMAKE_C_FLAGS='-fsanitize=address -Wmissing-prototypes -Werror'
    rm Cargo.toml
    find 'a folder' | sort | diff before -
    readelf -d 'added here/shared' | grep -F libdict-rs-valkey-8.0.so.1
    nm 'added here/static' | grep dictGetStats && return 1
    nm -D 'added here/dict-rs/libdict-rs-valkey-8.0.so.1' | grep -E ' (sdsnew@|dict_rs_sdscatfmt@@)DICT_RS_valkey_8_0' | grep -c . | grep -x 2
}

# Generation 6.2 is installed where Meson looks first.
builds_as_a_meson_subproject() {
    mkdir -p meson/subprojects/dict-rs
    cp hello.c meson
    sed "s/^dict_rs = .*/$(grep '^    dict_rs = dependency' "$top/docs/installing.md")/" "$here/meson.build" >meson/meson.build
    tar -xzf dist/dict-rs-*.tar.gz -C meson/subprojects/dict-rs --strip-components 1
    PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig CC='env gcc' meson setup meson meson-build --buildtype=debugoptimized -Db_lto=true \
        -Dwerror=true -Dwarning_level=2 -Ddict-rs:checked=true -Dc_args="['-DGREETING=\"a b\"', '-DVERSION=1']" \
        --prefix="$work/staged by meson" --libdir=lib
    meson install -C meson-build
    for program in shared static; do greets "meson-build/$program"; done
    grep -aF '(generation 7.4)' meson-build/static
    grep 'already been released' meson-build/static
    readelf --debug-dump=rawline meson-build/static | grep -F lookup.rs
    nm meson-build/static | grep dictGetStats && return 1
    rm -r meson-build && staged_program_starts 'staged by meson'
}

[ ! -e Cargo.toml.orig ] || { echo "skipped: Cargo cannot package what it has packaged"; exit; }
check installs_from_the_source_archive
if has dpkg-buildflags; then check builds_with_debians_flags_and_lto; fi
if has clang && has ld.lld; then check builds_with_clang_and_lld; fi
if [ "$(uname -m)" = x86_64 ]; then check keeps_the_shadow_stack_mark_and_says_what_is_lost; fi
# The other checks are of the ways of building, and not of the code, which compiles three times as fast unoptimised.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
check installs_from_the_crate
if [ -e .git ] && has git; then check installs_from_a_clone; fi
if has busybox && has original-awk; then check builds_and_tests_without_gnus_tools; fi
if has bmake; then check bsds_make_points_to_gmake; fi
if has ld.gold && has pkg-config; then check takes_any_compiler_flags_linker_and_prefix; fi
check overrides_or_refuses_rustflags_without_lto
check packages_what_cargo_built_for_the_target_in_the_environment
check serves_a_rust_program_that_aborts_on_panic
if [ -e .git ] && has git && has cmake; then check builds_by_fetch_content; fi
if has cmake && has ninja; then check builds_by_add_subdirectory; fi
if has meson; then check builds_as_a_meson_subproject; fi
echo "$passed passed, 0 failed"
