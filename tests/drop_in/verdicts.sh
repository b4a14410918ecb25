#!/bin/sh
# What `make drop-in` serves and refuses when it is not forced, and what it remembers when it is.
# Usage, from the top of the repository: verdicts.sh
set -eu
: "${MAKE:=make}" "${CC:=cc}"
unset MAKEFLAGS BUILD
top=$PWD work=$(mktemp -d) abi=5.0
trap 'rm -rf "$work"' EXIT
. tests/check.sh
. tests/drop_in/hosts.sh

# The only release that the tool knows here is the stand-in.
export DICT_RS_RELEASES="$top/tests/drop_in/release"
force=

new_release() { new_host && cp "$DICT_RS_RELEASES"/*.[ch] 'a host/src'; }
declares() { edit dict.c "s/^#include \"zmalloc.h\"/&\\n$1/"; }

# differs_in NAME...: the drop-in is refused for exactly these definitions, and offers to be forced.
differs_in() {
    refuses drop-in FORCE=1
    [ "$(echo $(sed -n 's/^  .*:[0-9]*: \([A-Za-z_]*\) .*/\1/p' said))" = "$*" ]
}

a_release_is_served() {
    new_release
    ours drop-in
    serves ours
}

# The stand-in's layouts and macros are Redis's, so the real releases must know all but its functions.
the_real_releases_know_the_same_forms() {
    new_host
    unset DICT_RS_RELEASES
    differs_in dictCreate dictRelease
}

one_allocator_is_no_patch_under_any_names() {
    new_release
    sed -i 's/zmalloc(/take(/g; s/zcalloc(/takeBlank(/g; s/zfree(/give(/g' 'a host/src/dict.c' 'a host/src/zmalloc.h'
    ours drop-in | grep 'Memory comes from take'
    serves ours

    new_release
    edit dict.c 's/zfree(entry)/dict_free(entry)/; s/sizeof(dictEntry/sizeof(struct dictEntry/'
    declares '#define dict_free(block) zfree(block)'
    ours drop-in
    grep MEMORY_IS_ORDINARY 'a host/src/dict.c'

    new_release
    sed -i 's/zcalloc(/zcalloc_pinned(/' 'a host/src/dict.c' 'a host/src/zmalloc.h'
    ours drop-in
    grep 'ALLOCATE_ZEROED(size) zcalloc_pinned' 'a host/src/dict.c'
    grep MEMORY_IS_ORDINARY 'a host/src/dict.c' && return 1

    new_release
    edit dict.c 's/z[mc]alloc(/calloc(1, /; s/zfree(/free(/'
    declares '#include <stdlib.h>'
    ours drop-in | grep 'Memory comes from calloc'
}

