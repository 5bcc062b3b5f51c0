# One round of eco.tcl. It leaves a new SPEF file if there may be more to repair. Round 0 only extracts.
source $::env(SCRIPTS_DIR)/load.tcl
source [file dirname [info script]]/settings.tcl
load_design 5_2_leaftime.odb 5_1_grt.sdc

# Gives whether any net was routed again.
proc ::lt_flow::repair_round {base} {
    set_propagated_clock [all_clocks]
    read_spef $base.spef
    file delete $base.spef
    set_dont_use [kept DONT_USE_CELLS ""]
    set padding [kept CELL_PAD_IN_SITES_DETAIL_PLACEMENT]
    set_placement_padding -global -left $padding -right $padding
    variable may_swap_pins [expr {![kept SKIP_PIN_SWAP]}]
    # A margin above 0 is there for what routing changes, and that is past.
    lassign [lmap kind {SETUP HOLD} {expr {min([kept ${kind}_SLACK_MARGIN], 0)}}] setup hold
    set report [repair fix $setup $::env(REPORTS_DIR)/5_leaftime_eco$::env(LEAFTIME_ROUND).svg -eco 1 -hold_margin $hold]
    if {[set has_unwired [llength [dict get $report unwired]]]} {
        detailed_route {*}$::env(LEAFTIME_ROUTER_ARGUMENTS)
        check_antennas
        if {![design_is_routed]} {
            error "the nets that leaftime changed could not be routed"
        }
    }
    write_db $base.odb
    return $has_unwired
}

set base $::env(RESULTS_DIR)/5_2_leaftime
if {$::env(LEAFTIME_ROUND) == 0 || [::lt_flow::repair_round $base]} {
    define_process_corner -ext_model_index 0 X
    extract_parasitics -ext_model_file [::lt_flow::kept RCX_RULES]
    write_spef $base.spef
}
