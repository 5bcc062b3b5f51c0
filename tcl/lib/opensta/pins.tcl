# The part of the OpenSTA adapter that gives the library the timing of all pins, a run at a time.

namespace eval ::lt::opensta {
    # Up to this many loads, any estimate of a net's wires is about the same.
    variable small_net 5
    # About those of `instances_at_once`.
    variable pins_at_once 512
}

# The keys of a timing that are bytes: an lt_pin_timing for each pin that was read, and at first,
# where wires make the tables inexact, the arrival times.
proc ::lt::opensta::Timings {is_first} {
    variable design
    variable pins_at_once
    set wants_arrivals [expr {$is_first && $::lt::shell::block ne "" && $::lt::openroad::placed}]
    if {$wants_arrivals} {
        WishArrivals
    }
    array set fixed [expr {$is_first ? [ByRun [FixedPins]] : ""}]
    lassign [NamedEndpoints $is_first] endpoints patches
    array set patched [ByRun [dict keys $patches]]
    set bytes(pins) {}
    for {set first 0} {[llength [set pins [$design(pin_objects) range $first $pins_at_once]]]} {incr first $pins_at_once} {
        lassign [Timed $pins [$design(pins) range [expr {$is_first ? "wish" : "timed"}] $first $pins_at_once]] values arrivals
        lassign [Slews $pins $first [lappend fixed($first)]] changes clocks
        foreach pin [lappend patched($first)] {
            set place [expr {$pin - $first}]
            lappend changes [expr {4 * $place}] [dict get $patches $pin] [expr {4 * $place + 1}] [dict get $patches $pin]
        }
        append bytes(pins) [Patched $values $changes]
        if {$wants_arrivals} {
            append bytes(arrivals) [Patched $arrivals $clocks]
        }
    }
    dict merge [array get bytes] [expr {$endpoints eq "" ? "" : [list endpoints $endpoints]}]
}

# A dict from the first pin of each run to those of some indices that are in it.
proc ::lt::opensta::ByRun {indices} {
    variable pins_at_once
    set runs {}
    foreach index $indices {
        dict lappend runs [expr {$index - $index % $pins_at_once}] $index
    }
    return $runs
}

# Marks the pins whose arrival times the library needs. It knows the delays of a small net that no
# repeater drives.
proc ::lt::opensta::WishArrivals {} {
    namespace upvar ::lt::opensta design(pins) pins design(loose) loose small_net small_net
    lassign [list -1 [list -1 {*}[dict keys $loose]]] net nets
    foreach count [$pins loads] {
        incr net
        if {$count > $small_net} {
            lappend nets $net
        }
    }
    foreach {- repeater} [array get ::lt::rebuffer::repeaters] {
        if {[dict exists $repeater output]} {
            lappend nets [dict get $repeater output]
        }
    }
    $pins wish net $nets
    $pins wish output 1
}

# The pins whose slews the library needs: those on nets that it cannot change.
proc ::lt::opensta::FixedPins {} {
    variable design
    $design(pins) find net [list -1 {*}[dict keys $design(loose)] {*}[dict keys $design(net_reasons)]]
}

# For some of a run of pins: the changes that put their slews in its timings, and those that put an
# ideal clock in its arrival times.
proc ::lt::opensta::Slews {pins first indices} {
    namespace upvar ::lt::opensta design design propagated propagated ideal_clock ideal_clock
    lassign {} fixed slews clocks
    foreach pin $indices {
        lappend fixed [lindex $pins [expr {$pin - $first}]]
    }
    foreach pin $indices vertex [Vertices $fixed] {
        lassign [list [expr {$pin - $first}] [$design(pins) at net $pin]] place net
        if {$vertex in {"" NULL}} {
            continue
        } elseif {$propagated || $net > -2 || [lindex [dict get $design(loose) $net] 0] ne "clock"} {
            lappend slews [expr {4 * $place + 3}] [expr {max(0, [::sta::Vertex_slew $vertex rise max], [::sta::Vertex_slew $vertex fall max])}]
        } else {
            # The shell times the wires and gates of an ideal clock too, but uses none of that.
            lappend slews [expr {4 * $place + 3}] $ideal_clock(slew)
            lappend clocks [expr {2 * $place}] $ideal_clock(rise) [expr {2 * $place + 1}] Inf
        }
    }
    list $slews $clocks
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
