# Sourced by run.sh: what a new user does with a prefix, outside the checkout.

only_lt_symbols() {
    nm "$@" --defined-only | awk 'NF == 3 {print $3}' | sort >symbols
    same "symbols of $*" "$(cat symbols)" "$exports"
}

# 1 if CMake finds a version in this range, and otherwise 0.
finds() {
    mkdir -p range
    printf 'cmake_minimum_required(VERSION 3.19)\nproject(range NONE)\nfind_package(leaftime %s REQUIRED)\n' \
        "$1" >range/CMakeLists.txt
    rm -rf range/build
    if cmake -S range -B range/build -DCMAKE_PREFIX_PATH="$prefix" >/dev/null 2>&1; then echo 1; else echo 0; fi
}

use_prefix() {
    prefix=$1
    examples=$prefix/share/leaftime
    cd "$(mktemp -d "$work/user.XXXXXX")" || exit 1
    export PKG_CONFIG_PATH="$prefix/lib/pkgconfig:$tcl9"

    only_lt_symbols -D "$prefix/lib/libleaftime.so"
    only_lt_symbols -g "$prefix/lib/libleaftime.a"
    for package in "$prefix"/lib/leaftime*/*.so; do
        same "exports of $package" "$(nm -D --defined-only "$package" | cut -d' ' -f3)" Leaftime_Init
    done
    same SONAME "$(objdump -p "$prefix/lib/libleaftime.so" | awk '/SONAME/ {print $2}')" libleaftime.so.1

    # shellcheck disable=SC2046
    {
        strict_cc "$examples/c_examples/minimal.c" $(pkg-config --cflags --libs leaftime) -o shared
        strict_cc -static "$examples/c_examples/minimal.c" \
            $(pkg-config --static --cflags --libs leaftime) -o static
    }
    same "C, shared" "$(LD_LIBRARY_PATH=$prefix/lib ./shared)" "slack 0, bound 0"
    same "C, static" "$(./static)" "slack 0, bound 0"

    cmake -S "$examples/c_examples" -B build -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
    cmake --build build >/dev/null
    same "CMake, shared" "$(build/wrapper)" "slack 10, length 30"
    same "CMake, static" "$(build/wrapper_static)" "slack 10, length 30"

    version=$(pkg-config --modversion leaftime)
    same "CMake, versions" "$(finds "0.0.1...<$version") $(finds "0.0.1...$version") $(finds 0.0.1...0.0.2)" "0 1 0"

    for source in "$examples"/c_examples/*.c; do
        # shellcheck disable=SC2046
        strict_cc "$source" $(pkg-config --cflags --libs leaftime) -o example
    done
    for page in "$examples"/*.md "$examples"/docs/*.md; do
        grep -o '](\([^)#:]*\)[)#]' "$page" | sed 's/^](//; s/.$//' | while read -r link; do
            [ -e "$(dirname "$page")/$link" ] || same "link in $page" "$link" "a file"
        done
    done

    echo 'package require leaftime; puts [dict get [lt::solve -k 6 {5 7 7 8 8 9}] slack]' >solve.tcl
    export TCLLIBPATH="$prefix/lib"
    same tclsh "$(tclsh solve.tcl)" 0
    same "Tcl 9" "$("$tcl9/tclsh9.0" solve.tcl)" 0
    # OpenSTA first complains of the index files of other packages.
    same OpenSTA "$(sta -no_splash -no_init -exit solve.tcl </dev/null | tail -n 1)" 0
    same load "$(echo "load $(echo "$prefix"/lib/leaftime*/leaftime.so); puts [lt::solve 1]" | tclsh | cut -c-7)" "slack 1"
    same Yosys "$(yosys -q -c solve.tcl)" 0
    unset TCLLIBPATH

    same command "$("$prefix/bin/leaftime" 5 7 7 8 8 9 | head -n 1)" "slack 0, bound 0, optimal, met"
    "$examples/tcl/examples/rebuffer.sh" "$liberty" "$root/tcl/tests/tiny.v" tiny \
        "$root/tcl/tests/tiny.sdc" out.v >/dev/null
    same rebuffer.sh "$(grep -c -m 1 lt_buf out.v)" 1
}
