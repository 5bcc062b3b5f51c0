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

# The counts of gates that have their pins in another order, and that have become another kind of cell.
proc ::lt::rebuffer::Rewritten {} {
    namespace upvar ::lt::rebuffer was was is is
    set counts {pins 0 function 0}
    foreach key [array names is form,*] {
        if {$is($key) ne $was($key)} {
            dict incr counts [expr {[lindex $is($key) 0] eq [lindex $was($key) 0] ? "pins" : "function"}]
        }
    }
    return $counts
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
    dict set report rewritten [Rewritten]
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
    lassign {} problems causes
    foreach {kind pin cause} [dict get $done problems] {
        dict lappend problems $kind [set name [PinName $pin]]
        lappend explained([list $kind $cause]) $name
    }
    foreach key [lsort [array names explained]] {
        dict set causes {*}$key $explained($key)
    }
    # The shell also sees the paths and nets that the library was not given.
    set after [dict get $report after]
    dict set report goal_met [expr {[dict get $done goal_met] && [dict get $after worst_slack] >= [Target]
        && ![tcl::mathop::+ {*}[dict values [dict get $after broken]]] && ($run(-hold) ni {fix first} || [dict get $after hold_slack] >= $run(-hold_margin))}]
    dict set report problems $problems
    dict set report causes $causes
    dict set report unwired [Ask ChangedWires {}]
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
    if {$::lt::rebuffer::run(-rewrite)} {
        lappend lines "lt::rebuffer swapped the pins of [dict get $report rewritten pins] gates,\
            and made [dict get $report rewritten function] a cell of another function."
    }
    if {[llength [dict get $report unwired]]} {
        lappend lines "lt::rebuffer took the wires off [llength [dict get $report unwired]] nets or made them anew: run detailed_route, and extract again."
    }
    foreach warning [Warnings $report] {
        lappend lines "Warning: lt::rebuffer: $warning"
    }
    return $lines
}

proc ::lt::rebuffer::Because {report kind cause} {
    variable run
    switch -- $kind,$cause {
        setup,conflict {return "since hold time needs delay on their paths"}
        hold,conflict {return "since setup time has no slack for more delay, which -hold first would take"}
        limit,conflict {return "since a repair would harm setup or hold time"}
        hold,no_cell {return "since no cell that may be used adds the right delay"}
        limit,no_cell {return "since no cell that may be used is strong enough"}
        hold,not_asked {return "which -hold fix would repair"}
    }
    switch -- $cause {
        no_room {return "since there is no room for the cells that they need"}
        marked {return "since what would have to change is marked or left alone"}
        stopped {return "since the run was stopped ([dict get $report outcome])"}
    }
    expr {[dict get $run(-cost) late] > 0 ? "since more speed would cost more than the price on late"
        : $run(-resize) ? "since more repeaters and sizes would gain too little" : "since gates keep their sizes without -resize 1"}
}

proc ::lt::rebuffer::Warnings {report} {
    variable run
    variable much_left_alone
    set subjects [dict create setup "endpoints miss a slack of [Target]" hold "endpoints fail hold" limit "trees break a limit"]
    set texts {out_of_reach "pins have a limit on slew that no cell can meet"
        undone "trees were put back, since their changes harmed what was met" no_room "trees found no room for their changes"}
    set warnings {}
    dict for {kind causes} [dict get $report causes] {
        dict for {cause names} $causes {
            if {[dict exists $subjects $kind]} {
                lappend warnings "[llength $names] [dict get $subjects $kind], [Because $report $kind $cause]: [Few $names]"
            } else {
                lappend warnings "[llength $names] [dict get $texts $kind]: [Few $names]"
            }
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