any_other_allocation_is_a_patch() {
    for case in 'entry = zmalloc/entry = slab_alloc:dictAddRaw' 'zfree(entry)/freeLater(entry):dictFreeUnlinkedEntry' \
        'zcalloc(/zmalloc(:dictExpand' 'zcalloc(/huge_calloc(:dictExpand' \
        'zfree(/freeLater(:dictFreeUnlinkedEntry dictReleaseIterator dictRelease' 'd = zmalloc/d = slab_alloc:dictCreate'; do
        new_release
        edit dict.c "s/${case%:*}/"
        echo 'void *slab_alloc(size_t), *huge_calloc(size_t), freeLater(void *);' >>'a host/src/fork.h'
        differs_in ${case#*:}
    done
    ours drop-in FORCE=1 | grep 'Memory comes from zmalloc'
}

an_assertion_is_a_patch_unless_it_only_reads() {
    new_release
    edit dict.c 's/assert(/FORK_ASSERT(/; s/^    walk->d = d;/&\n    FORK_ASSERT(dictSize(d) < 100);/'
    declares '#define FORK_ASSERT(condition) assert(condition)'
    ours drop-in
    for statement in 'assert(takeLock(d) == 0);' 'assertLocked(d);'; do
        new_release
        edit dict.c "s/^    entry->key = key;/&\\n    $statement/"
        echo 'int takeLock(void *), assertLocked(void *);' >>'a host/src/fork.h'
        differs_in dictAddRaw
    done
}

a_changed_hash_is_a_patch() {
    new_release
    edit siphash.c 's/return MIX(len)/return MIX(MIX(len))/'
    differs_in siphash
    new_release
    edit siphash.c 's/33/31/'
    differs_in MIX
    rm 'a host/src/siphash.c'
    ours drop-in | grep 'No file here defines siphash'
}

another_member_of_the_value_is_named() {
    for member in 'float more' 'struct { uint32_t reads, writes; } more'; do
        new_release
        edit dict.h "s/double d;/& $member;/"
        refuses drop-in 'dictEntry.v.more: the host has it, and we do not'
    done
}

a_backported_function_does_not_change_the_generation() {
    new_release
    edit dict.h 's/^void dictRelease.*/&\ndictEntry *dictGetFairRandomKey(dict *d);/'
    echo 'dictEntry *dictGetFairRandomKey(dict *d) { return d->ht[0].table[0]; }' >>'a host/src/dict.c'
    [ "$(ours generation)" = 5.0 ]
    ours drop-in | grep 'Kept from dict.c: .*dictGetFairRandomKey'
}

force_is_offered_only_where_it_would_work() {
    new_release
    edit dict.c 's/= 64;/= 128;/'
    echo 'void dictSetLimit(unsigned long most) { most_buckets = most; }' >>'a host/src/dict.c'
    echo 'void dictSetLimit(unsigned long); void limit(void) { dictSetLimit(1); }' >>'a host/src/server.c'
    refuses drop-in 'server.c uses dictSetLimit'
    grep 'most_buckets is 128' said
    grep FORCE said && return 1
    :
}

a_host_that_would_no_longer_compile_is_refused() {
    new_release
    printf '#include "dict.h"\nint dictAllocator;\n' >'a host/src/other.c'
    refuses drop-in 'but not with ours: src/other.c'
    grep "src/other.c:2:.*error: .*dictAllocator" said
    refuses drop-in 'but not with ours: src/other.c' FORCE=1
    mv 'a host/src/other.c' 'a host/src/test_other.c'
    ours drop-in | grep 'A build with src/test_other.c will fail'
}

force_covers_what_the_user_saw_and_no_more() {
    new_release
    edit dict.c 's/^    entry->key = key;/&\n    journal(key);/'
    declares 'static void journal(void *key) { (void)key; }'
    differs_in dictAddRaw
    ours drop-in FORCE=1
    make_it_a_clone
    ours drop-in | grep 'dictAddRaw is not as in'
    [ -z "$(in_git status --porcelain)" ]
    refuses drop-in dictAddRaw FORCE=0

    edit dict.c 's/= 64;/= 128;/'
    differs_in most_buckets
    in_git checkout -q .
    edit dict.c 's/(void)key;/fork_free(key);/'
    differs_in dictAddRaw
}

check_fails_once_a_merged_fix_is_dead_code() {
    new_release
    refuses drop-in 'missing or out of date' CHECK=1
    ours drop-in
    make_it_a_clone
    remember
    ours drop-in CHECK=1
    is_unchanged
    refuses drop-out 'CHECK=1 is for make drop-in' CHECK=1

    edit dict.c 's/size > most_buckets/size >= most_buckets/'
    refuses drop-in 'dictExpand is not as in' CHECK=1
    in_git checkout -q .
    edit dict.c 's/^void dictRelease(dict \*d) {/int dictIsNew(void) { return 1; }\n&/'
    refuses drop-in 'src/dict.c' CHECK=1
}

# The steps are those of docs/drop-in.md. Upstream changes the line that ours comes after.
a_rebase_that_conflicts_keeps_the_choices() {
    new_release
    in_git init -q && commit && in_git branch upstream
    ours drop-in READ_AHEAD=no && commit
    in_git checkout -q upstream
    edit dict.c 's/^uint64_t siphash.*/\/* The hash. *\/\n& \/* fixed *\//' && commit
    in_git checkout -q -
    in_git rebase upstream && return 1
    refuses drop-in 'resolve this conflict first'
    in_git rebase --abort
    in_git rebase -X ours upstream
    refuses drop-in 'out of date' CHECK=1
    ours drop-in | grep 'READ_AHEAD=no is remembered'
    serves ours
    $MAKE -C 'a host/src' clean
    ours drop-out
    in_git diff --exit-code upstream
}

the_change_is_in_few_places() {
    new_release
    ours drop-in
    [ "$(cat 'a host'/src/dict.[ch] | grep -c '^#ifndef DICT_RS_IN_USE')" = 3 ]
}

for name in a_release_is_served the_real_releases_know_the_same_forms one_allocator_is_no_patch_under_any_names \
    any_other_allocation_is_a_patch an_assertion_is_a_patch_unless_it_only_reads a_changed_hash_is_a_patch \
    another_member_of_the_value_is_named a_backported_function_does_not_change_the_generation \
    force_is_offered_only_where_it_would_work a_host_that_would_no_longer_compile_is_refused the_change_is_in_few_places; do
    check $name
done
if has git; then
    for name in force_covers_what_the_user_saw_and_no_more check_fails_once_a_merged_fix_is_dead_code \
        a_rebase_that_conflicts_keeps_the_choices; do check $name; done
fi
echo "$passed passed, 0 failed"
