# The part of the OpenSTA adapter that asks how signals behave. The shell is slow to work that out,
# so it is only asked when power has a price.

namespace eval ::lt::opensta {
    # The instances of each cell whose leakage is asked for.
    variable most_samples 32
}

# The transitions a second of each pin that drives a net, or has none that is timed.
proc ::lt::opensta::Activities {} {
    variable design
    variable pins_at_once
    if {![Has activities]} {
        Refuse "dynamic power has a price, but OpenSTA [::sta::version] gives no activities"
    }
    Account {}
    set gone [dict create]
    foreach key [array names ::lt::rebuffer::is cell,*] {
        dict set gone [string range $key 5 end] 1
    }
    if {[dict size $gone]} {
        ForgetActivities
    }
    set activities {}
    while {[llength [set run [$design(pin_objects) range [set first [llength $activities]] $pins_at_once]]]} {
        set pins {}
        foreach pin $run output [$design(pins) range output $first $pins_at_once] net [$design(pins) range net $first $pins_at_once] \
            instance [$design(pins) range instance $first $pins_at_once] {
            if {($output || $net < 0) && ![dict exists $gone $instance]} {lappend pins $pin} else {lappend pins ""}
        }
        foreach answer [Map ::sta::pin_property [list $pins] activity] {
            if {[string is double -strict [lindex $answer 0]]} {lappend activities [lindex $answer 0]} else {lappend activities 0}
        }
    }
    return $activities
}

# The shell keeps the activities that it has worked out, even after edits. It forgets them when one
# is unset, so that is done for a pin that is sure to have none: that of a new cell.
proc ::lt::opensta::ForgetActivities {} {
    namespace upvar ::lt::rebuffer is is was was run run
    foreach key [expr {![Has activity_reset] ? "" : [array names is cell,*]}] {
        if {$was($key) eq "" && $is($key) ne ""} {
            set port [lindex [RepeaterPins [dict get [lindex $run(masters) [lindex $is($key) 0]] name]] 0]
            if {[set pin [::sta::find_pin [NameOf cell [string range $key 5 end]]/$port]] ne "NULL"} {
                return [::sta::unset_power_pin_activity $pin]
            }
        }
    }
}

# Liberty gives leakage by state, and the library takes every signal to be high half of the time.
# The shell knows better, so each family of cells is scaled to what it finds for some instances.
proc ::lt::opensta::MatchLeakage {} {
    variable design
    variable masters
    variable most_samples
    set index -1
    foreach cell [lrange $design(instance_cells) 0 end-$design(port_count)] {
        incr index
        if {[incr counts($cell)] <= $most_samples && ![dict exists $masters $cell black_box]} {
            dict lappend samples $cell [$design(instance_objects) at $index]
        }
    }
    set corner [expr {[Has scenes] ? [::sta::cmd_scene] : [::sta::cmd_corner]}]
    dict for {cell objects} [expr {[info exists samples] ? $samples : ""}] {
        set sum 0
        foreach powers [Map ::sta::instance_power [list $objects] $corner] {
            set sum [expr {$sum + [lindex $powers 2]}]
        }
        lappend found([Kin $cell]) [expr {$counts($cell) * $sum / [llength $objects]}]
        lappend own([Kin $cell]) [expr {$counts($cell) * [dict get $masters $cell leakage]}]
    }
    foreach cell [dict keys $masters] {
        if {[info exists own([set kin [Kin $cell]])] && [set whole [tcl::mathop::+ {*}$own($kin)]] > 0} {
            set scale [expr {[tcl::mathop::+ {*}$found($kin)] / $whole}]
            dict set masters $cell leakage [expr {[Rounded $scale] * [dict get $masters $cell leakage]}]
        }
    }
}

# The same for all cells that may take each other's place.
proc ::lt::opensta::Kin {cell} {
    set master [dict get $::lt::opensta::masters $cell]
    if {[IsRepeater $master]} {
        return "role [dict get $master role]"
    }
    expr {[dict get $master family] ? "family [dict get $master family]" : $cell}
}
