#!/bin/sh
# Turns the archive that rustc made into what C programs link.
# Usage: package.sh RUST_ARCHIVE OUTPUT_DIR ABI SONAME
#
# rustc's archive is megabytes of runtime whose symbols collide with any other Rust library's.
# Here it becomes one small object in which only the API is global.
set -eu
rust=$1 out=$2 abi=$3 soname=$4
: "${CC:=cc}" "${LD:=ld}" "${AR:=ar}" "${NM:=nm}" "${OBJCOPY:=objcopy}"
for tool in "$CC" "$LD" "$AR" "$NM" "$OBJCOPY"; do
    command -v "${tool%% *}" >/dev/null || { echo "dict-rs needs $tool, which is not installed" >&2; exit 1; }
done
work=$out/$abi/package
rm -rf "$work" && mkdir -p "$work"

$NM -g --defined-only "$rust" 2>/dev/null | awk '{ print $3 }' | sort -u >"$work/defined"
grep -E '^dict' "$work/defined" >"$work/dict"
grep -E '^(sds|SDS_|list)' "$work/defined" >"$work/companions"
cat "$work/dict" "$work/companions" >"$work/all"
grep -q "^dict_h_is_$(echo "$abi" | tr . _)_" "$work/dict" ||
    { echo "$rust is not generation $abi: is another make running here?" >&2; exit 1; }

# extract SYMBOLS OUTPUT [OBJECT]: those symbols and what they need. The sds and list functions are
# weak, so that a host's own copies win.
extract() {
    $LD -r --gc-sections $(sed 's/^/--require-defined=/' "$1") -o "$2" ${3:-} "$rust"
    $OBJCOPY --keep-global-symbols="$1" --remove-section=.llvmbc --remove-section=.llvmcmd \
        --strip-debug "$2"
    $OBJCOPY --weaken-symbols="$work/companions" "$2"
    $NM -u "$2" | awk '{ print $2 }' | sed 's/^/--strip-unneeded-symbol=/' | xargs $OBJCOPY "$2"
}

# extract_protected SYMBOLS OUTPUT: the same, bound to itself even inside a plugin whose host
# exports the same names. A symbol takes the strictest visibility of any object that mentions it.
extract_protected() {
    { sed 's/^/.protected /' "$1"; echo '.section .note.GNU-stack,"",%progbits'; } >"$1.s"
    $CC -c "$1.s" -o "$1.o"
    extract "$1" "$2" "$1.o"
}

extract_protected "$work/dict" "$out/dict-rs-$abi.o"
extract_protected "$work/all" "$out/dict-rs-$abi-full.o"

extract "$work/all" "$work/shared.o"
echo "DICT_RS_$abi { global: $(sed 's/$/;/' "$work/all") local: *; };" >"$work/versions"
$CC -shared -o "$out/$soname" "$work/shared.o" -Wl,-soname,"$soname",--version-script,"$work/versions" \
    -Wl,-Bsymbolic,--gc-sections,--no-undefined,--as-needed,-z,relro,-z,now ${LDFLAGS:-}
ln -sf "$soname" "$out/libdict-rs-$abi.so"

rm -f "$out/libdict-rs-$abi.a"
$AR rcs "$out/libdict-rs-$abi.a" "$out/dict-rs-$abi-full.o"
