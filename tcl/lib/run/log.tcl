# The lines with which a run ends in the log: a table, its verdict, and what is still wrong.

namespace eval ::lt::rebuffer {
    # A line names this many nets, and one comes when more than this share of nets is left alone.
    variable most_named 4
    variable much_left_alone 0.1
}

proc ::lt::rebuffer::Few {names} {
    variable most_named
    return "[join [lrange $names 0 $most_named-1] {, }][expr {[llength $names] > $most_named ? ", ..." : ""}]"
}

proc ::lt::rebuffer::Table {report} {
    set rows {"worst slack" worst_slack %.4g "total negative slack" total_negative_slack %.4g
        "worst hold slack" hold_slack %.4g "total negative hold slack" total_negative_hold_slack %.4g
        "slew violations" {broken slew} %d "capacitance violations" {broken capacitance} %d "fanout violations" {broken fanout} %d}
    foreach corner [dict keys [dict get $report after corners]] {
        foreach {label key form} {setup worst_slack %.4g hold hold_slack %.4g "slews and loads" broken %d} {
            lappend rows "corner $corner: $label" [list corners $corner $key] $form
        }
    }
    lappend rows cells total_cells %d area total_area %.6g repeaters cells %d "leakage (W)" leakage %.4g "dynamic power (W)" dynamic %.4g
    set groups [dict keys [dict merge [dict get $report before thresholds] [dict get $report after thresholds]]]
    foreach group [expr {[llength $groups] > 1 ? [lsort $groups] : ""}] {
        lappend rows "cells of $group" [list thresholds $group] %d
    }
    set lines [list [format "%-32s %12s %12s" lt::rebuffer before after]]
    foreach {label path form} $rows {
        set values {}
        foreach when {before after} {
            lappend values [format $form [expr {[dict exists $report $when {*}$path] ? [dict get $report $when {*}$path] : 0}]]
        }
        if {$values ne {0 0} || ![string match *(W) $label]} {
            lappend lines [format "  %-30s %12s %12s" $label {*}$values]
        }
    }
    set counts [dict merge [dict get $report edits] [dict get $report rewritten]]
    foreach {kind label} {added "repeaters added" removed "repeaters removed" resized "gates resized" pins "gates with pins swapped"
        function "gates of another function" output "registers with their other output" twin "gates with opposite inputs"
        fanin "gates with other signals of a fan-in tree" moved "other cells moved"} {
        if {[dict get $counts $kind]} {
            lappend lines [format "  %-43s %12d" $label [dict get $counts $kind]]
        }
    }
    return $lines
}

# A run that meets its goal has no warning, and at most notes.
proc ::lt::rebuffer::Summary {report} {
    variable run
    lassign {} on_clocks on_others
    set clocks [expr {[dict exists $report left_alone clock] ? [dict get $report left_alone clock] : ""}]
    foreach net [lsort -unique [concat {*}[dict values $run(broken)]]] {
        lappend [expr {[Shown $net] in $clocks ? "on_clocks" : "on_others"}] [Shown $net]
    }
    set is_met [expr {[dict get $report goal_met] || $run(is_timely) && $on_others eq "" && $on_clocks ne ""}]
    set lines [Table $report]
    lappend lines "lt::rebuffer changed [dict get $report changed] of [dict get $report trees] trees. The goal is\
        [expr {!$is_met ? "not met" : [dict get $report goal_met] ? "met" : "met, but for the clock tree's limits"}]."
    if {![dict get $report changed] && [dict get $report outcome] eq "good_enough"} {
        lappend lines "Note: lt::rebuffer: it found no change that [expr {[dict exists $report problems undone] ? "keeps all that was met" : "gains enough to be worth making"}]"
    }
    if {[set count [llength [dict get $report unwired]]]} {
        lappend lines "Note: lt::rebuffer: $count nets have no wires now. Run detailed_route, and extract again."
    }
    set texts [concat [Violations $report $is_met] [LeftAlone $report]]
    if {![dict exists $report problems limit] && $on_others ne ""} {
        lappend texts "limits are broken on nets that are left alone, or that cannot meet them: [Few $on_others]"
    }
    foreach text $texts {
        lappend lines "[expr {$is_met ? "Note" : "Warning"}]: lt::rebuffer: $text"
    }
    if {$on_clocks ne ""} {
        lappend lines "Note: lt::rebuffer: only clock tree synthesis can repair the limits on [Few $on_clocks]"
    }
    return $lines
}

# Why a kind of violation is left, and what would help.
proc ::lt::rebuffer::Because {report kind cause} {
    variable run
    switch -glob -- $kind,$cause {
        setup,conflict {return "Hold time needs delay on those paths. Lessen the clock's skew there, or -hold_margin."}
        hold,conflict {return "Setup time has no slack for more delay. Lessen the clock's skew there, or give -hold first."}
        limit,conflict {return "A repair would harm setup or hold time. Lower -target, or repair before the clock tree."}
        hold,no_cell {return "No cell that may be used adds the right delay. Allow the library's delay cells."}
        limit,no_cell {return "No cell that may be used is strong enough. Allow larger cells, or check the limit."}
        hold,not_asked {return "Give -hold fix to repair that."}
        *,no_room {return "There is no room for the cells that they need. Place the design less densely."}
        *,marked {return "What would have to change is left alone. The report's left_alone says why."}
        *,stopped {return "The run was stopped ([dict get $report outcome]). Give it more time, or call it again."}
    }
    if {[dict get $run(-cost) late] > 0} {
        return "More speed would cost more than the price on late. Raise that price."
    } elseif {!$run(-resize)} {
        return "Gates keep their sizes. Give -resize 1."
    }
    return "More repeaters and sizes would gain too little. [expr {$run(-rewrite) ? "Change" : "Give -rewrite 1, or change"}] the logic or the clock."
}

proc ::lt::rebuffer::Violations {report is_met} {
    set subjects [dict create setup "endpoints miss a slack of [Target]" hold "endpoints fail hold" limit "trees break a limit"]
    set others {out_of_reach "pins have a limit on slew that no cell can meet"
        undone "trees were put back, since their changes harmed what was met" no_room "trees found no room for their changes"}
    set texts {}
    dict for {kind causes} [dict get $report causes] {
        dict for {cause names} $causes {
            if {[dict exists $subjects $kind]} {
                lappend texts "[llength $names] [dict get $subjects $kind], the worst at [lindex $names 0]. [Because $report $kind $cause]"
            } elseif {!$is_met} {
                lappend texts "[llength $names] [dict get $others $kind]: [Few $names]"
            }
        }
    }
    if {[dict get $report before worst_slack] == Inf} {
        lappend texts "no path is constrained, so only limits can be repaired"
    }
    return $texts
}

# Clocks and constants are always left alone, and no user would want to hear of it.
proc ::lt::rebuffer::LeftAlone {report} {
    variable much_left_alone
    set texts {}
    dict for {reason names} [dict remove [dict get $report left_alone] clock constant] {
        if {$reason eq "loop"} {
            lappend texts "[llength $names] nets and instances are on a combinational loop, and were left alone: [Few $names]"
        } elseif {[llength $names] > max(1, $much_left_alone * [dict get $report trees])} {
            lappend texts "[llength $names] nets and instances were left alone, for the reason $reason: [Few $names][expr {
                $reason eq "routed" ? ". Give -eco 1 to repair on detailed wires." : ""}]"
        }
    }
    return $texts
}
