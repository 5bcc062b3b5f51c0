# The placer's padding, in sites. It has no command that gives that, so it is noted as it is set.

# A dict from the index of each instance that has its own padding to that, left and right.
proc ::lt::openroad::InstancePaddings {} {
    variable cells
    upvar #0 ::lt::opensta::noted(padding) noted
    lassign {-1} index found
    foreach cell [expr {[dict keys $noted *dbInst] eq "" ? "" : [Items $cells]}] {
        incr index
        if {[dict exists $noted $cell]} {
            dict set found $index [dict get $noted $cell]
        }
    }
    return $found
}

# Of a master, or of an instance of it. `usual` is that of all cells.
proc ::lt::openroad::PaddingOf {master usual {instance ""}} {
    upvar #0 ::lt::opensta::noted(padding) noted
    if {$master eq "NULL" || ![::odb::dbMaster_isCore $master] || [::odb::dbMaster_getType $master] eq "CORE_SPACER"} {
        return {0 0}
    }
    foreach key [list $instance $master] {
        if {[dict exists $noted $key]} {
            return [dict get $noted $key]
        }
    }
    return $usual
}

# The gap between the two cells that are nearest in a row, the index of the right one, and its x.
# With none, or as soon as two touch, it is empty.
proc ::lt::openroad::NearestNeighbours {corners} {
    variable unit
    variable cells
    lassign {-1} index spans
    while {[llength [set run [$cells range [expr {$index + 1}] $::lt::opensta::instances_at_once]]]} {
        set widths [Get dbMaster_getWidth [Get dbInst_getMaster $run]]
        binary scan $corners @[expr {16 * ($index + 1)}]d[expr {2 * [llength $widths]}] values
        foreach {x y} $values width $widths {
            incr index
            if {$width ne ""} {
                set x [expr {round($x / $unit)}]
                if {[info exists ends($x,$y)] || [info exists starts([expr {$x + $width}],$y)]} {
                    return
                }
                set starts($x,$y) [set ends([expr {$x + $width}],$y) 1]
                dict lappend spans $y [list $x $width $index]
            }
        }
    }
    set nearest {}
    foreach row [dict values $spans] {
        set end ""
        foreach span [lsort -integer -index 0 $row] {
            lassign $span x width index
            if {$end ne "" && ($nearest eq "" || $x - $end < [lindex $nearest 0]) && ($x < $end || [::odb::dbInst_getPlacementStatus [$cells at $index]] eq "PLACED")} {
                set nearest [list [expr {$x - $end}] $index $x]
            }
            set end [expr {$x + $width}]
        }
    }
    expr {$nearest ne "" && [lindex $nearest 0] > 0 ? $nearest : ""}
}

# The padding of all cells. If that may have been set before the package was loaded, and no two
# cells touch, the placer is asked: one cell is put ever further from its neighbour until that is legal.
proc ::lt::openroad::GlobalPadding {corners} {
    variable cells
    upvar #0 ::lt::opensta::noted(padding) noted
    if {[dict exists $noted global]} {
        return [dict get $noted global]
    } elseif {[set nearest [NearestNeighbours $corners]] eq "" || ![IsLegal]} {
        return {0 0}
    }
    lassign $nearest gap index x
    set site [lindex [Rows] 0 3]
    set y [lindex [::odb::dbInst_getLocation [set cell [$cells at $index]]] 1]
    for {set sites 0} {$sites * $site < $gap} {incr sites} {
        ::odb::dbInst_setLocation $cell [expr {$x - $gap + $sites * $site}] $y
        if {[IsLegal]} {
            break
        }
    }
    ::odb::dbInst_setLocation $cell $x $y
    # The checks that failed have left markers.
    if {$sites && [set markers [$::lt::shell::block findMarkerCategory DPL]] ne "NULL"} {
        ::odb::dbMarkerCategory_destroy $markers
    }
    list [expr {$sites / 2}] [expr {$sites - $sites / 2}]
}

proc ::lt::openroad::IsLegal {} {
    Quietly {DPL 3 DPL 4 DPL 5 DPL 6 DPL 11} check_placement
}
