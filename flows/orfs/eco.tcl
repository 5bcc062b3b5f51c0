# POST_DETAIL_ROUTE_TCL: repairs on the extracted wires, and routes the nets that this changes.
#
# Each round is a process of its own, in eco_round.tcl. Extraction rewrites the wires into a form that
# the router refuses, and a router that has run does not follow all edits.
source [file dirname [info script]]/settings.tcl

namespace eval ::lt_flow {
    # New routes move slacks a little, so a round may need another. Few need a third.
    variable most_rounds 3
    variable round_script [file dirname [file normalize [info script]]]/eco_round.tcl
}

# `arguments` are those of the flow's own `detailed_route`.
proc ::lt_flow::close_timing {arguments} {
    variable most_rounds
    variable round_script
    if {[kept RCX_RULES ""] eq "" || ![setting WRITE_ODB_AND_SDC_EACH_STAGE 1]} {
        ::utl::report "leaftime makes no repair after routing: that needs RCX_RULES, and a flow that writes each stage"
        return
    }
    set base $::env(RESULTS_DIR)/5_2_leaftime
    write_db $base.odb
    file delete $base.spef
    set ::env(LEAFTIME_ROUTER_ARGUMENTS) $arguments
    for {set round 0} {$round == 0 || $round <= $most_rounds && [file exists $base.spef]} {incr round} {
        set ::env(LEAFTIME_ROUND) $round
        flush stdout
        exec [setting OPENROAD_EXE [info nameofexecutable]] -no_init -no_splash -threads [setting NUM_CORES 1] -exit $round_script >@ stdout 2>@1
    }
    file delete $base.spef
    # The stage ends by writing the design that this process has, which is the one before the rounds.
    proc ::orfs_write_db {path} "file rename -force [list $base.odb] \$path"
}

::lt_flow::close_timing $::all_args
