#!/bin/sh
# Runs every test of the given generations, as many at a time as there are cores. `make test` calls this.
# Usage, from the top of the repository: run.sh ABI...
set -eu
: "${MAKE:=make}" "${CARGO:=cargo}"
unset MAKEFLAGS
generations=$* queue=$(mktemp -d) target=${CARGO_TARGET_DIR:-$PWD/target}
trap 'rm -rf "$queue"' EXIT
# Each generation is compiled from nothing and the lanes fill the cores, so these settings take the least time.
export CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_CODEGEN_UNITS=1 CARGO_PROFILE_DEV_DEBUG=0
lanes=$(getconf _NPROCESSORS_ONLN) && [ "$lanes" -le 4 ] || lanes=4

# The unit tests are of code that every generation shares, and the checked build is tried in one.
case " $* " in *" 7.4 "*) one=7.4 ;; *) one=$1 ;; esac

run_job() {
    case $1 in
    tools) $CARGO test --quiet --features tools,headers --test headers --bin drop-in-tool ;;
    checked)
        $MAKE --silent CHECKED=1 BUILD=build/checked ABI="$one" "build/checked/$one/harness" &&
            "build/checked/$one/harness" &&
            PROPTEST_CASES=64 DICT_ABI=$one $CARGO test --quiet --features checked --test properties
        ;;
    drop_in | install) sh "tests/$1/run.sh" $generations ;;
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
        printf '== %s\n%s\n' "$job" "$(grep -Ev '^(ok  .*|running .*|\.*)$' "$queue/$job/log")"
    done
}

run_all() {
    lane=0
    while [ $((lane += 1)) -le "$lanes" ]; do run_lane $lane "$@" & done
    wait
    [ ! -e "$queue/failed" ] || { echo "FAILED:" $(cat "$queue/failed"); exit 1; }
}

# The longest jobs start first. The second round installs and drops in what the first has built.
run_all builds checked "$@"
run_all drop_in install tools
echo "All tests passed."
