#!/bin/sh
# Tries make generation, drop-in and drop-out on stand-ins for a host.
# Usage, from the top of the repository: run.sh ABI...
set -eu
: "${MAKE:=make}" "${CC:=cc}"
unset MAKEFLAGS BUILD
top=$PWD work=$(mktemp -d) abi=5.0
trap 'rm -rf "$work"' EXIT
. tests/check.sh
. tests/drop_in/hosts.sh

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
    refuses drop-in 'dict.h:14: dictType.prefetch: the host has it'
    grep 'nearest is 5.0' said
    new_host
    edit dict.h 's/(\*keyDup)/(*other)/; s/(\*valDup)/(*keyDup)/; s/(\*other)/(*valDup)/'
    refuses generation 'dictType.keyDup: it comes later'
    new_host
    edit dict.h 's/^void dictRelease(dict \*d/&, void *how/'
    refuses generation 'dictRelease: the host has void(dict*, void*), and we have void(dict*)'
    new_host
    our_header valkey-8.0 | sed '/embedKey)/,/;/d' >'a host/src/dict.h'
    refuses generation 'dictType.embedKey: we have it'
    sed 's/dictCreate/tableCreate/' "$top/tests/drop_in/host/dict.h" >'a host/src/dict.h'
    refuses generation 'src/dict.h declares no dictCreate'
    rm 'a host/src/dict.h'
    refuses generation 'there is no dict.h'
}

finds_the_header_anywhere_and_lists_several() {
    new_host
    mkdir 'a host/lib' 'a host/other' && mv 'a host/src' 'a host/lib/table'
    echo 'dict *dictCreate(void);' >'a host/other/dict.h'
    [ "$(ours generation)" = 5.0 ]
    cp -R 'a host/lib/table' 'a host/lib/copy'
    refuses drop-in "HOST=$work/a host/lib/copy/dict.h"
    $MAKE -s -C "$top" drop-in FORCE=1 HOST="$work/a host/lib/table/dict.h"
    ours drop-out
    is_unchanged
    rm -r 'a host/lib'
    refuses drop-in 'table of another design'
}

drops_into_a_built_tree_once_and_out_again() {
    new_host
    serves theirs
    remember
    refuses drop-in 'dict.c:9: dictCreate is not as in any known version' FORCE=0
    ours drop-in >said
    grep 'Kept from dict.c: dictDoubleSize, timeInMilliseconds' said
    grep 'Left out.*dictCreatedSoFar' said
    grep "No read-ahead for a file's hashes, .*: there is no rdb.c" said
    serves ours
    nm 'a host/src/server.o' | grep dictReadAheadRequests
    rm -rf once && cp -R 'a host' once
    ours drop-in | grep 'Nothing changed'
    diff -r once 'a host'
    ours drop-out
    serves theirs
    is_unchanged
}

takes_the_read_ahead_out_if_told_to() {
    new_host
    remember
    ours drop-in
    ours drop-in READ_AHEAD=no
    cmp before/src/server.c 'a host/src/server.c'
    [ ! -e 'a host/src/dict-rs/read_ahead.h' ]
    serves ours
}

a_dry_run_prints_the_change_and_writes_nothing() {
    new_repository
    remember
    ours drop-in DRY_RUN=1 >patch
    is_unchanged
    in_git apply ../patch
    rm -rf patched && cp -R 'a host' patched
    in_git checkout -q . && in_git clean -fdq
    ours drop-in
    diff -r -x .git -x dict-rs patched 'a host'
}

keeps_an_original_until_its_file_is_whole() {
    new_host
    ln 'a host/src/server.c' linked.c
    remember
    ours drop-in
    cmp linked.c before/src/server.c && rm linked.c
    truncate -s 300 'a host/src/server.c'
    ours drop-out 2>said && return 1
    grep 'server.c:.*cut short' said
    : >'a host/src/server.c'
    : >'a host/src/dict.h'
    ours drop-out
    is_unchanged
}

