# POST_DETAIL_ROUTE_TCL: repairs on the extracted wires, and routes the nets that this changes.
source [file dirname [info script]]/settings.tcl

namespace eval ::lt_flow {
    # New routes move slacks a little, so a round may need another. Few need a third.
    variable most_rounds 3
}

# Extraction rewrites the wires into a form that the router refuses, so a second process does it.
proc ::lt_flow::extract {rules} {
    set base $::env(OBJECTS_DIR)/leaftime_eco
    write_db $base.odb
    set file [open $base.tcl w]
    puts $file [join [list [list read_db $base.odb] {define_process_corner -ext_model_index 0 X} \
        [list extract_parasitics -ext_model_file $rules] [list write_spef $base.spef]] \n]
    close $file
    file delete $base.spef
    exec [setting OPENROAD_EXE [info nameofexecutable]] -no_init -no_splash -exit $base.tcl >& $base.log
    read_spef $base.spef
    file delete $base.odb $base.tcl $base.spef $base.log
}

# `arguments` are those of the flow's own `detailed_route`.
proc ::lt_flow::close_timing {arguments} {
    variable most_rounds
    if {[set rules [setting RCX_RULES [setting LEAFTIME_FLOW_RCX_RULES ""]]] eq ""} {
        ::utl::report "leaftime makes no repair after routing, since the platform has no RCX_RULES"
        return
    }
    set_dont_use [setting DONT_USE_CELLS [setting LEAFTIME_FLOW_DONT_USE_CELLS ""]]
    variable may_swap_pins [expr {![kept SKIP_PIN_SWAP]}]
    set padding [kept CELL_PAD_IN_SITES_DETAIL_PLACEMENT]
    set_placement_padding -global -left $padding -right $padding
    for {set round 0} {$round < $most_rounds} {incr round} {
        extract $rules
        # A margin above 0 is there for what routing changes, and that is past.
        lassign [lmap kind {SETUP HOLD} {expr {min([kept ${kind}_SLACK_MARGIN], 0)}}] setup hold
        set report [repair fix $setup $::env(REPORTS_DIR)/5_leaftime_eco$round.svg -eco 1 -hold_margin $hold]
        if {[dict get $report unwired] eq ""} {
            break
        }
        detailed_route {*}$arguments
    }
}

::lt_flow::close_timing $::all_args
