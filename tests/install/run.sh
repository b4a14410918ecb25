#!/bin/sh
# Installs the given generations into a temporary prefix, and uses them as a C programmer would.
# Usage, from the top of the repository: run.sh ABI...
set -eu
: "${MAKE:=make}" "${CC:=cc}" "${CXX:=c++}" "${CARGO:=cargo}"
unset MAKEFLAGS DESTDIR LIBDIR BUILD
top=$PWD here=$PWD/tests/install work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix lib=$work/prefix/lib flags="-Wall -Wextra -Werror"
export PKG_CONFIG_PATH="$lib/pkgconfig"

. tests/check.sh

# prints TEXT COMPILER-ARGUMENT...: builds a program, and checks its output.
prints() {
    expected=$1 && shift
    "$@" $flags -o program
    [ "$(LD_LIBRARY_PATH=$lib ./program ${argument:-})" = "$expected" ]
}

installs() { $MAKE -C "$top" install ABI="$abi" PREFIX="$prefix"; }

links_from_c() {
    prints "$abi" $CC -std=c99 -pedantic "$include" "$here/program.c" "$archive"
    prints "$abi" $CC -std=c11 -pedantic "$include" "$here/program.c" -L"$lib" -ldict-rs-"$abi"
    readelf -d program | grep -F "[libdict-rs-$abi.so.1]"
}

links_from_cxx() {
    prints "$abi" $CXX -pedantic "$include" -x c++ "$here/program.c" -x none "$archive"
    prints "$abi" $CXX -std=c++11 "$include" -x c++ "$here/program.c" -L"$lib" -ldict-rs-"$abi"
}

# C++ has no flexible arrays, so the user's own struct is not pedantic there.
compiles_typed_dicts() {
    fussy='-std=c99 -pedantic -Wshadow -Wconversion -Wcast-qual'
    for compiler in "$CC $fussy" "clang $fussy" "$CXX -x c++ -std=c++11" 'clang++ -x c++'; do
        has "$compiler" || continue
        $compiler $flags "$include" -DOTHER_FILE -c "$here/typed.c" -o other.o
        prints 3 $compiler "$include" "$here/typed.c" -x none other.o "$archive"
        if $compiler -Werror "$include" -DWRONG_KIND -c "$here/typed.c" -o other.o; then return 1; fi
    done
}

cxx_entries_must_be_plain_data() {
    for compiler in "$CXX" clang++; do
        has "$compiler" || continue
        $compiler $flags "$include" -x c++ -DVALUE='std::pair<int, int>' -c "$here/plain_data.cc" -o other.o
        $compiler "$include" -x c++ -DVALUE=std::string -c "$here/plain_data.cc" -o other.o 2>&1 | grep MustBePlainData
    done
}

typed_macros_suit_odd_programs() {
    for compiler in "$CC -std=c99 -pedantic" 'clang -std=c99 -pedantic' "$CXX -x c++" 'clang++ -x c++'; do
        has "$compiler" || continue
        for level in -O0 -O2; do
            prints fine $compiler $level -fsanitize=undefined -fsanitize-undefined-trap-on-error "$include" "$here/odd.c" -x none "$archive"
        done
    done
}

the_typed_header_is_a_good_guest() {
    for compiler in "$CC" clang; do
        has "$compiler" || continue
        prints 106 $compiler -std=c99 -pedantic "$include" "$here/guest.c" "$archive"
        $compiler "$include" -DSLOPPY -c "$here/guest.c" -o other.o
    done
    # No function of ours calls another by a name that a program may have replaced.
    [ -z "$(readelf -rW "$archive" | awk '$5 ~ /^dict[A-Z]/')" ]
}

a_dict_works_in_another_copy_of_the_library() {
    $CC $flags -shared -fPIC -DPLUGIN "$include" "$here/two_copies.c" "$archive" -o plugin.so
    prints whole $CC "$include" "$here/two_copies.c" "$archive" -ldl
}

