# What objects.sh and assembly.sh share. The caller sets $top and $abi. The rest comes from the
# environment: CARGO, RUSTC, CARGO_TARGET_DIR, RUST_TARGET and CHECKED.
: "${CARGO:=cargo}" "${RUSTC:=rustc}" "${RUST_TARGET:=${CARGO_BUILD_TARGET:-}}"

fail() { echo "dict-rs: $*" >&2; exit 1; }

# cargo_here ARGUMENT...: runs Cargo in our folder, where it finds any vendored crates.
# CARGO is a path, which may have a space in it, or else a command with arguments.
cargo_here() (
    cd "$top" || exit
    [ ! -x "$CARGO" ] || exec "$CARGO" "$@"
    command -v "${CARGO%% *}" >/dev/null || fail "building needs $CARGO, which is not installed"
    exec $CARGO "$@"
)

# run_cargo [CARGO OPTION...] -- [RUSTC OPTION...]: builds rustc's archive, and prints where it is.
# Link-time optimisation puts the whole library in one member of that archive, with only the API global.
run_cargo() {
    [ "${CHECKED:-0}" != 1 ] || set -- --features checked --config profile.release.debug-assertions=true "$@"
    # The loops that the compiler can vectorise are all cold ones, which that only makes larger.
    set -- "$@" -C no-vectorize-loops
    # On aarch64 an atomic operation would otherwise call a helper that only GCC 10 and later have, and whose
    # constructor may lack a landing pad. rustc warns that the feature is not stable.
    case ${RUST_TARGET:-$(uname -m)-$(uname -s)} in aarch64*[Ll]inux*) set -- "$@" -A warnings -C target-feature=-outline-atomics ;; esac
    messages=$(export DICT_ABI="$abi" && cargo_here rustc --release --locked --lib --crate-type staticlib --features standalone \
        --config 'profile.release.panic="abort"' --config profile.release.lto=true --target-dir "$CARGO_TARGET_DIR" \
        ${RUST_TARGET:+--target "$RUST_TARGET"} --message-format json-render-diagnostics "$@") || return
    printf '%s\n' "$messages" | sed -n 's/.*"\([^"]*\/libdict_rs\.a\)".*/\1/p' | grep .
}
