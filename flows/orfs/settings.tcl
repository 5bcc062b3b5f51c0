# What the hooks for OpenROAD-flow-scripts share.
source [file dirname [info script]]/../stage.tcl
::lt_flow::load_package

# The flow erases each variable in the stages that do not use it, so leaftime.mk keeps a copy.
proc ::lt_flow::kept {name {default 0}} {
    setting $name [setting LEAFTIME_FLOW_$name $default]
}

# A repair with the flow's margins. `stage` starts the name of its picture.
proc ::lt_flow::repair_stage {stage hold} {
    name_unused {TNS_END_PERCENT 100 SKIP_VT_SWAP 0 SKIP_CRIT_VT_SWAP 0 SKIP_BUFFER_REMOVAL 0 SETUP_MOVE_SEQUENCE {}
        MATCH_CELL_FOOTPRINT 0}
    variable may_swap_pins [expr {![kept SKIP_PIN_SWAP]}]
    repair $hold [kept SETUP_SLACK_MARGIN] $::env(REPORTS_DIR)/${stage}_leaftime.svg -hold_margin [kept HOLD_SLACK_MARGIN] \
        -slew_margin [kept SLEW_MARGIN] -cap_margin [kept CAP_MARGIN]
    return
}