gdb_lists_the_entries_in_a_core_file() {
    $CC $flags -g -O2 "$include" "$here/debugged.c" "$archive" -o program
    gdb -nx -batch -ex run -ex 'generate-core-file dump' ./program
    gdb -nx -batch -x "$prefix/share/dict-rs/dict_rs_gdb.py" -ex 'set print elements unlimited' -ex 'print ordinary' \
        -ex 'print packed' -ex 'print set' -ex 'print typed' -ex 'print typed_text' -ex 'print typed_set' ./program dump >printed
    while read -r line pattern; do
        grep "^.$line = " printed | grep -oE "$pattern" | sort -u >found
        [ "$(wc -l <found)" = 139 ]
    done <<'END'
1 \["key[0-9]+"\] = 0x50[0-8].
2 \["key[0-9]+"\] = 0x50[0-8].
3 \[0x7[0-8].0\] = 0x0
4 id = [0-9]+, serial = 5[01]..
5 serial = 5[01].., name = 0x[0-9a-f]+ "key[0-9]+"
6 \{word = "key[0-9]+"\}
END
    [ "$(grep -cF '["key16"] = 0x5010' printed)" = 2 ]
}

address_sanitizer_sees_entries() {
    for ours in "$archive" "$lib/libdict-rs-$abi.so"; do
        $CC $flags -fsanitize=address "$include" "$here/checkers.c" "$ours" -Wl,-rpath,"$lib" -o program
        ./program
        for kind in packed typed; do ./program $kind 2>&1 | grep heap-use-after-free; done
    done
}

address_sanitizer_sees_the_keys_of_typed_dicts() {
    for compiler in "$CC" clang; do
        $compiler $flags -O1 -fsanitize=address "$include" "$here/sanitized.c" "$archive" -o program
        ./program
        for call in find add try delete find-many add-many; do ./program $call 2>&1 | grep heap-use-after-free; done
        ./program too-long 2>&1 | grep heap-buffer-overflow
    done
}

memory_sanitizer_accepts_typed_dicts() {
    for level in -O0 -O2; do
        clang $flags $level -fsanitize=memory "$include" "$here/sanitized.c" "$archive" -o program
        ./program
        ./program unset 2>&1 | grep use-of-uninitialized-value
    done
}

valgrind_sees_entries() {
    $CC $flags "$include" "$here/checkers.c" "$archive" -o program
    valgrind -q --leak-check=full --error-exitcode=1 ./program
    for kind in packed typed; do valgrind -q ./program $kind 2>&1 | grep 'Invalid read'; done
}

links_with_pkg_config() {
    name=dict-rs-$abi
    prints "$abi" $CC "$here/program.c" $(pkg-config --cflags --libs "$name")
    prints "$abi" $CC -static "$here/program.c" $(pkg-config --static --cflags --libs "$name")
    for file in glue read_ahead object full_object; do [ -f "$(pkg-config --variable=$file "$name")" ]; done
    [ "$abi" != 6.2 ] || prints 6.2 $CC "$here/program.c" $(pkg-config --cflags --libs dict-rs)
}

links_with_cmake() {
    cmake -S "$here" -B cmake -DABI="$abi" -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build cmake
    [ "$(cmake/shared) $(cmake/static)" = "$abi $abi" ]
    cmake -S "$here" -B cmake-absent -DABI="$abi" -DCMAKE_PREFIX_PATH="$prefix" -DDICT_RS_ABI=1.0 2>&1 | grep 'make install ABI=1.0'
}

is_small_and_needs_only_libc() {
    strip -o stripped.so "$lib/libdict-rs-$abi.so"
    [ "$(wc -c <stripped.so)" -lt 330000 ]
    [ "$(readelf -d stripped.so | grep NEEDED | grep -cv 'libc\.so')" = 0 ]
}

every_form_names_its_release_even_when_stripped() {
    release="dict-rs $(sed -n 's/^version = "\(.*\)"/\1/p' "$top/Cargo.toml") (generation $abi)"
    printf '#include <dict.h>\nint main(void) { return !dictMurmurHash3("", 0, 1); }\n' >least.c
    $CC "$include" least.c "$archive" -Wl,--gc-sections -o least
    for form in "$archive" "$object" "$full_object" "$lib/libdict-rs-$abi.so" least; do
        strip -o stripped "$form" && grep -aqF "$release" stripped
    done
}

links_beside_another_rust_library() {
    [ -f other.a ] || rustc --edition 2024 --crate-type staticlib "$here/other_rust.rs" -o other.a
    prints "$abi" $CC "$include" "$here/program.c" -u other_rust "$archive" other.a -pthread -ldl
    prints "$abi" $CC "$include" "$here/program.c" -u other_rust other.a "$archive" -pthread -ldl
}

