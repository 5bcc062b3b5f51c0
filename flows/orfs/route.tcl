# PRE_GLOBAL_ROUTE_TCL: one run takes the place of both repairs on the global routes.
source [file dirname [info script]]/../stage.tcl

proc ::repair_design_helper {args} {}

proc ::repair_timing_helper {args} {
    ::lt_flow::repair fix [::lt_flow::setting SETUP_SLACK_MARGIN 0] $::env(REPORTS_DIR)/5_leaftime.svg
}
