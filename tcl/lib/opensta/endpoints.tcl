# The part of the OpenSTA adapter that names endpoints. The library finds those at which all paths
# end by itself. These are the rest: where paths go on, on nets that it is not given, and at latches.
#
#   design(ends)      a dict from the index of a pin to the endpoints that it stands for
#   design(latches)   a dict from each latch's data pin to its index, and the latch's outputs

# What goes on from a pin of this kind: `nothing`, a `path`, or a `latch`'s.
proc ::lt::opensta::Onward {pin} {
    set onward nothing
    foreach edge [expr {[Vertex $pin] eq "" ? "" : [Each [::sta::Vertex_out_edge_iterator [Vertex $pin]]]}] {
        set role [$edge role]
        if {$role eq "Latch D to Q"} {
            return latch
        } elseif {![::sta::timing_role_is_check $role] && ($role ne "Reg Set/Clr" || [::sta::preset_clr_arcs_enabled])} {
            set onward path
        }
    }
    return $onward
}

# The index of an instance's pin, or "" if it was not read.
proc ::lt::opensta::PinIndex {pin} {
    variable design
    foreach index [$design(pins) of [$design(instance_objects) numbers [list [Call ::sta::Pin_instance $pin]]]] {
        if {[$design(pins) at port $index] eq [::sta::Pin_port_name $pin]} {
            return $index
        }
    }
}

# The pins of the library's trees that lead to a pin: itself, or the inputs of the gates before it.
proc ::lt::opensta::NearestSinks {first drivers} {
    variable design
    set sinks {}
    for {lassign [list [list $first] 0] waiting next} {$next < [llength $waiting]} {incr next} {
        if {[incr visits([set pin [lindex $waiting $next]])] > 1} {
            continue
        } elseif {[$design(pins) at output $pin]} {
            foreach input [$design(pins) of [$design(pins) at instance $pin]] {
                if {![$design(pins) at output $input]} {lappend waiting $input}
            }
        } elseif {[$design(pins) at net $pin] >= 0} {
            lappend sinks $pin
        } elseif {[dict exists $drivers [$design(pins) at net $pin]]} {
            lappend waiting {*}[dict get $drivers [$design(pins) at net $pin]]
        }
    }
    return $sinks
}

# A dict from the pins on nets that the library is not given, and that carry data, to their indices;
# and one from those nets to the indices of their drivers.
proc ::lt::opensta::LooseData {} {
    variable design
    lassign {} pins drivers
    foreach index [LoosePins {$reason ni {clock constant supply}}] {
        dict set pins [$design(pin_objects) at $index] $index
        if {[$design(pins) at output $index]} {
            dict lappend drivers [$design(pins) at net $index] $index
        }
    }
    list $pins $drivers
}

proc ::lt::opensta::ReadEndpoints {} {
    variable design
    variable masters
    array set design {ends {} latches {}}
    if {![Has endpoint_list]} {
        return
    }
    lassign [LooseData] loose drivers
    set kinds(NULL) nothing
    foreach end [set ends [Call ::sta::endpoints]] port [Map ::sta::Pin_liberty_port [list $ends]] {
        if {![info exists kinds($port)]} {
            set kinds($port) [Onward $end]
        }
        if {[dict exists $loose $end]} {
            set index [dict get $loose $end]
        } elseif {$kinds($port) eq "nothing" || [set index [PinIndex $end]] eq ""} {
            continue
        }
        foreach sink [NearestSinks $index $drivers] {
            dict lappend design(ends) $sink $end [expr {$sink == $index}]
            set instance [$design(pins) at instance $sink]
            if {[set cell [lindex $design(instance_cells) $instance]] ne "" && [IsRepeater [dict get $masters $cell]]} {
                set ::lt::opensta::pinned(instance,[Shown [$design(instance_names) at $instance]]) constraint
            }
        }
        if {$kinds($port) eq "latch" && [$design(pins) at net $index] >= 0} {
            set outputs {}
            foreach pin [$design(pins) of [$design(pins) at instance $index]] {
                if {[$design(pins) at output $pin]} {
                    lappend outputs [Call ::sta::Instance_find_pin [Call ::sta::Pin_instance $end] [$design(pins) at port $pin]]
                }
            }
            dict set design(latches) $end [list $index $outputs]
        }
    }
}