refuses_the_header_of_another_generation() {
    [ "$abi" = 7.0 ] && other=7.2 || other=7.0
    set -- -O2 -Wl,--gc-sections -fdata-sections -I"$top/include/$other" "$here/own_companions.c"
    for library in "$archive" "$lib/libdict-rs-$abi.so"; do
        $CC "$@" "$library" 2>&1 | grep "dict_h_is_${other%.*}_${other#*.}_so_link_libdict_rs"
        $CC "$@" "$library" -DDICT_RS_NO_LINK_CHECK
    done
}

# A library has this generation inside, and a program uses another.
two_generations_work_or_stop() {
    $CC $flags -fPIC "$include" -Dmain=inner -c "$here/program.c" -o inner.o
    set -- -I"$prefix/include/dict-rs/$first" "$here/program.c" -Wl,--no-as-needed,-rpath,"$lib"
    $CC -shared inner.o "$archive" -o open.so
    for others in "./open.so $lib/libdict-rs-$first.so" "inner.o $archive $lib/libdict-rs-$first.a" \
        "$lib/libdict-rs-$abi.so $lib/libdict-rs-$first.so"; do
        $CC "$@" $others -o program
        ./program 2>&1 | grep "^dict-rs: this code was compiled for generation $first"
    done
    $CC -shared inner.o "$archive" -Wl,--exclude-libs,"libdict-rs-$abi.a" -o closed.so
    nm -D --defined-only closed.so | grep -v ' inner$' && return 1
    $CC -shared inner.o "$lib/libdict-rs-$abi.so" -Wl,-rpath,"$lib" -o linked.so
    ld -r inner.o "$archive" -o joined.o && objcopy --keep-global-symbol=inner joined.o
    for library in ./closed.so ./linked.so joined.o; do prints "$first" $CC "$@" $library "$lib/libdict-rs-$first.so"; done
}

leaves_a_host_its_own_sds_and_list() {
    prints own $CC "$include" "$here/own_companions.c" "$archive"
    prints own $CC "$include" "$object" "$here/own_companions.c"
}

# The neighbour is a shared library and an archive, before us and after; the program uses our sds or not.
leaves_a_neighbour_its_own_sds_and_list() {
    $CC $flags -shared -fPIC "$here/neighbour.c" "$here/neighbour_sds.c" -o libneighbour.so
    $CC $flags -c "$here/neighbour.c" "$here/neighbour_sds.c" && ar rcs neighbour.a neighbour.o neighbour_sds.o
    for ours in "$archive" "$lib/libdict-rs-$abi.so" "$(pkg-config --libs "dict-rs-$abi")"; do
        for theirs in "$work/libneighbour.so" neighbour.a; do
            for use in -DUSES_OUR_SDS -UUSES_OUR_SDS; do
                prints whole $CC "$include" $use "$here/beside_neighbour.c" $ours "$theirs"
                prints whole $CC "$include" $use "$here/beside_neighbour.c" "$theirs" $ours
            done
        done
    done
}

# The traces of sds and the list use every function, here by the name that the original header gives.
serves_the_plain_names() {
    for product in sds list; do
        $CC $flags "$include" -DDICT_RS_NO_LINK_CHECK -c "$top/c_tests/conformance/${product}_trace.c" -o plain.o
        argument='1 16' expected=$(cat "$top/c_tests/conformance/expected/${product}_trace.txt")
        for ours in "$archive" "$full_object" "$(pkg-config --libs "dict-rs-$abi")"; do prints "$expected" $CC plain.o $ours; done

        # As a binary that was linked when those were the shared library's names.
        nm -u plain.o | awk '$2 ~ /^(sds|SDS_|list)/ { print $2 }' >names
        sed 's/SDS_.*/char *&;/; /;/!s/.*/void &(void) {}/' names >old.c
        echo "DICT_RS_$(echo "$abi" | sed '/^[a-z]/y/.-/__/') { *; };" >old.versions
        $CC -shared -fPIC old.c -Wl,-soname,"libdict-rs-$abi.so.1",--version-script,old.versions -o old.so
        prints "$expected" $CC plain.o old.so
    done
    argument=
    prints whole $CC "$include" -DDICT_RS_NO_LINK_CHECK -DUSES_OUR_SDS "$here/beside_neighbour.c" "$archive" "$work/libneighbour.so"
}

serves_its_data_to_a_program_that_is_not_position_independent() {
    $CC -shared -o wrapper.so -Wl,--whole-archive "$archive" -Wl,--no-whole-archive
    for ours in "$archive" "$full_object" "$lib/libdict-rs-$abi.so" "$work/wrapper.so"; do
        prints "$abi" $CC -fno-pie -no-pie "$include" "$here/program.c" "$ours"
    done
}

