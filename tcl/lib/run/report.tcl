# What a run of lt::rebuffer has done: the dict that it returns, and the lines for the log.

namespace eval ::lt::rebuffer {
    # A warning names this many things, and comes when more than this share of nets is left alone.
    variable most_named 4
    variable much_left_alone 0.1
}

# The design's figures, in the shell's unit of time.
proc ::lt::rebuffer::Metrics {} {
    variable run
    set metrics {}
    foreach {key value} [list worst_slack [::lt::shell::worst_slack] total_negative_slack [::lt::shell::total_negative_slack] \
        hold_slack [Ask worst_hold_slack Inf] total_negative_hold_slack [Ask total_negative_hold_slack 0]] {
        dict set metrics $key [expr {$value / [::lt::shell::time_unit]}]
    }
    dict set metrics broken {}
    dict for {kind nets} $run(broken) {
        dict set metrics broken $kind [llength $nets]
    }
    return $metrics
}

# The count, the area and the thresholds of all described cells, at the start or now.
proc ::lt::rebuffer::Census {when} {
    variable run
    variable was
    variable is
    foreach master $run(instance_masters) {
        incr counts($master)
    }
    foreach key [expr {$when eq "after" ? [array names is -regexp {^(cell|size),}] : ""}] {
        incr counts([lindex $was($key) 0]) -1
        incr counts([lindex $is($key) 0])
    }
    unset -nocomplain counts()
    lassign {0 0} cells area thresholds
    foreach index [lsort -integer [array names counts]] {
        set master [lindex $run(masters) $index]
        if {[dict get $master name] ne "" && $counts($index)} {
            incr cells $counts($index)
            set area [expr {$area + $counts($index) * [dict get $master area]}]
            if {[dict exists $master threshold]} {
                # A library's name often holds its threshold, among much else.
                set group [dict get $master threshold]
                regexp -nocase {(?:^|_)([a-z]{1,2}vt[a-z]?)(?:_|$)} $group - group
                dict incr thresholds $group $counts($index)
            }
        }
    }
    dict create total_cells $cells total_area $area thresholds $thresholds
}

# `done` is what the library says.
proc ::lt::rebuffer::Report {done} {
    variable run
    ::lt::shell::finish
    if {![info exists run(broken)]} {
        set run(broken) [Ask broken_limits {}]
    }
    set report [dict filter [dict get $done after] key trees changed]
    foreach when {before after} metrics [list $run(before) [Metrics]] {
        set own [dict get $done $when]
        dict set metrics broken [dict merge [dict filter $own key slew capacitance fanout] [dict get $metrics broken]]
        dict set report $when [dict merge [dict filter $metrics key worst_slack total_negative_slack] \
            [dict filter $own key cells area] $metrics [Census $when] \
            [dict filter $own key leakage {*}[expr {$run(dynamic) ? "dynamic" : ""}]]]
    }
    dict set report resized [dict get $done after resized]
    dict set report outcome [dict get $done outcome]
    dict set report left_alone {}
    dict for {reason names} $run(left_alone) {
        foreach name $names {
            lappend shown($reason) [Shown $name]
        }
        dict set report left_alone $reason [expr {[info exists shown($reason)] ? $shown($reason) : ""}]
    }
    dict set report unfixable {}
    set unit [::lt::shell::time_unit]
    foreach net [dict get $done unfixable] {
        dict lappend report unfixable [dict create net [Shown [NetOf [dict get $net pin]]] \
            slack [expr {[dict get $net slack] / $unit}] bound [expr {[dict get $net bound] / $unit}]]
    }
    set problems {}
    foreach {kind pin} [dict get $done problems] {
        dict lappend problems $kind [PinName $pin]
    }
    # The shell also sees the paths and nets that the library was not given.
    set after [dict get $report after]
    dict set report goal_met [expr {[dict get $done goal_met] && [dict get $after worst_slack] >= [Target]
        && ![tcl::mathop::+ {*}[dict values [dict get $after broken]]] && ($run(-hold) ne "fix" || [dict get $after hold_slack] >= 0)}]
    dict set report problems $problems
    dict set report library_seconds $run(library_seconds)
}

