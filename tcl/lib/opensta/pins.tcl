# The part of the OpenSTA adapter that gives the library the timing of all pins, a run at a time.

namespace eval ::lt::opensta {
    # Up to this many loads, any estimate of a net's wires is about the same.
    variable small_net 5
}

# The keys of a timing that are runs of bytes: an lt_pin_timing for each pin that was read, and at
# first, where wires make the tables inexact, the arrival times.
proc ::lt::opensta::Timings {timed is_first} {
    variable design
    set wants_arrivals [expr {$is_first && $::lt::shell::block ne "" && $::lt::openroad::placed}]
    set doubtful [expr {$wants_arrivals ? [DoubtfulNets] : ""}]
    lassign {0} first timing
    lassign [NamedEndpoints $is_first] endpoints patches
    if {$endpoints ne ""} {
        dict set timing endpoints $endpoints
    }
    set patches [lsort -integer [dict keys [set patched $patches]]]
    for {set number 0} {$number < [$design(pin_runs) size]} {incr number} {
        set pins [PinRun $number]
        set wanted [lrange $timed $first [expr {$first + [llength $pins] - 1}]]
        if {$is_first} {
            lassign [FirstTimings $pins $wanted $first $doubtful] values arrivals
        } else {
            lassign [Timed $pins $wanted] values
        }
        set changes {}
        for {} {[llength $patches] && [set place [expr {[lindex $patches 0] - $first}]] < [llength $pins]} {set patches [lrange $patches 1 end]} {
            set slack [dict get $patched [lindex $patches 0]]
            lappend changes [expr {4 * $place}] $slack [expr {4 * $place + 1}] $slack
        }
        dict lappend timing pins [expr {$changes eq "" ? $values : [Patched $values $changes]}]
        if {[llength $doubtful]} {
            dict lappend timing arrivals $arrivals
        }
        incr first [llength $pins]
    }
    return $timing
}

# For each net: whether the library needs the arrival times at its loads. It knows the delays of a
# small net that no repeater drives.
proc ::lt::opensta::DoubtfulNets {} {
    namespace upvar ::lt::opensta design(net_loads) loads design(net_drivers) drivers design(pin_instances) instances small_net small_net
    upvar #0 ::lt::rebuffer::repeaters repeaters
    set doubtful {}
    foreach count $loads driver $drivers {
        lappend doubtful [expr {$count > $small_net || [info exists repeaters([lindex $instances $driver])]}]
    }
    return $doubtful
}

# As `Timed`, with slews. The library works those out itself, except on nets that it cannot change.
# With no `doubtful` nets at all, no arrival time is read.
proc ::lt::opensta::FirstTimings {pins timed first doubtful} {
    namespace upvar ::lt::opensta design design design(net_reasons) reasons propagated propagated ideal_clock ideal_clock
    set last [expr {$first + [llength $pins] - 1}]
    set has_arrivals [expr {[llength $doubtful] > 0}]
    lassign {} wanted places fixed slews clocks
    foreach wish $timed net [lrange $design(pin_nets) $first $last] output [lrange $design(pin_outputs) $first $last] {
        if {$net < 0 || [lindex $reasons $net] ne ""} {
            lappend places [llength $wanted]
            lappend fixed [lindex $pins [llength $wanted]]
        }
        lappend wanted [expr {$wish + 2 * ($has_arrivals && ($output || $net < 0 || [lindex $doubtful $net]))}]
    }
    foreach place $places vertex [Vertices $fixed] {
        set pin [expr {$first + $place}]
        if {$vertex in {"" NULL}} {
            continue
        } elseif {$propagated || ![dict exists $design(loose) $pin] || [dict get $design(loose) $pin] ne "clock"} {
            lappend slews [expr {4 * $place + 3}] [expr {max(0, [::sta::Vertex_slew $vertex rise max], [::sta::Vertex_slew $vertex fall max])}]
        } else {
            # The shell times the wires and gates of an ideal clock too, but uses none of that.
            lappend slews [expr {4 * $place + 3}] $ideal_clock(slew)
            lappend clocks [expr {2 * $place}] $ideal_clock(rise) [expr {2 * $place + 1}] Inf
        }
    }
    lassign [Timed $pins $wanted] values arrivals
    list [Patched $values $slews] [Patched $arrivals $clocks]
}

# Has the timer find all required times, once for each timing.
proc ::lt::opensta::FindRequireds {} {
    ::sta::find_requireds
    if {$::lt::opensta::cuts_paths && !$::lt::shell::has_requireds} {
        CompleteRequireds
        ::sta::find_requireds
    }
    set ::lt::shell::has_requireds 1
}

# OpenSTA finds required times backwards from the endpoints. It never comes to a pin whose paths
# are all cut further on, as by a false path, and leaves that required at time 0. Then the pin, and
# all that feed it, have slacks that no path has. To remove a data check that is not there changes
# nothing, but has the timer look at the pin.
proc ::lt::opensta::CompleteRequireds {} {
    set iterator [::sta::vertex_iterator]
    lassign {} vertices missed
    while {[set more [::sta::VertexIterator_has_next $iterator]] || [llength $vertices]} {
        if {$more && [llength [lappend vertices [Call ::sta::VertexIterator_next $iterator]]] < $::lt::opensta::instances_at_once} {
            continue
        }
        foreach vertex $vertices required [Map ::sta::Path_required [list [Map ::sta::vertex_worst_slack_path [list $vertices] max]]] {
            if {$required == 0} {
                lappend missed $vertex
            }
        }
        set vertices {}
    }
    $iterator finish
    foreach pin [Map ::sta::Vertex_pin [list $missed]] {
        ::sta::unset_data_check_cmd $pin rise $pin rise NULL max
    }
}

# Some doubles as bytes, with new values at some indices.
proc ::lt::opensta::Patched {bytes changes} {
    lassign {a*} form values
    foreach {index value} $changes {
        append form @[expr {8 * $index}]d
        lappend values $value
    }
    binary format $form $bytes {*}$values
}
