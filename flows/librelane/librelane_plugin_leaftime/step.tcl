# Runs one of LibreLane's scripts, in which the first repair is leaftime's, and does all the work.
source $::env(_TCL_ENV_IN)
source $::env(_LEAFTIME_STAGE)
::lt_flow::load_package

# A setting of this step.
proc ::lt_flow::own {name} {
    setting $::env(_LEAFTIME_SETTINGS)_$name 0
}

proc repair_design {args} {
    foreach command {repair_design repair_timing} {
        proc ::$command {args} {}
    }
    # LibreLane sets the padding only when it legalises, and new cells must have it already.
    uplevel #0 [list source $::env(SCRIPTS_DIR)/openroad/common/dpl_cell_pad.tcl]
    namespace eval ::lt_flow {
        dict for {name default} {MAX_UTILIZATION {} SETUP_MAX_UTIL_PCT {} HOLD_MAX_UTIL_PCT {} SETUP_REPAIR_TNS_PCT {} HOLD_REPAIR_TNS_PCT {}
            SETUP_MAX_BUFFER_PCT 50 HOLD_MAX_BUFFER_PCT 50 SETUP_BUFFERING 1 SETUP_BUFFER_REMOVAL 1} {
            dict set unused $::env(_LEAFTIME_SETTINGS)_$name $default
        }
        name_unused $unused
        repair [expr {$::env(_LEAFTIME_SETTINGS) eq "DESIGN_REPAIR" ? "ignore" : [own ALLOW_SETUP_VIOS] ? "first" : "fix"}] \
            [own SETUP_SLACK_MARGIN] $::env(STEP_DIR)/leaftime.svg -hold_margin [own HOLD_SLACK_MARGIN] \
            -slew_margin [own MAX_SLEW_PCT] -cap_margin [own MAX_CAP_PCT] -max_wire_length [own MAX_WIRE_LENGTH]
    }
}

proc repair_timing {args} {
    repair_design
}

source $::env(_LEAFTIME_SCRIPT)
