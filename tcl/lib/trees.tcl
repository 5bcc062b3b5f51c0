# Buffer trees as lt::rebuffer sees them: finding them in the design, and changing one for another.
#
# A tree is a gate's output with all the buffers and inverters behind it. It is a dict:
#   driver   its pin                 level    for the order of work
#   sinks    {pins inverted} each    anchor   the net of the design's ports in it, or ""
#   wiring   how it is wired now     first    how it was wired at the start
# A wiring is {root NET cells {{instance cell input output} ...} feeds {NET for each sink}}, with
# parents first among the cells.
#
# A port cannot move to another net. So the output ports of a net are one sink, only one net of a
# tree has ports, and whatever cell drives them takes over that net.

namespace eval ::lt::trees {
    variable count 0
}

# The trees of the editable `nets`. Instances of `cells` become part of a tree.
proc ::lt::trees::find {nets cells} {
    set order {}
    dict for {name net} $nets {
        lappend order [list $name [dict get $net level]]
        set instance [lindex [dict get $net driver] 0]
        if {$instance ne "" && [dict exists $cells [set cell [::lt::shell::removable_cell $instance]]]} {
            set repeaters($instance) [list $cell $name]
        }
    }
    set trees {}
    foreach entry [lsort -integer -index 1 $order] {
        lassign $entry root level
        if {[info exists taken($root)]} {
            continue
        }
        set tree [dict create driver [dict get $nets $root driver] level $level sinks {} anchor ""]
        set wiring [dict create root $root cells {} feeds {}]
        set anchored [expr {[lindex [dict get $tree driver] 0] eq "" || [Ports $nets $root] ne ""}]
        set waiting [list $root 0]
        for {set next 0} {$next < [llength $waiting]} {incr next 2} {
            lassign [lrange $waiting $next $next+1] net inverted
            set taken($net) 1
            set groups {}
            foreach pin [dict get $nets $net loads] {
                set instance [lindex $pin 0]
                if {$instance eq ""} {
                    continue
                }
                if {[info exists repeaters($instance)]} {
                    lassign $repeaters($instance) cell output
                    set has_ports [expr {[Ports $nets $output] ne ""}]
                    if {![info exists taken($output)] && !($has_ports && $anchored)} {
                        set anchored [expr {$anchored || $has_ports}]
                        dict lappend wiring cells [list $instance $cell $net $output]
                        lappend waiting $output [expr {$inverted != [dict get $cells $cell inverting]}]
                        continue
                    }
                }
                lappend groups [list $pin]
            }
            if {[Ports $nets $net] ne ""} {
                lappend groups [Ports $nets $net]
                dict set tree anchor $net
            }
            foreach pins $groups {
                dict lappend tree sinks [list $pins $inverted]
                dict lappend wiring feeds $net
            }
        }
        lappend trees [dict replace $tree wiring $wiring first $wiring]
    }
    return $trees
}

proc ::lt::trees::Ports {nets net} {
    lsearch -all -inline -exact -index 0 [dict get $nets $net loads] ""
}

proc ::lt::trees::Fresh {kind} {
    variable count
    while {[::lt::shell::is_taken [set name lt_$kind[incr count]]]} {}
    return $name
}

# The wiring for the `nodes` that lt::buffer_net gave. A sink that is not among them is fed by the
# driver.
proc ::lt::trees::wiring {tree nodes} {
    set root [dict get $tree first root]
    set anchor [dict get $tree anchor]
    set sources [lrepeat [llength [dict get $tree sinks]] ""]
    foreach node $nodes {
        if {[dict get $node sink] ne ""} {
            lset sources [dict get $node sink] [dict get $node source]
        }
    }
    set net() [expr {$root eq $anchor ? [Fresh net] : $root}]
    if {$anchor ne ""} {
        set net([lindex $sources [lsearch -exact -index {0 0 0} [dict get $tree sinks] ""]]) $anchor
    }
    set wiring [dict create root $net() cells {} feeds {}]
    set index -1
    foreach node $nodes {
        incr index
        if {[dict get $node cell] ne ""} {
            if {![info exists net($index)]} {
                set net($index) [Fresh net]
            }
            set input $net([dict get $node source])
            dict lappend wiring cells [list [Fresh buf] [dict get $node cell] $input $net($index)]
        }
    }
    foreach source $sources {
        dict lappend wiring feeds $net($source)
    }
    return $wiring
}

# The nets of a wiring, as a dict of zeros.
proc ::lt::trees::nets {wiring} {
    set nets [dict create [dict get $wiring root] 0]
    foreach cell [dict get $wiring cells] {
        dict set nets [lindex $cell 3] 0
    }
    return $nets
}

# The commands of lt::shell that turn one wiring of a tree into another.
proc ::lt::trees::edits {tree old new} {
    set edits {}
    if {$old eq $new} {
        return $edits
    }
    set old_nets [nets $old]
    set new_nets [nets $new]
    foreach cell [dict get $old cells] {
        lappend edits [list remove_cell [lindex $cell 0]]
    }
    foreach net [dict keys [dict remove $new_nets {*}[dict keys $old_nets]]] {
        lappend edits [list add_net $net]
    }
    if {[dict get $old root] ne [dict get $new root]} {
        lappend edits [list connect [dict get $tree driver] [dict get $new root]]
    }
    foreach sink [dict get $tree sinks] before [dict get $old feeds] after [dict get $new feeds] {
        if {$before ne $after} {
            lappend edits [list connect [lindex $sink 0 0] $after]
        }
    }
    foreach cell [dict get $new cells] {
        lappend edits [list add_cell {*}$cell]
    }
    foreach net [dict keys [dict remove $old_nets {*}[dict keys $new_nets]]] {
        lappend edits [list remove_net $net]
    }
    return $edits
}
