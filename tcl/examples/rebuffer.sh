#!/bin/sh
# Rebuffers a mapped netlist with OpenSTA, and writes the whole new netlist. Needs sta and yosys.
set -eu

usage="usage: $0 LIBERTY NETLIST.v TOP CONSTRAINTS.sdc OUT.v [options of lt::rebuffer]"
fail() {
    printf 'rebuffer.sh: %s\n' "$1" >&2
    exit 1
}
[ $# -ge 5 ] || { printf '%s\n' "$usage" >&2; exit 2; }
liberty=$1 netlist=$2 top=$3 constraints=$4 out=$5
shift 5
for file in "$liberty" "$netlist" "$constraints"; do
    if [ ! -f "$file" ] || [ ! -r "$file" ]; then fail "cannot read $file"; fi
done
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

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

# Yosys flattens the netlist into the plain Verilog that OpenSTA reads. It changes no cell.
cp -- "$liberty" "$work/cells.lib"
cp -- "$netlist" "$work/given.v"
(cd "$work" && yosys -q -p "read_liberty -lib cells.lib; read_verilog given.v;
    hierarchy -check -top $top; flatten; splitnets; hierarchy -top $top;
    write_verilog -noattr -noexpr -nohex -nodec -simple-lhs flat.v") || fail "Yosys cannot read $netlist"

# The options go through a file, one a line, so that no shell or Tcl quoting can alter them.
for option; do printf '%s\n' "$option"; done >"$work/options"
export LEAFTIME_PACKAGE
LT_HERE=$here LT_WORK=$work LT_TOP=$top LT_CONSTRAINTS=$constraints \
    sta -no_splash -no_init -exit "$here/rebuffer_flow.tcl" </dev/null || fail "OpenSTA failed"
[ -f "$work/done" ] || fail "OpenSTA stopped before the netlist was written"
cat "$work/out.v" >"$out"
