# What the OpenSTA adapter takes from OpenROAD's database: positions, wires, rows, and marks.

namespace eval ::lt::openroad {
    namespace path {::lt::shell ::lt::opensta}
    # Whether the standard cells have positions, and the micrometres in a database unit.
    variable placed 0
    variable unit 1
    # The instances whose pins must stay on their nets.
    variable anchored {}
}

# Gives the cells that `set_dont_use` bars.
proc ::lt::openroad::Prepare {} {
    namespace upvar ::lt::shell block block
    variable unit [expr {1.0 / [$block getDbUnitsPerMicron]}]
    variable placed 0
    foreach instance [$block getInsts] {
        if {[set placed [expr {[$instance isPlaced] && ![$instance isFixed] && [$instance isCore]}]]} {
            break
        }
    }
    catch {rename ::lt::openroad::place_cell {}}
    if {$placed} {
        interp alias {} ::lt::openroad::place_cell {} ::lt::shell::Place
    }
    if {$placed && ![::est::have_estimated_parasitics] && [lindex [WireRC] end] > 0} {
        set routed 0
        foreach net [array names ::lt::shell::nets] {
            incr routed [expr {[::rsz::sum_parasitic_network_resist $::lt::shell::nets($net)] > 0}]
        }
        if {!$routed} {
            Refuse "the design is placed, but its wires are not timed: run estimate_parasitics -placement first"
        }
    }
    lrange [split [string trim [string map {" " ""} [Said report_dont_use]]] \n] 1 end
}

# Ohms and farads a micrometre, in the worst corner.
proc ::lt::openroad::WireRC {} {
    set most {0 0}
    foreach corner [Corners] {
        foreach index {0 1} kind {resistance capacitance} {
            set value [::lt::rebuffer::Rounded [expr {1e-6 * [::est::wire_signal_$kind $corner]}]]
            lset most $index [expr {max($value, [lindex $most $index])}]
        }
    }
    return $most
}

proc ::lt::openroad::position {pin} {
    variable unit
    set object [Pin $pin]
    lassign [expr {[lindex $pin 0] eq "" ? [[::sta::sta_to_db_port [$object port]] getFirstPinLocation]
        : [::odb::dbITerm_getAvgXY [::sta::sta_to_db_pin $object]]}] - x y
    list [expr {$x * $unit}] [expr {$y * $unit}]
}

proc ::lt::openroad::BoxOf {box} {
    list [$box xMin] [$box yMin] [$box xMax] [$box yMax]
}

# A box in micrometres, grown by `by` on each side.
proc ::lt::openroad::Grown {corners by} {
    variable unit
    set grown {}
    foreach value $corners sign {-1 -1 1 1} {
        lappend grown [expr {($value + $sign * $by) * $unit}]
    }
    return $grown
}

# The options of lt::buffer_net that describe the wire, and where a cell's middle may be.
proc ::lt::openroad::floorplan {} {
    variable placed
    namespace upvar ::lt::shell block block rows rows
    if {!$placed} {
        return
    }
    lassign [expr {[::est::have_estimated_parasitics] ? [WireRC] : {0 0}}] ohms farads
    set boxes {}
    foreach blockage [$block getBlockages] {
        lappend boxes [BoxOf [$blockage getBBox]]
    }
    foreach instance [$block getInsts] {
        if {[::odb::dbInst_isBlock $instance] && [$instance isPlaced]} {
            set halo [expr {[$instance getHalo] eq "NULL" ? {0 0 0 0} : [BoxOf [$instance getHalo]]}]
            set box {}
            foreach value [BoxOf [$instance getBBox]] more $halo sign {-1 -1 1 1} {
                lappend box [expr {$value + $sign * $more}]
            }
            lappend boxes $box
        }
    }
    foreach region [$block getRegions] {
        foreach box [$region getBoundaries] {
            lappend boxes [BoxOf $box]
        }
    }
    set core [BoxOf [$block getCoreArea]]
    lappend boxes {*}[RowlessBoxes $core]
    # Half a row, and a little more: a middle that is this far from a box stays clear of it when
    # the cell is put on its row.
    set clearance [expr {0.6 * $rows(height)}]
    set blockages {}
    foreach box $boxes {
        lappend blockages [Grown $box $clearance]
    }
    list -wire_resistance $ohms -wire_capacitance $farads -blockages $blockages -region [Grown $core [expr {-0.5 * $rows(height)}]]
}

