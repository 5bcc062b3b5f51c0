# PRE_RESIZE_TCL: one run takes the place of both repairs after global placement.
source [file dirname [info script]]/../stage.tcl

proc ::repair_design_helper {args} {
    ::lt_flow::repair ignore [::lt_flow::setting SETUP_SLACK_MARGIN 0] $::env(REPORTS_DIR)/3_leaftime.svg
}

proc ::repair_timing_helper {args} {}
