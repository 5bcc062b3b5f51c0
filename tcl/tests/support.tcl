# What the tests of lt::rebuffer share.
package require tcltest 2
namespace import -force tcltest::test
set here [file dirname [file normalize [info script]]]
set liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib
set work [tcltest::makeDirectory rebuffer]

proc contents {path} {
    tcltest::viewFile $path
}

# Gives the path.
proc written {name text} {
    set file [open $::work/$name w]
    puts $file $text
    close $file
    return $::work/$name
}

# Runs commands in a new OpenSTA, and gives what they print. LEAFTIME_STA names another than Debian's.
proc sta_in_full {args} {
    set sta [expr {[info exists ::env(LEAFTIME_STA)] ? $::env(LEAFTIME_STA) : "sta"}]
    exec $sta -no_splash -no_init -exit [written run.tcl [join [lappend args {flush stdout}] \n]] </dev/null 2>@1
}

# The same, without the closing tables and their warnings.
proc sta {args} {
    regsub -all {lt::rebuffer  [^\n]*\n(?:  [^\n]*\n)*lt::rebuffer changed[^\n]*\n(?:(?:Warning|Note): lt::rebuffer[^\n]*\n)*} [sta_in_full {*}$args] {}
}

# The same, with a design read and the package loaded.
proc in_sta {netlist top script} {
    sta [list read_liberty $::liberty] [list read_verilog $netlist] [list link_design $top] \
        [list read_sdc $::here/$top.sdc] {load $env(LEAFTIME_PACKAGE) Leaftime} $script
}

# ABC proves that the two behave alike from the same state, cycle by cycle.
proc equivalent {top first second} {
    global liberty work
    foreach netlist [list $first $second] name {first second} {
        exec yosys -q -p "read_liberty -ignore_miss_func $liberty; read_verilog $netlist;
            hierarchy -top $top; setattr -unset keep_hierarchy; flatten; hierarchy -top $top;
            async2sync; dffunmap; techmap; opt_clean; setundef -zero -init; aigmap;
            write_blif $work/$name.blif" 2>@1
    }
    set check [expr {[string match *.latch* [contents $work/first.blif]] ? "dsec" : "cec"}]
    string match "*Networks are equivalent*" [exec berkeley-abc -c "$check $work/first.blif $work/second.blif"]
}

# router.v on the library's cells, with no buffers. `steps` are further commands for Yosys.
proc mapped_router {name {steps {}}} {
    global here liberty work
    exec yosys -q -p "read_verilog $here/router.v; synth -top router; dfflibmap -liberty $liberty;
        abc -liberty $liberty -script +strash;dch;map; opt_clean; $steps write_verilog $work/$name" 2>@1
    return $work/$name
}

# A file with the parasitics of one input.
proc spef {top port} {
    written net.spef [string map [list TOP $top INPUT $port] {*SPEF "IEEE 1481-1998"
*DESIGN "TOP"
*DATE ""
*VENDOR ""
*PROGRAM ""
*VERSION ""
*DESIGN_FLOW ""
*DIVIDER /
*DELIMITER :
*BUS_DELIMITER []
*T_UNIT 1 NS
*C_UNIT 1 PF
*R_UNIT 1 OHM
*L_UNIT 1 HENRY
*D_NET INPUT 2
*CONN
*P INPUT I
*CAP
1 INPUT:1 2
*RES
1 INPUT INPUT:1 10
*END}]
}

proc finish {} {
    tcltest::removeDirectory rebuffer
    tcltest::cleanupTests
}
