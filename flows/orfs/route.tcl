# PRE_GLOBAL_ROUTE_TCL: one run takes the place of both repairs on the global routes.
source [file dirname [info script]]/settings.tcl

proc ::repair_design_helper {args} {}

proc ::repair_timing_helper {args} {
    ::lt_flow::repair_stage 5 fix
}