# The parts of the core that no row covers.
proc ::lt::openroad::RowlessBoxes {core} {
    lassign $core left bottom right top
    set boxes {}
    lassign [list $right $bottom $bottom] x y above
    foreach row [concat [Rows] [list [list $top $left $right]]] {
        lassign $row row_y first end
        if {$row_y >= $above} {
            lappend boxes [list $x $y $right $above] [list $left $above $right $row_y]
            lassign [list $left $row_y [expr {$row_y + $::lt::shell::rows(height)}]] x y above
        }
        lappend boxes [list $x $y $first $above]
        set x [expr {max($x, $end)}]
    }
    set real {}
    foreach box $boxes {
        if {[lindex $box 0] < [lindex $box 2] && [lindex $box 1] < [lindex $box 3]} {
            lappend real $box
        }
    }
    return $real
}

proc ::lt::openroad::anchored_instances {} {
    return $::lt::openroad::anchored
}

# Adds the database's marks to what is pinned. `all` are the nets that could be edited.
proc ::lt::openroad::PinMarked {all} {
    variable placed
    variable anchored {}
    namespace upvar ::lt::shell nets nets instances instances block block
    namespace upvar ::lt::opensta pinned pinned
    set regions [expr {[$block getRegions] ne ""}]
    foreach {name instance} [array get instances] {
        set own [::sta::sta_to_db_inst $instance]
        if {[::odb::dbInst_isDoNotTouch $own]} {
            dict set anchored $name [set pinned(instance,$name) dont_touch]
        } elseif {$placed && ![::odb::dbInst_isPlaced $own]} {
            set spoilt($name) unplaced
        } elseif {$regions && ([$own getRegion] ne "NULL" || [$own getGroup] ne "NULL")} {
            set spoilt($name) region
        } elseif {[::odb::dbInst_isFixed $own] && [::sta::Instance_liberty_cell $instance] ne "NULL"} {
            set pinned(instance,$name) fixed
        }
    }
    dict for {name net} $all {
        set own [::sta::sta_to_db_net $nets($name)]
        if {[::odb::dbNet_isDoNotTouch $own] || [::odb::dbNet_isSpecial $own]} {
            set pinned(net,$name) dont_touch
        } elseif {[::odb::dbNet_getWire $own] ne "NULL" || [::odb::dbNet_getGuides $own] ne ""} {
            set pinned(net,$name) routed
        } elseif {[::odb::dbNet_getNonDefaultRule $own] ne "NULL" || [::odb::dbNet_isConnectedByAbutment $own]} {
            set pinned(net,$name) wiring_rule
        }
        foreach port [expr {$placed ? [::odb::dbNet_getBTerms $own] : ""}] {
            if {![lindex [$port getFirstPinLocation] 0]} {
                set pinned(net,$name) unplaced
            }
        }
        foreach pin [expr {[array exists spoilt] ? [linsert [dict get $net loads] 0 [dict get $net driver]] : ""}] {
            if {[info exists spoilt([lindex $pin 0])]} {
                set pinned(net,$name) $spoilt([lindex $pin 0])
            }
        }
    }
}

# A line for each timing, once the run has gone on for some seconds.
proc ::lt::openroad::progress {pass seconds worst broken} {
    if {$seconds >= 3} {
        ::utl::report [format "lt::rebuffer: timing %d after %.0f s: worst slack %.4g, %d broken limits" \
            $pass $seconds [expr {$worst / [time_unit]}] $broken]
    }
}
