#!/bin/sh
# Compiles the Rust of one generation. make, CMake and Meson each call this, and then compile our few
# lines of C and link the libraries by their own rules. So the parent's compiler is never run from here.
#
# Usage: objects.sh ABI FOLDER [C-FLAG...]
# The C flags are only read, to learn what debugging information is wanted. The folder gets:
#   static.o, shared.o, host.o     the library's code, with its symbols bound as bind.rs describes
#   versions.map, symbol_version.h the shared library's symbol versions, for the linker and for names.h
set -eu
abi=$1 top=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$2" "${CARGO_TARGET_DIR:=$2/cargo}"
out=$(cd "$2" && pwd) CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
shift 2
. "$top/packaging/cargo.sh"

# add_rust_flag FLAG: gives a flag to every crate. Cargo heeds only the first of three places that has any
# flags, so this one joins the user's own, wherever they are.
add_rust_flag() {
    separator=$(printf '\037')
    if [ -z "${CARGO_ENCODED_RUSTFLAGS+set}${RUSTFLAGS+set}" ]; then
        configured="$configured\"$(printf '%s\n' "$1" | sed 's/["\\]/\\&/g')\","
    else
        [ "${CARGO_ENCODED_RUSTFLAGS+set}" ] || CARGO_ENCODED_RUSTFLAGS=$(set -f && printf "%s$separator" $RUSTFLAGS)
        CARGO_ENCODED_RUSTFLAGS=${CARGO_ENCODED_RUSTFLAGS%"$separator"}
        export CARGO_ENCODED_RUSTFLAGS="${CARGO_ENCODED_RUSTFLAGS:+$CARGO_ENCODED_RUSTFLAGS$separator}$1"
    fi
}

# The library must be one object, which takes our own choice of link-time optimisation.
[ -z "${RUSTFLAGS:-}" ] || RUSTFLAGS=$(printf '%s\n' "$RUSTFLAGS" | sed -E 's/-C ?(lto|linker-plugin-lto|embed-bitcode)[^ ]*//g')

debug= configured=
for flag; do
    case $flag in
    -g0 | -ggdb0) debug= ;;
    -g | -g[1-3] | -ggdb* | -gdwarf* | -gline-tables-only) debug=limited ;;
    -ffile-prefix-map=* | -fdebug-prefix-map=*) add_rust_flag "--remap-path-prefix=${flag#*=}" ;;
    esac
done
[ -z "$debug" ] || export CARGO_PROFILE_RELEASE_DEBUG="${CARGO_PROFILE_RELEASE_DEBUG:-$debug}"
archive=$(run_cargo ${configured:+--config "build.rustflags=[$configured]"} --) || fail "Cargo did not build the library"

# This program runs on the machine that builds, whatever the library is for.
command -v "${RUSTC%% *}" >/dev/null || PATH=$PATH:${CARGO%/*}
$RUSTC --edition 2024 "$top/packaging/bind.rs" -o "$out/bind"
tag=$(echo "$abi" | tr .- __)
"$out/bind" "$archive" "$out"
grep -q "dict_h_is_${tag}_so" "$out/static.o" || fail "$archive is not generation $abi: is another build running there?"

# glibc would bind another library's unversioned references to the plain names of sds and the list, hidden
# though they are, if they had the first version. So that version is empty.
case $abi in [0-9]*) version=DICT_RS_$abi ;; *) version=DICT_RS_$tag ;; esac
echo "DICT_RS_0 { }; $version { global: dict*; sds*; SDS_*; list*; local: *; } DICT_RS_0;" >"$out/versions.map"
echo "#define DICT_RS_SYMBOL_VERSION \"$version\"" >"$out/symbol_version.h"
