# PRE_CTS_TCL: repairs limits, setup and hold once the clock tree is built.
source [file dirname [info script]]/settings.tcl

proc ::repair_timing_helper {args} {
    ::lt_flow::repair_stage 4 fix
}
