#!/bin/sh
# Rebuffers a mapped netlist with OpenSTA, and writes the whole new netlist. Needs sta and yosys.
set -eu

usage="usage: $0 LIBERTY... NETLIST.v TOP CONSTRAINTS.sdc OUT.v [options of lt::rebuffer]"
fail() {
    printf 'rebuffer.sh: %s\n' "$1" >&2
    exit 1
}
readable() {
    if [ ! -f "$1" ] || [ ! -r "$1" ]; then fail "cannot read $1"; fi
}
[ $# -ge 5 ] || { printf '%s\n' "$usage" >&2; exit 2; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

libraries=0
add_library() {
    readable "$1"
    libraries=$((libraries + 1))
    gzip -cdf <"$1" >"$work/cells$libraries.lib" || fail "cannot unpack $1"
}
# The first argument is a library, or a list of them. So is each next one that is named like one.
if [ -e "$1" ]; then
    add_library "$1"
else
    while IFS= read -r file; do add_library "$file"; done <<END
$(printf '%s' "$1" | tr -s ':, ' '\n')
END
fi
shift
while case ${1:-} in *.lib | *.lib.gz | *.liberty) true ;; *) false ;; esac; do
    add_library "$1"
    shift
done
[ $# -ge 4 ] || { printf '%s\n' "$usage" >&2; exit 2; }
netlist=$1 top=$2 constraints=$3 out=$4
shift 4
readable "$netlist"
readable "$constraints"
if [ -d "$out" ] || [ ! -w "$(dirname -- "$out")" ]; then fail "cannot write $out"; fi
case $top in '' | *[!A-Za-z0-9_\$]*) fail "the top module's name, \"$top\", is not a plain identifier" ;; esac
for tool in sta yosys; do
    command -v $tool >/dev/null || fail "$tool is not installed (Debian: opensta and yosys)"
done

# The package is the one beside this script: in a checkout it is built first.
here=$(cd "$(dirname -- "$0")" && pwd)
if [ -z "${LEAFTIME_PACKAGE:-}" ] && [ -f "$here/../../Cargo.toml" ]; then
    LEAFTIME_PACKAGE=$(make -s --no-print-directory -C "$here/../.." tcl-path) ||
        fail "cannot build the Tcl package (Debian: pkg-config and tcl-dev)"
fi
for installed in "$here"/../../../../lib/leaftime*/leaftime.so; do
    : "${LEAFTIME_PACKAGE:=$installed}"
done

gzip -cdf <"$netlist" >"$work/given.v" || fail "cannot unpack $netlist"

# The options go through a file, one a line, so that no shell or Tcl quoting can alter them.
for option; do printf '%s\n' "$option"; done >"$work/options"
export LEAFTIME_PACKAGE
LT_HERE=$here LT_WORK=$work LT_TOP=$top LT_LIBRARIES=$libraries LT_NETLIST=$netlist LT_CONSTRAINTS=$constraints \
    sta -no_splash -no_init -exit "$here/rebuffer_flow.tcl" </dev/null || fail "OpenSTA failed"
[ -f "$work/done" ] || fail "OpenSTA stopped before the netlist was written"
cat "$work/out.v" >"$out"