keeps_a_files_mode_and_attributes() {
    new_host
    chmod 640 'a host/src/dict.c'
    # Some file systems have no attributes for users.
    python3 -c "import os; os.setxattr('a host/src/dict.c', 'user.origin', b'fork')" || return 0
    ours drop-in
    ours drop-out
    ls -l 'a host/src/dict.c' | grep '^-rw-r-----'
    python3 -c "import os; assert os.getxattr('a host/src/dict.c', 'user.origin') == b'fork'"
}

names_what_the_host_has_changed() {
    new_host
    edit dict.h 's/^#define dictSize.*/&\n#define DICT_HT_INITIAL_SIZE 1024/'
    refuses drop-in 'dict.h:37: DICT_HT_INITIAL_SIZE is 1024, where Redis has 4' FORCE=0
    ours drop-in | grep 'DICT_HT_INITIAL_SIZE is 1024'
    new_host
    edit dict.h 's/unsigned long size,/unsigned size,/'
    refuses drop-in 'dictht.size: the host has 32 bits, and we have 64 bits'
    new_host
    edit server.c 's/return puts/return dictCreatedSoFar() + puts/'
    refuses drop-in 'server.c uses dictCreatedSoFar'
}

follows_git() {
    new_repository
    ours drop-in
    in_git checkout -q .
    echo '/* a later fix */' >>'a host/src/dict.c'
    ours drop-in
    in_git clean -fdxq
    ours drop-in
    serves ours
    in_git clean -fdxq
    ours drop-out
    [ "$(in_git status --porcelain --ignored)" = ' M src/dict.c' ]
    tail -n 1 'a host/src/dict.c' | grep 'a later fix'

    commit && in_git branch upstream
    ours drop-in && commit
    in_git checkout -q upstream
    edit dict.c 's/created++/++created/' && commit
    in_git checkout -q - && in_git merge -q --no-edit upstream
    ours drop-out
    in_git diff --exit-code upstream
}

keeps_or_names_the_users_edits() {
    new_host
    ours drop-in
    echo '/* mine */' | tee -a 'a host/src/server.c' 'a host/src/dict-rs/notes.txt' >>'a host/src/dict.c'
    for file in server.c:'dictReadAhead(c);' dict.h:'#undef DICT_RS_STORAGE' dict-rs/read_ahead.h:'END dict-rs \*/'; do
        line=$(grep -n -m 1 "${file#*:}" "a host/src/${file%:*}" | cut -d: -f1) file=${file%:*}
        edit "$file" "${line}s/\$/ mine();/"
        refuses drop-out "$file:$([ "$file" = dict-rs/read_ahead.h ] || echo "$line:")"
        refuses drop-in 'has been edited'
        edit "$file" 's/ mine();//'
    done
    ours drop-out
    for file in server.c dict.c; do echo '/* mine */' | cat "$top/tests/drop_in/host/$file" - | cmp - "a host/src/$file"; done
    [ "$(ls -A 'a host/src/dict-rs')" = notes.txt ]
}

links_from_a_static_library_and_in_the_hosts_own_tests() {
    new_host
    ours drop-in
    cd 'a host/src'
    for flags in -O0 '-O2 -flto' '-O2 -std=c99 -pedantic'; do
        $CC $flags -Wall -Wextra -Werror -c dict.c && rm -f libhost.a && ar rcs libhost.a dict.o
        $CC $flags server.c libhost.a -o server
        ./server | grep ours
    done
    $CC -DFORK_TEST dict.c -Dmain=server_main server.c -r -o tested.o
    nm tested.o | grep 'T dictTest'
}

