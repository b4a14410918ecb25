#!/bin/sh
# What a maintainer and a packager need of a drop-in: a short commit, one switch, and any flags.
# Usage, from the top of the repository: shipping.sh ABI...
set -eu
: "${MAKE:=make}" "${CC:=cc}"
unset MAKEFLAGS BUILD
top=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
. tests/check.sh
. tests/drop_in/hosts.sh

# builds WHOSE COMPILER-ARGUMENT...: compiles the host in one command, and sees whose dict it runs.
builds() {
    whose=$1 && shift
    "$@" 'a host/src/server.c' 'a host/src/dict.c' -o server && ./server | grep "$whose"
}

installed() {
    $MAKE -s -C "$top" install ABI="$abi" PREFIX="$work/prefix" >/dev/null
    PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig pkg-config --cflags --libs "dict-rs-$abi"
    echo "-Wl,-rpath,$work/prefix/lib"
}

conforms_dropped_in_and_installed() {
    new_host_of_generation
    ours drop-in
    traces . 'a host/src/dict.c'
    echo '#include "dict-rs/table.h"' | $CC -ansi -pedantic -Werror -I'a host/src' -fsyntax-only -x c -
    rm -r 'a host/src/dict-rs'
    traces . 'a host/src/dict.c' $(installed)
    readelf -d trace | grep -F "libdict-rs-$abi.so"
}

