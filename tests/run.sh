#!/bin/sh
# Runs the tests of the given generations, as many at a time as there are cores.
# Usage, from the top of the repository: run.sh [--quick] ABI...
# With --quick it runs only the C harness, which includes the conformance traces, and optimises less.
set -eu
: "${MAKE:=make}" "${CARGO:=cargo}"
unset MAKEFLAGS
quick= && [ "$1" != --quick ] || { quick=quick- && shift; }
generations=$* queue=$(mktemp -d) target=${CARGO_TARGET_DIR:-$PWD/target}
trap 'rm -rf "$queue"' EXIT
# Each generation is compiled from nothing and the lanes fill the cores, so these settings take the least time.
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_CODEGEN_UNITS=1 CARGO_PROFILE_DEV_DEBUG=0
lanes=$(getconf _NPROCESSORS_ONLN) && [ "$lanes" -le 4 ] || lanes=4

# The unit tests are of code that every generation shares, and the checked build is tried in one.
case " $* " in *" 7.4 "*) one=7.4 ;; *) one=$1 ;; esac

run_job() {
    case $1 in
    quick-*)
        set -- "${1#quick-}" "${CARGO_TARGET_DIR:-$target}/quick"
        # A harness that is already built on the library as it ships saves compiling another.
        if $MAKE --silent --question ABI="$1" "build/$1/harness"; then "build/$1/harness"; return; fi
        CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_TERM_QUIET=true $MAKE --silent BUILD=build/quick \
            CARGO_TARGET_DIR="$2" HARNESS_FLAGS=-O0 ABI="$1" "build/quick/$1/harness" && "build/quick/$1/harness"
        ;;
    tools) $CARGO test --quiet --features tools,headers --test headers --bin drop-in-tool ;;
    checked)
        $MAKE --silent CHECKED=1 BUILD=build/checked ABI="$one" "build/checked/$one/harness" &&
            "build/checked/$one/harness" &&
            PROPTEST_CASES=64 DICT_ABI=$one $CARGO test --quiet --features checked --test properties
        ;;
    drop_in | install) sh "tests/$1/run.sh" $generations ;;
    shipping | servers | verdicts) sh "tests/drop_in/$1.sh" $generations ;;
    builds) sh tests/builds/run.sh ;;
    "$one") DICT_ABI=$1 $CARGO test --quiet ;;
    *) DICT_ABI=$1 $CARGO test --quiet --test c_harness --test examples --test properties ;;
    esac
}

# run_lane NUMBER JOB...: takes each job that no other lane has. Cargo builds one thing at a time in a folder.
run_lane() {
    [ "$1" = 1 ] || export CARGO_TARGET_DIR="$target/lane-$1"
    shift
    for job; do
        if [ -e "$queue/failed" ] || ! mkdir "$queue/$job" 2>/dev/null; then continue; fi
        run_job "$job" >"$queue/$job/log" 2>&1 || echo "$job" >>"$queue/failed"
        printf '%-12s%s\n' "${job#quick-}" "$(grep -Ev '^(ok  .*|running .*|\.*)$' "$queue/$job/log")"
    done
}

run_all() {
    lane=0
    while [ $((lane += 1)) -le "$lanes" ]; do run_lane $lane "$@" & done
    wait
    [ ! -e "$queue/failed" ] || { echo "FAILED:" $(cat "$queue/failed"); exit 1; }
}

echo "Testing $# generation(s), $lanes jobs at a time. Each prints its result as it ends."
if [ "$quick" ]; then
    run_all $(printf 'quick-%s ' "$@")
else
    # The longest jobs start first. The second round installs and drops in what the first has built.
    run_all builds checked "$@"
    run_all shipping install drop_in tools verdicts servers
fi
echo "All tests passed."