links_under_cmake_and_make_at_once() {
    new_host
    printf 'cmake_minimum_required(VERSION 3.10)\nproject(host C)\nadd_library(table STATIC src/dict.c)\n' >'a host/CMakeLists.txt'
    printf 'add_executable(server src/server.c)\ntarget_link_libraries(server table)\n' >>'a host/CMakeLists.txt'
    ours drop-in
    cmake -S 'a host' -B cmake
    cmake --build cmake
    [ "$(cmake/server)" = '8 1 dict-rs: ours' ]
    serves ours
}

# Where entries are opaque, the old accessors knew their layout, and a helper that calls one does not.
keeps_a_helper_that_uses_opaque_entries() {
    rm -rf 'a host' && mkdir -p 'a host/src'
    our_header 7.4 | grep -v '^#define DICT_RS_[AHM]' | sed '/^ \* Generated from\|^\/\* dict.h, gen/s/dict-rs\|make headers/x/' >'a host/src/dict.h'
    printf '%s\n' '#include "dict.h"' 'dict *dictCreate(dictType *type) { return calloc(1, sizeof *type); }' \
        'void dictRelease(dict *d) { free(d); }' 'dictEntry *dictNext(dictIterator *i) { return i->entry->next; }' \
        'int dictHasNext(dictIterator *i) { return dictNext(i) != 0; }' >'a host/src/dict.c'
    ours drop-in DRY_RUN=1 2>&1 >/dev/null | grep 'Kept from dict.c: dictHasNext'
}

# As in a Redis module, whose allocator is a pointer that a macro declares.
keeps_a_declaration_that_a_macro_hides() {
    new_host
    edit dict.c 's/fork_malloc/Module_Alloc/; s/^#define TWICE 2/&\
#define API(name) (*name)\
extern void *API(Module_Alloc)(size_t size);/'
    echo 'void *(*Module_Alloc)(size_t) = fork_malloc;' >>'a host/src/server.c'
    ours drop-in
    serves ours
}

