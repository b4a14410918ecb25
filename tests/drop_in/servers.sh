#!/bin/sh
# Drops into stand-in servers, which between them compile and run every branch of the glue for reading ahead.
# Usage, from the top of the repository: servers.sh ABI...
set -eu
: "${MAKE:=make}" "${CC:=cc}"
unset MAKEFLAGS BUILD DICT_RS_READ_AHEAD
top=$PWD work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
. tests/check.sh
. tests/drop_in/hosts.sh

release="dict-rs $(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)"

# builds_recording COMPILER-ARGUMENT...: the server, with a library that records what it prefetches.
builds_recording() {
    $CC -DUSE_DICT_RS=1 -include 'a host/src/record.h' -c 'a host/src/dict.c' -o recording.o
    links_server "$work/recording.o" "$@"
}

# passes_and_logs STATE: the server's own checks pass, and its log is that one line.
passes_and_logs() {
    ./server >printed || { cat printed; return 1; }
    printf 'level 2: %s (generation %s), %s\npassed\n' "$release" "$abi" "$1" | diff - printed
}

reads_ahead() {
    ours drop-in >said
    grep 'No read-ahead\|unchecked\|not tried' said && return 1
    builds_recording
    passes_and_logs 'reading ahead'
}

reads_ahead_as_its_release_would() {
    new_server
    reads_ahead
}

# Redis 4.0 has 5.0's dict, but cuts each request off its buffer. Forks have no collections, or logins of their own.
reads_ahead_in_servers_that_are_no_release() {
    for parts in 'COLLECTIONS LOGINS PASSWORD' POSITION 'COLLECTIONS POSITION LOGINS'; do
        new_server $parts
        reads_ahead
    done
}

the_environment_turns_it_off() {
    new_server
    ours drop-in
    builds_recording -DDICT_READ_AHEAD_ALWAYS
    passes_and_logs 'reading ahead'
    export DICT_RS_READ_AHEAD=0
    passes_and_logs 'not reading ahead (DICT_RS_READ_AHEAD)'
}

# logs STATE: the server starts, and says that of the read-ahead.
logs() { builds_recording && ./server | grep -x "level 2: $release (generation $abi), $1"; }
has_no_read_ahead() { ! grep dictReadAhead 'a host'/src/server.c 'a host'/src/rdb.c 'a host'/src/aof.c; }

a_clone_remembers_that_there_is_no_read_ahead() {
    new_server
    ours drop-in READ_AHEAD=no
    make_it_a_clone
    ours drop-in | grep 'READ_AHEAD=no is remembered'
    [ -z "$(in_git status --porcelain)" ]
    has_no_read_ahead
    logs 'not reading ahead'
    ours drop-out DRY_RUN=1 2>&1 | grep -x '  READ_AHEAD=no'
    ours drop-in READ_AHEAD=auto
    logs 'reading ahead'
}

# Before choices were recorded, a drop-in that left the server alone was told to.
an_upgrade_remembers_that_there_was_no_read_ahead() {
    new_server
    sed -i 's|^void dictRelease.*|#if 0 /* added by dict-rs */\n&\n#endif /* added by dict-rs */|' 'a host/src/dict.c'
    ours drop-in
    has_no_read_ahead
}

starts_a_thread() { printf '#include <pthread.h>\nvoid *%s(void *);\nvoid start(pthread_t *t) {\n    %s\n}\n' "$2" "$3" >"a host/$1"; }

threads_of_the_hosts_own_need_a_yes() {
    new_server
    mkdir -p 'a host/src/modules' 'a host/deps/pool'
    starts_a_thread src/bio.c bioProcessBackgroundJobs 'pthread_create(t, NULL, bioProcessBackgroundJobs, NULL);'
    starts_a_thread src/modules/hello.c hello 'pthread_create(t, NULL, hello, NULL);'
    ours drop-in
    logs 'reading ahead'

    starts_a_thread deps/pool/pool.c swap 'pthread_create(t, NULL, &swap, NULL);'
    refuses drop-in 'out of date in' CHECK=1
    ours drop-in >said
    grep 'pool.c:4: swap' said && grep 'pass READ_AHEAD=yes' said
    has_no_read_ahead
    ours drop-in READ_AHEAD=yes | grep 'safe only if these threads change no keys'
    ours drop-in | grep 'Nothing changed'
    logs 'reading ahead'

    echo 'void later() { std::thread(work).detach(); }' >'a host/src/later.cc'
    ours drop-in | grep 'later.cc:1: later.cc'
    has_no_read_ahead
}

# Each edit leaves the host sound, and breaks the glue in the files that follow it.
a_part_that_would_not_compile_is_left_out() {
    new_server
    sed -i 's/rioInitWithFile/rioFromFile/' 'a host'/src/*.[ch]
    ours drop-in >said
    grep -A 1 'No read-ahead in src/rdb.c, which would not compile' said | grep "src/dict-rs/read_ahead_file.h:.*error: .*rioInitWithFile"
    grep dictReadAhead 'a host/src/rdb.c' 'a host/src/aof.c' && return 1
    logs 'reading ahead'

    new_server
    sed -i 's/mstate\.count/mstate.length/; s/^    int count;/    int length;/' 'a host'/src/*.[ch]
    ours drop-in | grep -c 'No read-ahead in src/.*, which would not compile' | grep -x 3
    has_no_read_ahead
    [ ! -e 'a host/src/dict-rs/read_ahead.h' ]
    logs 'not reading ahead'
}

a_file_that_needs_flags_is_unchecked_until_it_has_them() {
    new_server
    sed -i 's/rioInitWithFile/rioFromFile/' 'a host'/src/*.[ch]
    mkdir -p 'our flags' && echo 'typedef int from_outside;' >'our flags/outside.h'
    edit rdb.c 's/^#include "server.h"/&\n#include <outside.h>/'
    ours drop-in >said
    grep 'unchecked.*: src/rdb.c\.$' said && grep 'error: .*outside.h' said && grep HOST_CFLAGS said
    ours drop-in HOST_CFLAGS="-I'../../our flags' -MD" >said
    grep unchecked said && return 1
    grep 'No read-ahead in src/rdb.c' said
    [ -z "$(find 'a host' -name '*.d')" ]
}

has unifdef || exit 0
for abi; do
    case $abi in valkey-8.1 | valkey-9.0) ;; *) check reads_ahead_as_its_release_would ;; esac
done
abi=5.0
for name in reads_ahead_in_servers_that_are_no_release the_environment_turns_it_off an_upgrade_remembers_that_there_was_no_read_ahead \
    threads_of_the_hosts_own_need_a_yes a_part_that_would_not_compile_is_left_out a_file_that_needs_flags_is_unchecked_until_it_has_them; do
    check $name
done
if has git; then check a_clone_remembers_that_there_is_no_read_ahead; fi
echo "$passed passed, 0 failed"
