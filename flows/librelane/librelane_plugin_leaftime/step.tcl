# Runs one of LibreLane's scripts, in which the first repair is leaftime's, and does all the work.
source $::env(_TCL_ENV_IN)
source $::env(_LEAFTIME_STAGE)

proc repair_design {args} {
    foreach command {repair_design repair_timing} {
        proc ::$command {args} {}
    }
    # LibreLane sets the padding only when it legalises, and new cells must have it already.
    uplevel #0 [list source $::env(SCRIPTS_DIR)/openroad/common/dpl_cell_pad.tcl]
    ::lt_flow::repair $::env(_LEAFTIME_HOLD) $::env(_LEAFTIME_TARGET) $::env(STEP_DIR)/leaftime.svg
}

proc repair_timing {args} {
    repair_design
}

source $::env(_LEAFTIME_SCRIPT)