# A dict from each of some endpoints to the worst slack of the paths that end there, and one to the
# instance that the worst starts at.
proc ::lt::opensta::OwnSlacks {pins kind} {
    lassign {} slacks starts
    foreach end [find_timing_paths -to $pins -path_delay $kind -group_path_count [llength $pins] -endpoint_path_count 1] {
        set pin [Call ::sta::PathEnd_pin $end]
        set slack [Finite [::sta::PathEnd_slack $end]]
        if {![dict exists $slacks $pin] || $slack < [dict get $slacks $pin]} {
            dict set slacks $pin $slack
            if {$kind eq "max" && [dict exists $::lt::opensta::design(latches) $pin]} {
                dict set starts $pin [Call ::sta::Pin_instance [Call ::sta::Path_pin [Call ::sta::Path_start_path [Call ::sta::PathEnd_path $end]]]]
            }
        }
    }
    list $slacks $starts
}

# A latch that borrows time shows a slack of 0, or what it cannot borrow, however late the path is that goes on behind it. So
# it gets that path's slack, and so does each latch that borrows before it. Gives a dict by data pin.
proc ::lt::opensta::BorrowedSlacks {slacks starts} {
    variable design
    lassign {} borrowed by_instance
    dict for {pin latch} $design(latches) {
        if {[dict exists $slacks $pin] && [dict get $slacks $pin] <= 0} {
            set worst Inf
            foreach {rise fall - -} [Slacks [lindex $latch 1]] {
                set worst [expr {min($worst, [Finite $rise], [Finite $fall])}]
            }
            if {[dict get $slacks $pin] < 0 || $worst == Inf} {
                set worst [expr {min($worst, [dict get $slacks $pin])}]
            }
            dict set borrowed $pin $worst
            dict lappend by_instance [Call ::sta::Pin_instance $pin] $pin
        }
    }
    for {lassign [list [dict keys $borrowed] 0] waiting next} {$next < [llength $waiting]} {incr next} {
        set slack [dict get $borrowed [set pin [lindex $waiting $next]]]
        foreach before [expr {[dict exists $by_instance [dict get $starts $pin]] ? [dict get $by_instance [dict get $starts $pin]] : ""}] {
            if {$slack < [dict get $borrowed $before]} {
                dict set borrowed $before $slack
                lappend waiting $before
            }
        }
    }
    return $borrowed
}

# The columns of the named endpoints, and a dict from the index of a pin to the setup slack that it
# has in place of the timer's. A pin that stands for others stands for those that were met at first:
# its own slack shows the rest.
proc ::lt::opensta::NamedEndpoints {is_first} {
    variable design
    lassign [list [dict merge {*}[dict values $design(ends)]]] pins columns patches
    if {![dict size $pins]} {
        return
    }
    lassign [OwnSlacks [dict keys $pins] max] slacks(setup_slack) starts
    lassign [OwnSlacks [dict keys $pins] min] slacks(hold_slack)
    dict for {pin slack} [BorrowedSlacks $slacks(setup_slack) $starts] {
        dict set patches [lindex [dict get $design(latches) $pin] 0] $slack
        if {$slack > 0} {
            dict set slacks(setup_slack) $pin $slack
        }
    }
    if {$is_first} {
        set design(first_slacks) [array get slacks]
    }
    dict for {index ends} $design(ends) {
        dict lappend columns pin $index
        foreach kind {setup_slack hold_slack} {
            set worst Inf
            foreach {end is_own} $ends {
                if {[dict exists $slacks($kind) $end]
                    && ($is_own || ![dict exists $design(first_slacks) $kind $end] || [dict get $design(first_slacks) $kind $end] >= 0)} {
                    set worst [expr {min($worst, [dict get $slacks($kind) $end])}]
                }
            }
            dict lappend columns $kind $worst
        }
    }
    list $columns $patches
}