proc ::lt::rebuffer::Target {} {
    variable run
    expr {[info exists run(-target)] ? $run(-target) : 0}
}

proc ::lt::rebuffer::Few {names} {
    variable most_named
    return "[join [lrange $names 0 $most_named-1] {, }][expr {[llength $names] > $most_named ? ", ..." : ""}]"
}

# The closing table, and then the warnings.
proc ::lt::rebuffer::Summary {report} {
    set rows {"worst slack" worst_slack %.4g "total negative slack" total_negative_slack %.4g
        "worst hold slack" hold_slack %.4g "total negative hold slack" total_negative_hold_slack %.4g
        "slew violations" {broken slew} %d "capacitance violations" {broken capacitance} %d
        "fanout violations" {broken fanout} %d "cells" total_cells %d "area" total_area %.6g
        "repeaters" cells %d "leakage (W)" leakage %.4g "dynamic power (W)" dynamic %.4g}
    set groups [dict keys [dict merge [dict get $report before thresholds] [dict get $report after thresholds]]]
    foreach group [expr {[llength $groups] > 1 ? [lsort $groups] : ""}] {
        lappend rows "cells of $group" [list thresholds $group] %d
    }
    set lines [list [format "%-28s %12s %12s" lt::rebuffer before after]]
    foreach {label path form} $rows {
        set values {}
        foreach when {before after} {
            lappend values [format $form [expr {[dict exists $report $when {*}$path] ? [dict get $report $when {*}$path] : 0}]]
        }
        if {$values ne {0 0} || ![string match *(W) $label]} {
            lappend lines [format "  %-26s %12s %12s" $label {*}$values]
        }
    }
    lappend lines "lt::rebuffer changed [dict get $report changed] of [dict get $report trees] trees.\
        The goal is [expr {[dict get $report goal_met] ? "met" : "not met"}]."
    foreach warning [Warnings $report] {
        lappend lines "Warning: lt::rebuffer: $warning"
    }
    return $lines
}

proc ::lt::rebuffer::Warnings {report} {
    variable run
    variable much_left_alone
    set cause [expr {[dict get $report outcome] ne "good_enough" ? "the run was stopped ([dict get $report outcome])"
        : [dict get $run(-cost) late] > 0 ? "more speed would cost more than the price on late"
        : $run(-resize) ? "more repeaters and sizes would gain too little" : "gates keep their sizes without -resize 1"}]
    set texts [dict create setup "endpoints miss a slack of [Target], since $cause" \
        limit "trees break a limit that no allowed change mends without harm" \
        out_of_reach "pins have a limit on slew that no cell can meet" \
        undone "trees were put back, since their changes harmed what was met" \
        no_room "trees found no room for their changes"]
    if {$run(-hold) ne "ignore"} {
        dict set texts hold "endpoints fail hold, [expr {$run(-hold) eq "fix" ? "where setup slack or room allows no more delay" : "which -hold fix would repair"}]"
    }
    set warnings {}
    dict for {kind names} [dict get $report problems] {
        if {[dict exists $texts $kind]} {
            lappend warnings "[llength $names] [dict get $texts $kind]: [Few $names]"
        }
    }
    if {![dict exists $report problems limit] && [set nets [lsort -unique [concat {*}[dict values $run(broken)]]]] ne ""} {
        lappend warnings "the shell finds limits broken on nets that are left alone or cannot meet them: [Few $nets]"
    }
    dict for {reason names} [dict get $report left_alone] {
        if {$reason eq "loop"} {
            lappend warnings "[llength $names] nets and instances are on a combinational loop, and were left alone: [Few $names]"
        } elseif {[llength $names] > max(1, $much_left_alone * [dict get $report trees])} {
            lappend warnings "[llength $names] nets and instances were left alone, for the reason $reason: [Few $names]"
        }
    }
    if {[dict get $report before worst_slack] == Inf} {
        lappend warnings "no path is constrained, so only limits can be mended"
    }
    return $warnings
}