drops_into_a_host() {
    set -- $CC "$object" "$include" -I"$here/host" "$prefix/share/dict-rs/dict.c" "$here/host/server.c"
    prints hooked "$@"
    prints hooked "$@" -DWITH_USABLE_SIZE
}

fault_a_plugin_calls_the_hosts_dict() {
    argument=./plugin.so
    for library in "$archive" "$object"; do
        $CC $flags -shared -fPIC "$include" "$here/plugin.c" "$library" -o plugin.so
        prints own $CC -rdynamic "$here/plugin_host.c" -ldl
    done
}

stages_under_destdir_and_works_where_it_is_moved() {
    set -- -C "$top" ABI="$abi" DESTDIR="$work/stage" PREFIX="/opt/my tools" LIBDIR=lib64
    $MAKE "$@" install
    grep -Fx 'prefix=/opt/my\ tools' "stage/opt/my tools/lib64/pkgconfig/dict-rs-$abi.pc"
    grep murmur3 'stage/opt/my tools/share/dict-rs/NOTICES'
    mv 'stage/opt/my tools' moved
    if has pkg-config; then
        prints "$abi" $CC -static "$here/program.c" \
            $(pkg-config --define-variable=prefix="$work/moved" --cflags --libs "moved/lib64/pkgconfig/dict-rs-$abi.pc")
    fi
    if has cmake; then
        cmake -S "$here" -B cmake-moved -DABI="$abi" -Ddict-rs_DIR="$work/moved/lib64/cmake/dict-rs"
        cmake --build cmake-moved
    fi
    mv moved 'stage/opt/my tools'
    $MAKE "$@" uninstall
    [ -z "$(find stage ! -type d)" ]
}

names_what_is_wrong() {
    $MAKE -C "$top" ABI=6 2>&1 | grep '3.2 5.0 6.2 7.0 7.2 7.4 8.0'
    $MAKE -C "$top" BUILD="$work/unbuilt" CARGO=no-such-cargo 2>&1 | grep 'needs no-such-cargo'
}

uninstalls() {
    [ -f "$prefix/share/dict-rs/dict.c" ]
    $MAKE -C "$top" uninstall ABI="$abi" PREFIX="$prefix"
    [ -z "$(find "$prefix" -name "$abi" -o -name "*dict-rs-$abi[.-]*" -o -name "generation-$abi.*")" ]
}

nothing_is_left() { [ -z "$(find "$prefix" ! -type d)" ]; }

for abi; do check installs; done
for abi; do
    include=-I$prefix/include/dict-rs/$abi archive=$lib/libdict-rs-$abi.a object=$lib/dict-rs/dict-rs-$abi.o
    full_object=$lib/dict-rs/dict-rs-$abi-full.o
    check links_from_c
    if has "$CXX"; then check links_from_cxx; fi
    if has pkg-config; then check links_with_pkg_config; fi
    check is_small_and_needs_only_libc
    check every_form_names_its_release_even_when_stripped
    check refuses_the_header_of_another_generation
    check leaves_a_host_its_own_sds_and_list
    check serves_its_data_to_a_program_that_is_not_position_independent
    check drops_into_a_host
    check fault_a_plugin_calls_the_hosts_dict
    check a_dict_works_in_another_copy_of_the_library
    if has gdb; then check gdb_lists_the_entries_in_a_core_file; fi
done
if has pkg-config; then check leaves_a_neighbour_its_own_sds_and_list; check serves_the_plain_names; fi
if has cmake; then check links_with_cmake; fi
if has valgrind; then check valgrind_sees_entries; fi
check address_sanitizer_sees_entries
if has clang; then check address_sanitizer_sees_the_keys_of_typed_dicts; check memory_sanitizer_accepts_typed_dicts; fi
first=$1
if [ "$first" != "$abi" ]; then check two_generations_work_or_stop; fi
check compiles_typed_dicts
check cxx_entries_must_be_plain_data
check typed_macros_suit_odd_programs
check the_typed_header_is_a_good_guest
check links_beside_another_rust_library
check stages_under_destdir_and_works_where_it_is_moved
check names_what_is_wrong
for abi; do check uninstalls; done
check nothing_is_left
echo "$passed passed, 0 failed"
