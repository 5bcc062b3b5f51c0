# What lt::rebuffer asks of the library for one tree.
#
# A proposal is a wiring, the slack that the shell must confirm for it, and the predicted slack.
# It is made from the tree's slack and those of its sinks.
#
# A sink's required time is its slack in the shell plus its arrival under the library's model of
# the present tree. So the model is exact for that tree, and its errors touch only the change.

namespace eval ::lt::rebuffer {}

# The fastest wiring, for a tree whose slack is below `near`.
proc ::lt::rebuffer::Faster {k near tree slack slacks} {
    variable run
    if {$slack >= $near} {
        return
    }
    set result [Ask $tree $slacks -k $k]
    if {$result ne "" && [dict get $result slack] > $slack + 0.002 * $run(branch_delay)} {
        list [::lt::trees::wiring $tree [dict get $result nodes]] $slack [dict get $result slack]
    }
}

# The smallest wiring that keeps the slack `goal`, and gives up at most `allowance` of any more.
# No sink is to end with a negative slack that is below its first one.
proc ::lt::rebuffer::Smaller {goal allowance tree slack slacks} {
    variable run
    if {$slack < $goal - 0.01 * $run(branch_delay)} {
        return [Faster 4 Inf $tree $slack $slacks]
    }
    # Cells on a net with no constraint are there for some other reason than setup time.
    if {[dict get $tree wiring cells] eq "" || $slack == Inf} {
        return
    }
    set spares {}
    foreach own $slacks floor [dict get $tree floors] {
        lappend spares [expr {$own - max($goal, $floor)}]
    }
    set spare [::tcl::mathfunc::min {*}$spares]
    set target [expr {$allowance == Inf ? 0 : max(0, $spare - $allowance)}]
    # The bias is by how much the model was wrong in changes that were undone.
    set result [Ask $tree $spares -target [expr {$target + [dict get $tree bias]}]]
    if {$result eq ""} {
        return
    }
    set smaller [expr {[dict get $result area] < [Area [dict get $tree wiring]]}]
    set mends [expr {[dict get $result slack] > $spare + 0.01 * $run(branch_delay) && $spare < 0}]
    if {$mends || $smaller && [dict get $result slack] >= min($target, $spare)} {
        list [::lt::trees::wiring $tree [dict get $result nodes]] [expr {min($goal, $slack)}] \
            [expr {$goal + [dict get $result slack]}]
    }
}

proc ::lt::rebuffer::SinkSlacks {tree shifts} {
    set slacks {}
    foreach sink [dict get $tree sinks] {
        set gate [lindex $sink 0 0 0]
        set shift [expr {[dict exists $shifts $gate] ? [dict get $shifts $gate] : 0}]
        lappend slacks [expr {[Slack [lindex $sink 0]] + $shift}]
    }
    return $slacks
}

# Buffers the tree anew, given what slack each sink is to be taken to have now.
proc ::lt::rebuffer::Ask {tree slacks args} {
    variable run
    # The driver's table is mostly that of its more critical edge.
    lassign [::lt::shell::slacks [dict get $tree driver]] rise fall
    set weight [expr {$rise == $fall ? 0.5 : 0.5 + ($fall - $rise) / $run(branch_delay)}]
    set cell [Blend [dict get $tree cell] [expr {max(0, min(1, $weight))}]]
    set sinks {}
    set index -1
    foreach sink [dict get $tree sinks] load [dict get $tree loads] slack $slacks \
        arrival [Arrivals $tree $cell] {
        lassign $sink pins inverted
        incr index
        # An output that is wired straight to an input cannot be buffered.
        if {[lindex $pins 0 0] ne "" || [lindex [dict get $tree driver] 0] ne ""} {
            lappend sinks [list name $index required [expr {$slack + $arrival}] capacitance $load \
                inverted $inverted]
        }
    }
    if {$sinks ne ""} {
        ::lt::buffer_net {*}$run(model) -engine $run(-engine) {*}$args [list cell $cell] $sinks
    }
}

# The arrival at each sink of the tree as it is, in the library's model.
proc ::lt::rebuffer::Arrivals {tree driving_cell} {
    variable run
    set wiring [dict get $tree wiring]
    set load [::lt::trees::nets $wiring]
    foreach net [dict get $wiring feeds] pin [dict get $tree loads] {
        dict set load $net [expr {[dict get $load $net] + $pin}]
    }
    foreach instance [dict get $wiring cells] {
        lassign $instance - cell net
        dict set load $net [expr {[dict get $load $net] + [dict get $run(cells) $cell capacitance]}]
    }
    set root [dict get $wiring root]
    set arrival($root) [StageDelay $driving_cell [dict get $load $root]]
    foreach instance [dict get $wiring cells] {
        lassign $instance - cell input output
        set delay [StageDelay [dict get $run(cells) $cell] [dict get $load $output]]
        set arrival($output) [expr {$arrival($input) + $delay}]
    }
    set arrivals {}
    foreach net [dict get $wiring feeds] {
        lappend arrivals $arrival($net)
    }
    return $arrivals
}

# An unconstrained sink gets no buffer, so its arrival is the delay of the cell alone.
proc ::lt::rebuffer::StageDelay {cell load} {
    variable run
    set driver [list cell [dict remove $cell max_load max_fanout]]
    set sink [list required Inf capacitance $load]
    set result [::lt::buffer_net {*}$run(model) $driver [list $sink]]
    dict get [lindex [dict get $result nodes] end] arrival
}
