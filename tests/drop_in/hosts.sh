# The stand-in hosts, and what the tests of dropping in do with them. The caller sets $top and $work.

# A stand-in's dict.c is unlike any release, so each drop-in is forced unless a test says FORCE=0, or empties $force.
force=FORCE=1
ours() { $MAKE -s --no-print-directory -C "$top" $force "$@" HOST="$work/a host"; }
new_host() { rm -rf 'a host' before && mkdir 'a host' && cp -R "$top/tests/drop_in/host" 'a host/src'; }
remember() { rm -rf before && cp -R 'a host' before; }
is_unchanged() { diff -r -x .git before 'a host'; }
serves() { $MAKE -C 'a host/src' ${2:+"$2"} && 'a host/src/server' | grep -x "8 1 .*$1"; }

# edit FILE SCRIPT: the script must change something.
edit() {
    sed "$2" "a host/src/$1" >edited
    cmp -s edited "a host/src/$1" && return 1
    cp edited "a host/src/$1"
}

# refuses TARGET TEXT [VARIABLE=VALUE]: fails, says that, and changes nothing.
refuses() {
    remember
    ours "$1" ${3:-} 2>said && return 1
    grep -F "$2" said
    is_unchanged
}

in_git() { git -C 'a host' -c user.name=test -c user.email=test@example.invalid "$@"; }
commit() { in_git add -A && in_git commit -qm change; }
clone() { mv 'a host' origin && git clone -q origin 'a host' && rm -rf origin; }
make_it_a_clone() { in_git init -q && commit && clone; }
new_repository() { new_host && printf '*.o\n*.inc\nserver\n.settings\n' >'a host/.gitignore' && in_git init -q && commit; }

our_header() { cat "$top/include/$1/dict.h" 2>/dev/null || cat "$top/include/dict.h"; }

# A host of generation $abi. Its dict.h is ours without our name or our accessors' names, and its dict.c does nothing of use.
new_host_of_generation() {
    rm -rf 'a host' && mkdir -p 'a host/src'
    our_header "$abi" | sed -e '/^#define DICT_RS_\(ABI\|HAS\|MARK\)/d' -e 's/dictRs\(Key\|Val\)/host\1/g' >'a host/src/dict.h'
    case $abi in 3.2 | 5.0 | 6.2) privdata=', void *privdata' ;; *) privdata= ;; esac
    printf '%s\n' '#include "dict.h"' "dict *dictCreate(dictType *type$privdata) { return malloc(sizeof *type); }" \
        'void dictRelease(dict *d) { free(d); }' >'a host/src/dict.c'
}

# traces TARGET COMPILER-ARGUMENT...: the conformance trace, on the host's dict.h, prints what the original does.
traces() {
    expected=$top/c_tests/conformance/expected/$1/dict_trace-$abi.txt && shift
    $CC -O1 -Wall -Wextra -Werror -DUSE_DICT_RS=1 -I'a host/src' "$top/c_tests/conformance/dict_trace.c" "$@" -o trace
    ${run:-} ./trace 1 48 | diff "$expected" -
}

# The parts of the stand-in server that the real server of generation $abi has.
features_of_generation() {
    echo COLLECTIONS LOGINS
    case $abi in 3.2) echo PASSWORD ;; 5.0) echo POSITION PASSWORD ;; 6.2) echo POSITION USERS ;; *) echo POSITION SELECTORS LISTPACKS ;; esac
    case $abi in 7.4 | 8.0 | valkey-8.0) echo KVSTORES ;; 8.2) echo KVSTORES KEYS_IN_OBJECTS ;; 8.*) echo KVSTORES KEYS_IN_OBJECTS PENDING ;; esac
}

# new_server [FEATURE...]: a host of generation $abi that is a server. It has those parts, or else the real one's.
new_server() {
    features=$(echo ${*:-$(features_of_generation)})
    new_host_of_generation
    cp "$top"/tests/drop_in/server/* "$top/c_tests/generation.h" 'a host/src'
    for feature in COLLECTIONS LISTPACKS POSITION LOGINS PASSWORD USERS SELECTORS KVSTORES KEYS_IN_OBJECTS PENDING; do
        case " $features " in *" $feature "*) echo "#define $feature 1" ;; *) echo "#undef $feature" ;; esac
    done >features
    unifdef -x2 -m -f features 'a host'/src/server.[ch] 'a host'/src/rdb.c 'a host'/src/parts.c 'a host'/src/checks.c
    case $abi in valkey*) sed -i 's/redisDb/serverDb/g; s/redisCommand/serverCommand/g' 'a host'/src/*.[ch] ;; esac
}

# links_server COMPILER-ARGUMENT...: compiles all of that server but dict.c, with our dict, and links it.
links_server() {
    (cd 'a host/src' && $CC -O1 -Wall -Wextra -Werror -DUSE_DICT_RS=1 server.c rdb.c aof.c parts.c checks.c "$@" -o ../../server)
}
