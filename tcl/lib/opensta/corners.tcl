# The part of the OpenSTA adapter that describes the fast corner and the derates. The masters
# themselves are the slowest of all corners.

# The key `corners` of the design's dict, if the masters alone do not say all.
proc ::lt::opensta::DescribedCorners {masters repairs_hold} {
    variable derates
    set has_fast [expr {$repairs_hold && [llength [Corners]] > 1}]
    set factors [dict merge {-early 1 -late 1} $derates]
    if {!$has_fast && [dict get $factors -early] == 1 && [dict get $factors -late] == 1} {
        return
    }
    if {$has_fast} {set fast [FastMasters $masters]} else {set fast {}}
    list corners [dict create masters $fast fast_wire_share [Ask FastWireShare 1] \
        early_derate [dict get $factors -early] late_derate [dict get $factors -late]]
}

# For each master, its quickest definition in any Liberty file, or an empty one if it has no other.
proc ::lt::opensta::FastMasters {masters} {
    variable liberty_files
    foreach file $liberty_files {
        foreach master [::lt::Masters [list $file] 0] {
            lappend definitions([dict get $master name]) $master
        }
    }
    set fast {}
    foreach slow $masters {
        lassign {Inf} least quickest
        set name [dict get $slow name]
        foreach other [expr {[info exists definitions($name)] && [llength [Arcs $slow]] ? $definitions($name) : ""}] {
            if {[Shape $other] eq [Shape $slow] && [set delay [TypicalDelay $other $slow]] < $least} {
                lassign [list $delay [dict remove $other details]] least quickest
            }
        }
        lappend fast $quickest
    }
    return $fast
}

proc ::lt::opensta::Shape {master} {
    set shape {}
    foreach item [concat [dict get $master pins] [Arcs $master]] {
        lappend shape [dict filter $item key name output from to from_falls to_falls]
    }
    return $shape
}

# The delay of a master's first arc, in the middle of the table that `slow` has for it.
proc ::lt::opensta::TypicalDelay {master slow} {
    foreach axis {slews loads} {
        set points [dict get [TableOf [lindex [Arcs $slow] 0]] $axis]
        set middle($axis) [lindex $points [expr {[llength $points] / 2}]]
    }
    set table [TableOf [lindex [Arcs $master] 0]]
    set row [lindex [dict get [RowAt [dict replace $table output_slews [dict get $table delays]] $middle(slews)] delays] 0]
    lindex [dict get [RowAt [dict create slews [dict get $table loads] delays $row output_slews $row] $middle(loads)] delays] 0 0
}

# If there are several corners: for each one's name, its slacks in the shell's unit, and the count of
# its broken limits on slew and load.
proc ::lt::opensta::corner_figures {} {
    set figures {}
    foreach corner [expr {[llength [Corners]] > 1 && ([Has scenes] || [Has corner_slack]) ? [Corners] : ""}] {
        foreach key {worst_slack hold_slack} kind {max min} {
            set slack [[expr {[Has scenes] ? "::sta::worst_slack_scene" : "::sta::worst_slack_corner"}] $corner $kind]
            dict set figures [$corner name] $key [expr {[Finite $slack] / [time_unit]}]
        }
        dict set figures [$corner name] broken [llength [concat [Violators slew $corner] [Violators capacitance $corner]]]
    }
    return $figures
}
