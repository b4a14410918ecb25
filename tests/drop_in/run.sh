#!/bin/sh
# Tries make generation, drop-in and drop-out on stand-ins for a host.
# Usage, from the top of the repository: run.sh ABI...
set -eu
: "${MAKE:=make}"
unset MAKEFLAGS BUILD
top=$PWD work=$(mktemp -d) abi=5.0
trap 'rm -rf "$work"' EXIT
. tests/check.sh

ours() { $MAKE -s --no-print-directory -C "$top" "$@" HOST="$work/a host"; }
new_host() { rm -rf 'a host' before && mkdir 'a host' && cp -R "$top/tests/drop_in/host" 'a host/src'; }
remember() { rm -rf before && cp -R 'a host' before; }
is_unchanged() { diff -r before 'a host'; }
serves() { $MAKE -C 'a host/src' && 'a host/src/server' | grep -x "8 1 .*$1"; }

# edit FILE SCRIPT: the script must change something.
edit() {
    sed "$2" "a host/src/$1" >edited
    cmp -s edited "a host/src/$1" && return 1
    cp edited "a host/src/$1"
}

# refuses TARGET TEXT: fails, says that, and changes nothing.
refuses() {
    remember
    ours "$1" 2>said && return 1
    grep -F "$2" said
    is_unchanged
}

our_header() { cat "$top/include/$1/dict.h" 2>/dev/null || cat "$top/include/dict.h"; }

# The header's name for itself is taken out, so that only its declarations can tell.
knows_its_own_header() {
    new_host
    our_header "$abi" | grep -v '^#define DICT_RS_[AHM]' >'a host/src/dict.h'
    [ "$(ours generation)" = "$abi" ]
}

tells_neighbours_apart_by_their_functions() {
    new_host
    [ "$(ours generation)" = 5.0 ]
    edit dict.h 's/^void dictRelease.*/& dictEntry *dictGetFairRandomKey(dict *d);/'
    [ "$(ours generation)" = 6.2 ]
}

# The host's source may use the member, which 5.0 lacks.
tells_neighbours_apart_by_a_member() {
    new_host
    edit dict.h 's/ iterators;/ pauserehash;/'
    [ "$(ours generation)" = 6.2 ]
}

refuses_what_matches_no_generation() {
    new_host
    edit dict.h 's/^} dictType;/void (*prefetch)(void *); &/'
    refuses drop-in 'dictType.prefetch: the host has it'
    grep 'nearest is 5.0' said
    new_host
    edit dict.h 's/(\*keyDup)/(*other)/; s/(\*valDup)/(*keyDup)/; s/(\*other)/(*valDup)/'
    refuses generation 'dictType.keyDup: it comes later'
    new_host
    edit dict.h 's/^void dictRelease(dict \*d/&, void *how/'
    refuses generation 'dictRelease: the host has void(dict*, void*), and we have void(dict*)'
    new_host
    our_header valkey-8.1 | sed '/embedKey)/,/;/d; /no_value :/d' >'a host/src/dict.h'
    refuses generation 'dictType.embedKey: we have it'
    rm 'a host/src/dict.h'
    refuses generation 'there is no dict.h'
}

refuses_what_it_cannot_finish() {
    new_host
    edit server.c 's/return puts/return dictCreatedSoFar() + puts/'
    refuses drop-in 'uses dictCreatedSoFar'
    new_host
    rm 'a host/src/Makefile'
    refuses drop-in 'manual steps'
}

drops_into_a_built_tree_once_and_out_again() {
    new_host
    serves theirs
    remember
    ours drop-in >said
    grep 'from dict.c: dictDoubleSize, timeInMilliseconds' said
    grep 'Left out.*dictCreatedSoFar' said
    serves ours
    nm 'a host/src/server.o' | grep dictSkimRequests
    cp -R 'a host' once
    ours drop-in | grep 'Nothing changed'
    diff -r once 'a host'
    ours drop-out
    serves theirs
    is_unchanged
}

leaves_the_server_alone_if_told_to() {
    new_host
    remember
    ours drop-in
    ours drop-in READ_AHEAD=no
    cmp before/src/server.c 'a host/src/server.c'
    [ ! -e 'a host/src/read_ahead.h' ]
    serves ours
}

links_through_other_build_files() {
    new_host
    edit Makefile 's/ $(FINAL_LIBS)//'
    ours drop-in
    serves ours
    $MAKE -C 'a host/src' clean
    serves ours
    new_host
    printf 'server: server.c dict.c\n\t$(CC) $^ -o $@' >'a host/src/Makefile'
    remember
    ours drop-in
    serves ours
    rm 'a host/src/server'
    ours drop-out
    is_unchanged
}

links_through_cmake() {
    new_host
    rm 'a host/src/Makefile'
    printf 'cmake_minimum_required(VERSION 3.10)\nproject(host C)\nadd_executable(server src/server.c src/dict.c)\n' >'a host/CMakeLists.txt'
    ours drop-in
    cmake -S 'a host' -B cmake
    cmake --build cmake
    [ "$(cmake/server)" = '8 1 dict-rs: ours' ]
}

loses_no_later_edit() {
    new_host
    ours drop-in
    echo '/* mine */' | tee -a 'a host/src/server.c' >>'a host/src/dict.c'
    refuses drop-out 'dict.c has changed since'
    cp 'a host/src/dict-rs/dict.c.written' 'a host/src/dict.c'
    ours drop-out
    echo '/* mine */' | cat "$top/tests/drop_in/host/server.c" - | cmp - 'a host/src/server.c'
}

echo "== Dropping in"
for abi; do check knows_its_own_header; done
abi=5.0
for name in tells_neighbours_apart_by_their_functions tells_neighbours_apart_by_a_member \
    refuses_what_matches_no_generation refuses_what_it_cannot_finish drops_into_a_built_tree_once_and_out_again \
    leaves_the_server_alone_if_told_to links_through_other_build_files loses_no_later_edit; do check $name; done
if has cmake; then check links_through_cmake; fi
echo "$passed passed, 0 failed"
