#!/bin/sh
# Installs, packs and links the library in each way that the docs promise, and uses the result.
set -eu
cd "$(dirname "$0")/../.."
root=$PWD
mkdir -p "${CARGO_TARGET_DIR:=target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
liberty=/usr/share/qflow/tech/osu018/osu018_stdcells.lib
tcl9=$(packaging/tcl9)
export PKG_CONFIG_PATH="$tcl9"
exports=$(sed -n 's/^FUNCTION([^,]*, \([a-z_]*\),.*/\1/p' tests/c/abi.c | sort)

same() {
    [ "$2" = "$3" ] || { printf 'FAILED %s: got "%s", not "%s"\n' "$1" "$2" "$3"; exit 1; }
}
strict_cc() { cc -std=c99 -Wall -Wextra -Werror "$@"; }
# shellcheck source=tests/install/consumers.sh
. tests/install/consumers.sh

a_staged_prefix_works_after_it_is_moved() {
    make -s install DESTDIR="$work/stage" PREFIX=/opt/leaftime
    mv "$work/stage/opt/leaftime" "$work/moved"
    use_prefix "$work/moved"
}

the_plugin_installs_and_runs_in_librelane() {
    packaging/venv "$CARGO_TARGET_DIR/venv" "$work/moved/share/leaftime/flows/librelane"
    mkdir "$work/librelane"
    "$CARGO_TARGET_DIR/venv/bin/python" -B tests/flows/test_librelane.py "$work/moved" "$work/librelane" \
        >"$work/librelane.log" 2>&1 || { tail -n 40 "$work/librelane.log"; exit 1; }
}

the_tarball_works_and_needs_only_glibc_2_17() {
    tar -xzf "$(make -s dist | tail -n 1)" -C "$work"
    set -- "$work"/leaftime-*-linux-*
    for file in "$1/bin/leaftime" "$1/lib/libleaftime.so" "$1"/lib/leaftime*/*.so; do
        newest=$(objdump -T "$file" | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1)
        same "glibc of $file" "$(printf '%s\n' GLIBC_2.17 "${newest:?}" | sort -V | tail -n 1)" GLIBC_2.17
    done
    use_prefix "$1"
}

a_panic_is_caught_beside_another_rust_library() {
    build=$CARGO_TARGET_DIR/panic
    # Only this crate gets the flag, so nothing else is compiled again.
    make -s "$build/libleaftime.a" "$build/libleaftime.so.1" OUT="$build" \
        RUST_OUT="$CARGO_TARGET_DIR/panicking" CARGO_BUILD="rustc --lib --profile panicking \
        --config 'profile.panicking.inherits=\"release\"' --no-default-features --features liberty" \
        CARGO_FLAGS="-- --cfg leaftime_test_panic"
    cd "$work"
    for lto in off fat; do
        rustc --edition 2024 --crate-type staticlib -O -C lto=$lto "$root/tests/install/other.rs"
        for libraries in "$build/libleaftime.a libother.a" "libother.a $build/libleaftime.a" \
            "$build/libleaftime.so.1 libother.a"; do
            # shellcheck disable=SC2086
            strict_cc -I"$root/include" "$root/tests/install/panic.c" $libraries -lpthread -ldl -lm -o host
            same "$libraries" "$(LD_LIBRARY_PATH=$build ./host 2>/dev/null)" "slack -3"
        done
    done
}

cargo_installs_from_the_package_and_from_git() {
    # What is tested here is the list of files, so the quickest build will do.
    set -- --quiet --locked --debug --config profile.dev.package.leaftime.opt-level=0
    cargo package --quiet --allow-dirty --locked --no-verify
    tar -xzf "$CARGO_TARGET_DIR"/package/leaftime-*.crate -C "$work"
    mv "$work"/leaftime-[0-9]*.[0-9] "$work/crate"
    folder='lib/leaftime[0-9][^"/]*'
    same "the packaged crate's Tcl folder" "$(make -n -C "$work/crate" install | grep -om1 "$folder")" \
        "$(make -n install | grep -om1 "$folder")"
    cd "$work"
    cargo install "$@" --path crate --root from-package
    git -C crate init --quiet
    git -C crate add --all
    git -C crate -c user.name=test -c user.email=test@localhost commit --quiet --message test
    cargo install "$@" --git "file://$work/crate" --root from-git
    for command in from-*/bin/leaftime; do
        same "$command" "$("$command" 5 7 7 8 8 9 | head -n 1)" "slack 0, bound 0, optimal, met"
    done
}

run() {
    for test; do
        cd "$root"
        $test
        echo "test $test ... ok"
    done
}

# The tarball has a build of its own, so it can be made beside the rest. Both use this environment.
packaging/venv "$CARGO_TARGET_DIR/venv" librelane ziglang
run the_tarball_works_and_needs_only_glibc_2_17 &
run a_staged_prefix_works_after_it_is_moved the_plugin_installs_and_runs_in_librelane \
    a_panic_is_caught_beside_another_rust_library cargo_installs_from_the_package_and_from_git
wait $!
