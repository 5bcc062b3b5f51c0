# PRE_RESIZE_TCL: one run takes the place of both repairs after global placement.
source [file dirname [info script]]/settings.tcl

proc ::repair_design_helper {args} {
    ::lt_flow::repair_stage 3 ignore
}

proc ::repair_timing_helper {args} {}