serves_prefixed_files_and_symbols() {
    new_host
    (cd 'a host/src' && mv dict.c my_dict.c && mv dict.h my_dict.h &&
        sed -i.old 's/dict\([A-Z]\)/M_dict\1/g; s/dict\.\([ho]\)/my_dict.\1/' ./*.[ch] Makefile && rm ./*.old)
    echo 'int M_dictFindMany(void) { return 0; }' >>'a host/src/server.c'
    remember
    ours drop-in
    serves ours
    nm -g --defined-only 'a host/src/my_dict.o' >symbols
    grep M_dictAdd symbols
    readelf -sW 'a host/src/my_dict.o' | grep -v 'LOCAL\|HIDDEN' | grep ' dict' && return 1
    $MAKE -C 'a host/src' clean
    ours drop-out
    is_unchanged
}

# The first format replaced files, kept them in dict-rs/ with a list, and linked through the Makefile.
first_format() {
    new_host
    remember
    cd 'a host/src' && mkdir dict-rs
    for file in dict.h dict.c Makefile server.c; do cp $file dict-rs/$file.original; done
    our_header 5.0 >dict.h
    echo "/* Written by dict-rs's \`make drop-in\`, from the host's dict.c and the glue below. */" >dict.c
    echo '#define DICT_READ_AHEAD_H' >read_ahead.h
    echo 'override FINAL_LIBS += dict-rs/library.o # added by dict-rs' >>Makefile
    sed 's|^int processCommand.*|#include "read_ahead.h" /* added by dict-rs */\n&|' dict-rs/server.c.original >server.c
    echo object | tee dict-rs/library.o dict-rs/dict-rs-library.o.written
    for file in dict.h dict.c Makefile server.c read_ahead.h; do cp $file dict-rs/$file.written; done
    printf '%s\n' dict.h dict.c dict-rs/library.o Makefile read_ahead.h server.c >dict-rs/files
    cd ../..
}

upgrades_and_restores_the_first_format() {
    first_format
    ours drop-out
    is_unchanged
    first_format
    : >'a host/src/server.c'
    echo '/* newer */' | cat before/src/dict.c - | tee 'a host/src/dict.c' >newer.c && cp newer.c before/src/dict.c
    ours drop-in
    serves ours
    $MAKE -C 'a host/src' clean
    ours drop-out
    is_unchanged
    first_format
    edit Makefile 's/library.o #/library.o -lmine #/'
    refuses drop-out 'Makefile:13:'
}

stays_if_the_users_code_leans_on_our_call() {
    new_host
    ours drop-in
    edit server.c 's/^    dictReadAhead(c);/    if (c->argc)\n&/'
    refuses drop-out "server.c:$(grep -n 'dictReadAhead(c);' 'a host/src/server.c' | cut -d: -f1): the code here would mean something else"
}

reads_ahead_whatever_else_is_in_the_files() {
    new_server
    printf '%s\n' '#ifdef NEVER' 'void v(void) {' '#ifdef X' '  f(1,' '#else' '  f(2,' '#endif' '  3);' '}' '#endif' >>'a host/src/server.c'
    remember
    ours drop-in >said
    grep 'No read-ahead' said && return 1
    for file in server.c:1 rdb.c:4 aof.c:1; do [ "$(grep -c 'dictReadAhead.*added by' "a host/src/${file%:*}")" = ${file#*:} ]; done
    $CC -Wall -Wextra -Werror -DUSE_DICT_RS=0 -fsyntax-only 'a host/src/server.c' 'a host/src/rdb.c' 'a host/src/aof.c'
    ours drop-out
    is_unchanged
}

# The second format switched the host's table off for good, and tracked the library.
second_format() {
    new_repository
    remember
    cd 'a host/src' && mkdir dict-rs
    block=$(printf '%s\n' '/* BEGIN dict-rs c1a68442: `make drop-in` wrote this, down to END. Make your own edits outside it. */' old '/* END dict-rs */')
    echo "$block" | tee dict-rs/library.inc >dict-rs/read_ahead.h
    printf '!/library.inc\n!/read_ahead.h\n!/.git*\n' >dict-rs/.gitignore
    echo 'library.inc -diff linguist-generated' >dict-rs/.gitattributes
    sed -i 's|^void dictRelease.*|#if 0 /* added by dict-rs */\n&\n#endif /* added by dict-rs */|' dict.c
    echo "$block" >>dict.c
    cd ../..
}

upgrades_and_restores_the_second_format() {
    for is_committed in true false; do
        second_format
        if $is_committed; then commit; fi
        ours drop-in && commit
        if in_git ls-files | grep library.inc; then $is_committed; else $is_committed && return 1; fi
        serves ours
        $MAKE -C 'a host/src' clean
        ours drop-out
        is_unchanged
    done
}

for abi; do check knows_its_own_header; done
abi=5.0
for name in tells_neighbours_apart_by_their_functions tells_neighbours_apart_by_a_member \
    refuses_what_matches_no_generation finds_the_header_anywhere_and_lists_several \
    drops_into_a_built_tree_once_and_out_again takes_the_read_ahead_out_if_told_to keeps_an_original_until_its_file_is_whole \
    names_what_the_host_has_changed keeps_or_names_the_users_edits \
    stays_if_the_users_code_leans_on_our_call \
    links_from_a_static_library_and_in_the_hosts_own_tests keeps_a_helper_that_uses_opaque_entries \
    keeps_a_declaration_that_a_macro_hides serves_prefixed_files_and_symbols upgrades_and_restores_the_first_format; do check $name; done
if has git; then
    for name in a_dry_run_prints_the_change_and_writes_nothing follows_git upgrades_and_restores_the_second_format; do check $name; done
fi
if has unifdef; then check reads_ahead_whatever_else_is_in_the_files; fi
if has python3; then check keeps_a_files_mode_and_attributes; fi
if has cmake; then check links_under_cmake_and_make_at_once; fi
echo "$passed passed, 0 failed"
