# PRE_CTS_TCL: repairs limits, setup and hold once the clock tree is built.
source [file dirname [info script]]/../stage.tcl

proc ::repair_timing_helper {args} {
    ::lt_flow::repair fix [::lt_flow::setting SETUP_SLACK_MARGIN 0] $::env(REPORTS_DIR)/4_leaftime.svg
}
