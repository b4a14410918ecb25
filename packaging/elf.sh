# The part of build.sh that needs ELF and binutils, GNU's or LLVM's. It runs in the work folder.
#
# rustc's archive is megabytes of runtime whose symbols collide with any other Rust library's.
# Here it becomes one small object in which only the API is global.

$NM -g --defined-only "$rust" 2>/dev/null | awk '$3 ~ /^dict/ { print $3, $2 }' | sort -u >defined
awk '{ print $1 }' defined >all
grep -v '^dict_rs_' all >dict || true
grep '^dict_rs_' all >companions || true
tag=$(echo "$abi" | tr .- __)
grep -q "^dict_h_is_${tag}_" dict || fail "$rust is not generation $abi: is another build running there?"

# Rust's code suits a shadow stack, but does not say so. It has no landing pads for indirect
# branches, and one such object costs a whole program that mark.
predefined=$($CC $flags -dM -E -x c /dev/null)
case $predefined in *__x86_64__* | *__i386__*) marks='-z shstk' ;; *) marks= ;; esac
case $predefined in *__CET__* | *__ARM_FEATURE_BTI_DEFAULT*)
    echo "dict-rs: note: stable Rust cannot mark its code for IBT or BTI, so a program that links" \
        "the static library loses that mark. See docs/platforms.md." >&2
esac

# Rust's runtime always has debug information, which stays only if ours was asked for too.
if grep -aqF 'lib.rs/@/dict_rs' "$rust"; then strip=; else strip=--strip-debug; fi

# extract SYMBOLS OUTPUT [OBJECT]: those symbols and what they need. The sds and list functions are
# weak, so that a program's own copies win. Section groups go, because a final link would discard
# ours for another object's, and leave our local references dangling. unwinder.o also tells lld the
# target, which it does not learn from an archive.
extract() {
    $LD -r --gc-sections $marks $(sed 's/^/-u /' "$1") -o "$2" unwinder.o ${3:-} "$rust"
    $OBJCOPY --keep-global-symbols="$1" -R .llvmbc -R .llvmcmd -R .llvm_addrsig -R .group $strip "$2"
    $OBJCOPY --weaken-symbols=companions "$2"
    $NM -u "$2" | awk '{ print "--strip-unneeded-symbol=" $2 }' | xargs $OBJCOPY "$2"
}

# extract_protected SYMBOLS OUTPUT: the same, bound to itself even inside a plugin whose host
# exports the same names. A symbol takes the strictest visibility of any object that mentions it.
# Variables are left alone: a program that is not position-independent could not use them.
extract_protected() {
    awk '$2 == "T" { print $1 }' defined | grep -Fxf "$1" | sed 's/.*/__asm__(".protected &");/' >"$1.c"
    $CC $flags -c "$1.c" -o "$1.o"
    extract "$1" "$2" "$1.o"
}

extract_protected dict "$out/$name.o"
extract_protected all dict-rs.o

# A host that takes our sds and list in place of its own exports them as it did its own.
plain_names _host -DVISIBILITY='"protected"'
$LD -r $marks -o "$out/$name-full.o" dict-rs.o sds_host.o list_host.o

# glibc would bind another library's unversioned references to the plain names, hidden though they
# are, if they had the first version. So that one is empty.
case $abi in [0-9]*) version=DICT_RS_$abi ;; *) version=DICT_RS_$tag ;; esac
extract all shared.o
plain_names _old -DVERSION="\"$version\""
echo "DICT_RS_0 { }; $version { global: dict*; sds*; SDS_*; list*; local: *; } DICT_RS_0;" >versions
$CC $flags -shared -o "$out/lib$name.so.1" shared.o sds_old.o list_old.o -Wl,-soname,"lib$name.so.1",--version-script,versions \
    -Wl,-Bsymbolic-functions,--gc-sections,--no-undefined,--as-needed,-z,relro,-z,now $(own_flags $LDFLAGS)
ln -sf "lib$name.so.1" "$out/lib$name.so"

# In the static library every name is weak, so a program that uses only some of them may define others.
$OBJCOPY --weaken-symbols=all dict-rs.o
$AR rcs "$archive" dict-rs.o sds_names.o list_names.o
