#!/bin/sh
# Adds the crates that a build needs to the unpacked package in this folder. `make dist` calls this.
set -eu
# Cargo takes this table out of a package, which then could not be built inside another workspace.
printf '\n[workspace]\n' >>Cargo.toml
mkdir .cargo
$CARGO vendor --locked --versioned-dirs vendor >../config.toml 2>../vendor.log || { cat ../vendor.log; exit 1; }
mv ../config.toml .cargo
needed=$($CARGO tree --locked --edges normal,build --target all --prefix none | sed 's/ v/-/; s/ .*//')

# Cargo insists on the manifest of every crate in the lock file. Those that only tests use keep no more.
for crate in vendor/*; do
    if printf '%s\n' "$needed" | grep -Fqx "${crate#vendor/}"; then continue; fi
    checksum=$(grep -o '"package":"[0-9a-f]*"' "$crate/.cargo-checksum.json")
    mv "$crate/Cargo.toml" manifest && rm -r "$crate" && mkdir -p "$crate/src" && mv manifest "$crate/Cargo.toml"
    echo 'compile_error!("the source archive lacks this crate; delete its .cargo folder to download it");' >"$crate/src/lib.rs"
    echo "{\"files\":{},$checksum}" >"$crate/.cargo-checksum.json"
done
