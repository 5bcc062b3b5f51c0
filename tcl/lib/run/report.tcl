# What a run of lt::rebuffer has done: the dict that it returns.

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
    dict set metrics corners [Ask corner_figures {}]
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

# A dict from the number of each cell that has changed to the greatest kind of change: it was `moved`,
# `resized`, `rewritten`, `added` or `removed`.
proc ::lt::rebuffer::Changes {} {
    namespace upvar ::lt::rebuffer was was is is
    set changes {}
    foreach thing {place size form cell} {
        foreach key [array names is $thing,*] {
            lassign [list $was($key) $is($key) [string range $key [string length $thing,] end]] old new id
            if {$thing eq "cell" && $old eq "" && $new eq ""} {
                dict unset changes $id
            } elseif {$old eq $new || $thing eq "place" && $old ne "" && hypot([lindex $old 0] - [lindex $new 0], [lindex $old 1] - [lindex $new 1]) < 1e-6} {
                continue
            } elseif {$thing eq "form"} {
                dict set changes $id rewritten
            } elseif {$thing ne "cell"} {
                dict set changes $id [expr {$thing eq "size" ? "resized" : "moved"}]
            } elseif {$old eq "" || $new eq ""} {
                dict set changes $id [expr {$old eq "" ? "added" : "removed"}]
            }
        }
    }
    return $changes
}

# `done` is what the library says.
proc ::lt::rebuffer::Report {done} {
    variable run
    set keys {}
    foreach net [dict get $done unfixable] {
        lappend keys pin,[dict get $net pin]
    }
    Account $keys
    FindBroken
    set report [dict filter [dict get $done after] key trees changed]
    foreach when {before after} metrics [list $run(before) [Metrics]] {
        set own [dict get $done $when]
        dict set metrics broken [dict merge [dict filter $own key slew capacitance fanout] [dict get $metrics broken]]
        dict set report $when [dict merge [dict filter $metrics key worst_slack total_negative_slack] \
            [dict filter $own key cells area] $metrics [Census $when] \
            [dict filter $own key leakage {*}[expr {$run(dynamic) ? "dynamic" : ""}]]]
    }
    dict set report resized [dict get $done after resized]
    dict set report edits {added 0 removed 0 resized 0 moved 0}
    dict set report rewritten [dict get $done rewritten]
    dict for {- kind} [Changes] {
        if {$kind ne "rewritten"} {
            dict set report edits $kind [expr {[dict get $report edits $kind] + 1}]
        }
    }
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
    set run(is_timely) [expr {[dict get $done goal_met] && [dict get $after worst_slack] >= [Target]
        && ($run(-hold) ni {fix first} || [dict get $after hold_slack] >= $run(-hold_margin))}]
    dict set report goal_met [expr {$run(is_timely) && ![tcl::mathop::+ {*}[dict values [dict get $after broken]]]}]
    dict set report problems $problems
    dict set report causes $causes
    dict set report unwired [Ask ChangedWires {}]
    dict set report library_seconds $run(library_seconds)
}

proc ::lt::rebuffer::Target {} {
    variable run
    expr {[info exists run(-target)] ? $run(-target) : 0}
}