a_host_keeps_its_names_with_an_installed_library() {
    for prefix in '' M_; do
        new_host
        sed -i "s/dict\([A-Z]\)/${prefix}dict\1/g" 'a host'/src/*.[ch]
        echo "int ${prefix}dictPrefetchKeys(void) { return 0; }" >>'a host/src/server.c'
        ours drop-in
        rm -r 'a host/src/dict-rs'
        $CC -Wall -Wextra -Werror 'a host'/src/*.c $(installed) -o server
        ./server | grep ours
    done
}

# Redis's clients include <sds.h> for hiredis's, and pkg-config's -I comes before theirs.
an_installed_sds_gives_way_to_hiredis() {
    mkdir -p hiredis && echo 'int theirs;' >hiredis/sds.h
    printf '#define HIREDIS_SDS_COMPAT\n#include <sds.h>\nint *used = &theirs;\n' |
        $CC -pedantic -Werror -I"$top/include" -Ihiredis -fsyntax-only -x c -
}

a_commit_is_short_and_a_clone_builds_its_own_dict() {
    new_repository
    ours drop-in && commit
    [ "$(in_git show --text --format= | wc -l)" -lt 500 ]
    in_git ls-files | grep dict-rs && return 1
    clone
    serves theirs
    builds ours $CC -DUSE_DICT_RS=1 2>said && return 1
    grep 'run `make drop-in' said
    ours drop-in
    serves ours
    grep 'Permission is hereby granted' 'a host/src/dict-rs/NOTICES'
    [ -z "$(in_git status --porcelain)" ]
    ours drop-out
    in_git diff --exit-code HEAD~1
}

a_vendored_library_stays_in_git() {
    new_repository
    ours drop-in VENDOR=1 && commit
    clone
    serves ours
    builds theirs $CC -U__linux__ -U__APPLE__
    ours drop-in | grep 'Nothing changed'
    ours drop-out
    in_git diff --exit-code HEAD~1
}

the_switch_chooses_and_a_mixture_does_not_link() {
    new_host
    ours drop-in
    builds theirs $CC -DUSE_DICT_RS=0
    nm server | grep -i 'dictReadAhead\|dictFindMany' && return 1
    for lto in -O0 '-O2 -flto'; do
        for switches in 01 10; do
            $CC $lto -DUSE_DICT_RS=${switches%?} -c 'a host/src/dict.c'
            $CC $lto -DUSE_DICT_RS=${switches#?} 'a host/src/server.c' dict.o 2>said && return 1
            grep run_make_clean said
        done
    done
}

a_built_tree_builds_after_a_drop_out() {
    new_host
    echo '-include *.d' >>'a host/src/Makefile'
    for flags in -MMD '-MD -MP'; do
        ours drop-in
        serves ours CPPFLAGS="$flags"
        ours drop-out
        serves theirs CPPFLAGS="$flags"
    done
}

works_under_other_flags() {
    new_host
    ours drop-in
    [ "$(uname -m)" = x86_64 ] && of_x86='-masm=intel -fcf-protection -mcmodel=large -Wa,-mbranches-within-32B-boundaries' || of_x86=
    for flag in -static -no-pie -g3 -fno-plt -fPIC --coverage -fsanitize=undefined -fno-asynchronous-unwind-tables $of_x86; do
        builds ours $CC -O2 $flag
    done
    $CC -std=c99 -pedantic -Wall -Wextra -Wconversion -Wcast-qual -Wredundant-decls -Wundef -Werror -c 'a host/src/dict.c'
    builds theirs $CC -fsanitize=address
    builds ours $CC -fsanitize=address -DUSE_DICT_RS=1
}

works_under_clang() {
    new_host
    ours drop-in CC="$(realpath --relative-to="$top" "$(command -v clang)")" HOST_CFLAGS='-Wall -Werror -DUSE_DICT_RS=1' >said
    grep unchecked said && return 1
    for flags in -O0 '-O2 -flto -fuse-ld=lld' '-O2 -flto=thin -fuse-ld=lld' -fno-integrated-as; do builds ours clang -std=c11 -pedantic -Wall -W -Werror $flags; done
}

works_under_musl() {
    new_host
    ours drop-in
    builds ours musl-gcc
}

keeps_the_hosts_visibility() {
    new_host
    ours drop-in
    for pair in default:DEFAULT hidden:HIDDEN; do
        $CC -fPIC -fvisibility=${pair%:*} -c 'a host/src/dict.c'
        readelf -sW dict.o | grep "${pair#*:} .* dictFindMany\$"
    done
    readelf -sW dict.o | grep -v UND | grep -E 'GLOBAL +(DEFAULT|PROTECTED)' && return 1
    :
}

# new_library FLAG...: the host's dict, with its hooks, as libhost.so and libhost.a.
new_library() {
    $CC -O2 -fPIC -DUSE_DICT_RS=1 -Dmain=hosts_main "$@" -c 'a host/src/dict.c' 'a host/src/server.c'
    $CC -shared "$@" dict.o server.o -o libhost.so && rm -f libhost.a && ar rc libhost.a dict.o server.o
}

a_librarys_users_link_with_or_without_our_folder() {
    new_host
    ours drop-in
    new_library
    cp 'a host/src/dict.h' alone.h
    echo 'int main(void) { void (*volatile release)(dict *) = dictRelease; release(dictCreate(0, 0)); }' >user.c
    for header in alone.h 'a host/src/dict.h'; do
        for library in ./libhost.so libhost.a; do
            for flags in '-fno-pie -no-pie' '-fPIE -pie' -fPIC; do
                $CC $flags -include "$header" user.c $library -o user && ./user
            done
        done
    done
}

# The program stands for a server, which exports functions of the same names for another dict.
a_module_calls_its_own_dict() {
    new_host
    ours drop-in
    printf '%s\n' '#include <stdlib.h>' 'void dictCreate(void) { abort(); }' 'void dictRelease(void) { abort(); }' \
        'int hosts_main(void);' 'int main(void) { return hosts_main(); }' >loader.c
    for lto in -fno-lto -flto; do
        new_library $lto
        $CC -rdynamic loader.c ./libhost.so -o loader
        ./loader | grep ours
    done
}

# LLVM does not always merge the same identical functions, so two builds agree only to within a few lines.
cargos_settings_change_nothing() {
    new_host
    ours drop-in
    usual=$(wc -l <'a host/src/dict-rs/library.inc')
    CARGO_PROFILE_RELEASE_LTO=thin CARGO_PROFILE_RELEASE_CODEGEN_UNITS=8 CARGO_PROFILE_RELEASE_OPT_LEVEL=s CARGO_INCREMENTAL=1 \
        RUSTFLAGS='-C opt-level=1' ours drop-in BUILD="$work/build"
    difference=$(($(wc -l <'a host/src/dict-rs/library.inc') - usual))
    [ $((${difference#-} * 50)) -lt "$usual" ]
    serves ours
}

a_short_type_brings_no_warning() {
    new_host
    edit dict.h 's/ iterators;/ pauserehash;/; s/unsigned long pauserehash/int16_t pauserehash/'
    echo 'dictType by_position = {0, 0, 0, 0, 0, NULL};' >>'a host/src/server.c'
    ours drop-in
    serves ours
    # The library reads a seventh member, even for a program that has only the host's header.
    cp 'a host/src/dict.h' alone.h
    echo '_Static_assert(sizeof(dictType) == 7 * sizeof(void *), ""); dictType by_position = {0, 0, 0, 0, 0, NULL};' |
        $CC -Wall -Wextra -Werror -include alone.h -fsyntax-only -x c -
}

if has pkg-config; then
    for abi; do check conforms_dropped_in_and_installed; done
    abi=5.0
    check a_host_keeps_its_names_with_an_installed_library
fi
abi=5.0
for name in an_installed_sds_gives_way_to_hiredis the_switch_chooses_and_a_mixture_does_not_link a_built_tree_builds_after_a_drop_out \
    works_under_other_flags keeps_the_hosts_visibility a_short_type_brings_no_warning \
    a_librarys_users_link_with_or_without_our_folder a_module_calls_its_own_dict cargos_settings_change_nothing; do check $name; done
if has git; then check a_commit_is_short_and_a_clone_builds_its_own_dict; check a_vendored_library_stays_in_git; fi
if has clang && has ld.lld; then check works_under_clang; fi
if has musl-gcc; then check works_under_musl; fi
echo "$passed passed, 0 failed"
