# What the hooks for OpenROAD-flow-scripts and the plugin for LibreLane share.

namespace eval ::lt_flow {
    variable prefix [file normalize [file join [file dirname [info script]] .. .. ..]]
    variable may_swap_pins 1
}

proc ::lt_flow::setting {name default} {
    expr {[info exists ::env($name)] && $::env($name) ne "" ? $::env($name) : $default}
}

# The hooks call this first, so that the package sees the flow set its padding.
proc ::lt_flow::load_package {} {
    variable prefix
    if {[namespace which ::lt::rebuffer] ne ""} {
        return
    } elseif {[set package [setting LEAFTIME_PACKAGE ""]] ne ""} {
        load $package Leaftime
    } else {
        lappend ::auto_path $prefix/lib
        package require leaftime
    }
}

# Names in the log each of the flow's settings that is not at its default, and has no effect here.
proc ::lt_flow::name_unused {defaults} {
    set unused {}
    dict for {name default} $defaults {
        if {[setting $name $default] != $default} {
            lappend unused $name=$::env($name)
        }
    }
    if {$unused ne ""} {
        ::utl::report "leaftime does not use these settings of the flow: [join $unused {, }]"
    }
}

# Repairs limits and setup time, and deals with hold time as `hold` says. `args` are more options.
# Those in LEAFTIME_OPTIONS come last, and so overrule these. Gives the report.
proc ::lt_flow::repair {hold target picture args} {
    load_package
    set options [dict create -resize 1 -hold $hold -picture $picture {*}$args {*}[setting LEAFTIME_OPTIONS {}]]
    if {[dict exists $options -eco] && [dict get $options -eco]} {
        dict unset options -relax
    }
    if {!$::lt_flow::may_swap_pins && [dict exists $options -rewrite]} {
        set kinds [dict get $options -rewrite]
        dict set options -rewrite [expr {$kinds eq "pins" ? 0 : [string is true -strict $kinds] ? "polarity" : $kinds}]
    }
    if {![dict exists $options -relax]} {
        set options [dict merge [list -target $target] $options]
    }
    set start [clock milliseconds]
    set report [::lt::rebuffer {*}$options]
    ::utl::metric_float leaftime__seconds [expr {([clock milliseconds] - $start) / 1000.0}]
    record $report
    return $report
}

proc ::lt_flow::record {report} {
    ::utl::metric_integer leaftime__goal_met [dict get $report goal_met]
    ::utl::metric_integer leaftime__changed_trees [dict get $report changed]
    foreach when {before after} {
        set own [dict get $report $when]
        ::utl::metric_integer leaftime__${when}__violations [tcl::mathop::+ {*}[dict values [dict get $own broken]]]
        foreach key {worst_slack total_negative_slack hold_slack total_negative_hold_slack total_area leakage dynamic} {
            # JSON has no infinity, which is the slack of a design with no constraints.
            if {[dict exists $own $key] && abs([dict get $own $key]) < Inf} {
                ::utl::metric_float leaftime__${when}__$key [dict get $own $key]
            }
        }
    }
}
