# Runs Cargo for build.sh and for `make drop-in`. It needs $top, $abi, $CARGO and $CARGO_TARGET_DIR.

# own_flags FLAG...: those of a parent's flags that suit our few lines of C. Its warnings and dialect
# are for its own code. Its sanitizers and profilers would need a runtime that the library must not.
own_flags() {
    for flag; do
        case $flag in
        -W[alp],*) ;;
        -W* | -pedantic* | -std=* | -ansi | -fvisibility=* | -f*sanitize* | --coverage | -f*-coverage* | -fprofile-* | \
            -finstrument-* | -pg | -static* | -pie | -no-pie) continue ;;
        esac
        printf '%s ' "$flag"
    done
}

# Our few lines of C are linked with Rust's machine code, so they must be machine code too.
flags="$(own_flags ${CPPFLAGS:-} ${CFLAGS:-}) -fPIC -fno-lto"

# run_cargo [RUSTC OPTION...]: builds rustc's archive, and prints where Cargo says that it is.
run_cargo() {
    # Cargo finds vendored crates from the folder that it runs in.
    messages=$(cd "$top" && DICT_ABI=$abi CFLAGS=$flags $CARGO rustc --release --locked --lib --crate-type staticlib \
        --features standalone --config 'profile.release.panic="abort"' ${DICT_RS_FEATURES:-} --target-dir "$CARGO_TARGET_DIR" \
        ${RUST_TARGET:+--target "$RUST_TARGET"} --message-format json-render-diagnostics -- "$@") || return
    printf '%s\n' "$messages" | sed -n 's/.*"\([^"]*\/libdict_rs\.a\)".*/\1/p' | grep .
}
