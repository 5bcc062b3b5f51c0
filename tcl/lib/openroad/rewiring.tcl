# Takes the detailed wires off the nets that have changed, and gives them guides for the router.
#
# That waits for the end of the run, so a net that is put back keeps its wires. A changed net keeps
# its guides, gets those of the nets that its pins came from, and a box to each pin that is new.
#
#   first_pins(NAME)   a net's pins when it was first touched, as of `WiredPins`
#   first_nets(PIN)    the name of the net that each of those was on
#   emptied(NAME)      a wired net that was removed. It stays until the end, since it may come back.

# All of a master that wires depend on: its size, its pins' shapes and its obstructions.
proc ::lt::shell::Outline {master} {
    variable outlines
    if {![info exists outlines($master)]} {
        set boxes [list obstruction [::odb::dbMaster_getObstructions $master]]
        foreach term [::odb::dbMaster_getMTerms $master] {
            foreach pin [$term getMPins] {
                lappend boxes [$term getName] [$pin getGeometry]
            }
        }
        set shapes [list [::odb::dbMaster_getWidth $master] [::odb::dbMaster_getHeight $master]]
        foreach {name own} $boxes {
            foreach box $own {
                if {[set layer [$box getTechLayer]] eq "NULL" || [$layer getType] in {ROUTING CUT}} {
                    lappend shapes [list $name $layer [$box xMin] [$box yMin] [$box xMax] [$box yMax]]
                }
            }
        }
        if {![info exists outlines([set shapes [lsort $shapes]])]} {
            set outlines($shapes) [array size outlines]
        }
        set outlines($master) $outlines($shapes)
    }
    return $outlines($master)
}

# A dict from each pin of a net, as a value that changes with its shapes or its place, to its handle.
proc ::lt::shell::WiredPins {net} {
    set pins {}
    foreach term [::odb::dbNet_getBTerms $net] {
        dict set pins [list [$term getName]] $term
    }
    foreach term [::odb::dbNet_getITerms $net] {
        set instance [$term getInst]
        dict set pins [list [[$term getMTerm] getName] [Outline [$instance getMaster]] [$instance getLocation] [$instance getOrient]] $term
    }
    return $pins
}

# In the database's units.
proc ::lt::shell::PinPoint {pin term} {
    lrange [expr {[llength $pin] == 1 ? [$term getFirstPinLocation] : [$term getAvgXY]}] 1 2
}

# The shortest tree on the pins of `WiredPins`: each edge as its two pins, and its length.
proc ::lt::shell::SpanningTree {pins} {
    lassign {} edges waiting
    dict for {pin term} $pins {
        lappend waiting [list $pin {*}[PinPoint $pin $term] Inf ""]
    }
    for {set next 0} {[llength $waiting]} {} {
        lassign [lindex $waiting $next] pin x y length from
        if {$from ne ""} {
            lappend edges $from $pin $length
        }
        lassign [list [lreplace $waiting $next $next] {} Inf] rest waiting least
        foreach other $rest {
            if {[set gap [expr {abs([lindex $other 1] - $x) + abs([lindex $other 2] - $y)}]] < [lindex $other 3]} {
                set other [lreplace $other 3 4 $gap $pin]
            }
            if {[lindex $other 3] < $least} {
                lassign [list [lindex $other 3] [llength $waiting]] least next
            }
            lappend waiting $other
        }
    }
    return $edges
}

# Runs before a net is changed, in a design whose routes do not follow by themselves.
proc ::lt::shell::NoteWiring {net} {
    variable first_pins
    variable first_nets
    variable routed
    variable guided
    variable extracted
    if {$net eq "NULL" || $routed || !$guided && !$extracted && [Db ::odb::dbNet_getWire $net] eq "NULL" && ![array exists first_pins]
        || [info exists first_pins([set name [::odb::dbNet_getName $net]])]} {
        return
    }
    set first_pins($name) [lsort [dict keys [set pins [WiredPins $net]]]]
    foreach pin $first_pins($name) {
        set first_nets($pin) $name
    }
    if {$extracted} {
        ::lt::openroad::NoteLoad $net $pins
    }
}

# The names of the nets that must be routed again.
proc ::lt::shell::ChangedWires {} {
    variable block
    variable first_pins
    variable emptied
    set names {}
    foreach name [lsort -dictionary [array names first_pins]] {
        if {![info exists emptied($name)] && [set net [$block findNet $name]] ne "NULL" && [lsort [dict keys [WiredPins $net]]] ne $first_pins($name)} {
            lappend names $name
        }
    }
    return $names
}

# Guides on some routing levels, for the cells of the router's grid that the box of two points touches.
proc ::lt::shell::AddGuides {net levels from to} {
    variable block
    set die [$block getDieArea]
    set tile [$block getGCellTileSize]
    foreach a $from b $to start [list [$die xMin] [$die yMin]] end [list [$die xMax] [$die yMax]] {
        # The last cell takes what is left of the die.
        set last [expr {max(($end - $start) / $tile - 1, 0)}]
        lappend lows [expr {$start + $tile * min(max(min($a, $b) - $start, 0) / $tile, $last)}]
        lappend highs [expr {[set cell [expr {max(max($a, $b) - $start, 0) / $tile}]] >= $last ? $end : $start + $tile * ($cell + 1)}]
    }
    set box [::odb::new_Rect {*}$lows {*}$highs]
    foreach level $levels {
        set layer [[$block getTech] findRoutingLayer $level]
        ::odb::dbGuide_create $net $layer $layer $box 0
    }
}

proc ::lt::shell::Unwire {} {
    variable block
    variable first_pins
    variable first_nets
    variable guided
    variable emptied
    set names [ChangedWires]
    array unset first_pins
    # Three layers have both directions and a way around.
    set lowest [expr {max([$block getMinRoutingLayer], 1)}]
    set top [expr {[$block getMaxRoutingLayer] < 1 ? [[$block getTech] getRoutingLayerCount] : [$block getMaxRoutingLayer]}]
    for {set level 1} {$level <= min($lowest + 2, $top)} {incr level} {
        lappend at_pins $level
    }
    foreach name [concat $names [array names emptied]] {
        set guides($name) [[$block findNet $name] getGuides]
    }
    foreach name $names {
        if {[set wire [[set net [$block findNet $name]] getWire]] ne "NULL"} {
            ::odb::dbWire_destroy $wire
        }
        if {!$guided} {
            continue
        }
        set pins [WiredPins $net]
        array unset sources
        dict for {pin term} $pins {
            set source($pin) [expr {[info exists first_nets($pin)] && [info exists guides($first_nets($pin))] ? $first_nets($pin) : ""}]
            if {$source($pin) eq ""} {
                set box [$term getBBox]
                AddGuides $net $at_pins [list [$box xMin] [$box yMin]] [list [$box xMax] [$box yMax]]
            } elseif {$source($pin) ne $name && [incr sources($source($pin))] == 1} {
                foreach guide $guides($source($pin)) {
                    ::odb::dbGuide_create $net [$guide getLayer] [$guide getLayer] [$guide getBox] 0
                }
            }
        }
        foreach {from to -} [SpanningTree $pins] {
            if {$source($from) eq "" || $source($from) ne $source($to)} {
                lassign [list [PinPoint $from [dict get $pins $from]] [PinPoint $to [dict get $pins $to]]] start end
                AddGuides $net [lrange $at_pins $lowest-1 end] $start $end
            }
        }
    }
    foreach name [lsort -dictionary [array names emptied]] {
        ::odb::dbNet_destroy $emptied($name)
        unset emptied($name)
    }
}
