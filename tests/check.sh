# What the shell tests share. The caller sets $work, a folder, and $abi, for the message.
# A check whose tool is missing is skipped, and says so. With STRICT=1 that is a failure.
passed=0

has() {
    command -v "${1%% *}" >/dev/null && return
    echo "skipped: this check needs $1, which is not installed"
    [ -z "${STRICT:-}" ] || exit 1
    return 1
}

# Prints the README's C program. It runs at the top of the repository.
readme_program() { awk '/^```$/ && inside { exit } inside; /^```c$/ { inside = 1 }' README.md; }

# check FUNCTION: runs it in the work folder, where its first failing command fails it.
check() {
    set +e
    (set -ex; cd "$work"; "$1") >"$work/log" 2>&1
    status=$?
    set -e
    [ $status = 0 ] || { cat "$work/log"; echo "FAIL $1 ($abi)"; exit 1; }
    passed=$((passed + 1))
}
