# What the OpenSTA adapter takes from OpenROAD's floorplan: rows, regions, obstacles and padding.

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

# The hard blockages, and the macros with their halos.
proc ::lt::openroad::Blockages {} {
    namespace upvar ::lt::shell block block
    set boxes {}
    foreach blockage [$block getBlockages] {
        if {![$blockage isSoft]} {
            lappend boxes [BoxOf [$blockage getBBox]]
        }
    }
    set all [Call ::odb::dbBlock_getInsts $block]
    foreach instance $all is_macro [Get dbInst_isBlock $all] {
        if {!$is_macro || ![::odb::dbInst_isPlaced $instance]} {
            continue
        }
        set halo [::odb::dbInst_getHalo $instance]
        set sides [expr {$halo eq "NULL" || [Has soft_halos] && [$halo isSoft] ? {0 0 0 0}
            : [BoxOf [expr {![Has turned_halos] ? $halo : [::odb::dbInst_getTransformedHalo $instance]}]]}]
        set box {}
        foreach value [BoxOf [::odb::dbInst_getBBox $instance]] more $sides sign {-1 -1 1 1} {
            lappend box [expr {$value + $sign * $more}]
        }
        lappend boxes $box
    }
    return $boxes
}

# A dict from each region to its boxes.
proc ::lt::openroad::Regions {} {
    set regions {}
    foreach region [$::lt::shell::block getRegions] {
        foreach box [$region getBoundaries] {
            dict lappend regions $region [BoxOf $box]
        }
    }
    return $regions
}

# The box of an instance, or with no name that of the die. It is empty if nothing is placed.
proc ::lt::openroad::outline {{name ""}} {
    variable placed
    if {$placed} {
        BoxOf [expr {$name eq "" ? [$::lt::shell::block getDieArea] : [::odb::dbInst_getBBox [DbInstance $name]]}]
    }
}

# The options of lt::buffer_net that describe the wire, and where a cell's middle may be.
proc ::lt::openroad::floorplan {} {
    variable placed
    namespace upvar ::lt::shell block block rows rows
    if {!$placed} {
        return
    }
    lassign [expr {[::est::have_estimated_parasitics] || $::lt::shell::extracted ? [WireRC] : {0 0}}] ohms farads
    set boxes [concat [Blockages] {*}[dict values [Regions]]]
    set core [BoxOf [expr {[Rows] eq "" ? [$block getDieArea] : [$block getCoreArea]}]]
    if {[Rows] ne ""} {
        lappend boxes {*}[RowlessBoxes $core]
    }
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

# The columns of the rows, each cut where a region starts or ends. Regions are numbered from 1.
proc ::lt::openroad::RowColumns {regions} {
    variable unit
    set columns {}
    foreach row [Rows] {
        lassign $row y first end site orientation
        set height $::lt::shell::rows(height)
        lassign [list {} 0 [expr {($end - $first) / $site}]] spans number sites
        foreach boxes [dict values $regions] {
            incr number
            foreach box $boxes {
                lassign $box x0 y0 x1 y1
                if {$y0 < $y + $height && $y1 > $y && $x0 < $end && $x1 > $first} {
                    # A site that a region only partly covers is of use to no cell.
                    lassign [list [expr {max($x0 - $first, 0)}] [expr {min($x1 - $first, $sites * $site)}]] left right
                    lappend spans [list [expr {$left / $site}] [expr {($left + $site - 1) / $site}] [expr {$right / $site}] \
                        [expr {($right + $site - 1) / $site}] [expr {$y0 <= $y && $y1 >= $y + $height ? $number : -1}]]
                }
            }
        }
        set done 0
        foreach span [linsert [lsort -integer -index 0 $spans] end [list $sites $sites $sites $sites -1]] {
            lassign $span before from to after number
            foreach {from to number} [list $done $before 0 [expr {max($from, $done)}] $to $number] {
                if {$from < $to && $number >= 0} {
                    foreach key {x y site_width height} value [list [expr {$first + $from * $site}] $y $site $height] {
                        dict lappend columns $key [expr {$value * $unit}]
                    }
                    dict lappend columns sites [expr {$to - $from}]
                    dict lappend columns region $number
                    dict lappend columns flipped [expr {$orientation in {MX R180}}]
                }
            }
            set done [expr {max($done, $after)}]
        }
    }
    return $columns
}

# The x and y of each instance's lower left corner, as bytes. Ports are at 0, 0.
proc ::lt::openroad::Locations {} {
    variable unit
    variable cells
    set length $::lt::opensta::instances_at_once
    for {lassign {0} first bytes} {$first < [$cells size]} {incr first $length} {
        append bytes [Scaled [Get dbInst_getLocation [$cells range $first $length]] $unit]
    }
    binary format a[expr {16 * [llength $::lt::opensta::design(instance_cells)]}] $bytes
}

# The placement as tcl/src/design.c reads it.
proc ::lt::openroad::Placement {masters} {
    variable unit
    variable cells
    namespace upvar ::lt::opensta design design
    set site [lindex [Rows] 0 3]
    set regions [Regions]
    set corners [Locations]
    set padding [GlobalPadding $corners]
    lassign {} footprints obstacles paddings
    dict for {index sides} [InstancePaddings] {
        foreach key {instance left right} value [list $index {*}[PaddingOf [::odb::dbInst_getMaster [$cells at $index]] $padding [$cells at $index]]] {
            dict lappend paddings $key $value
        }
    }
    foreach master $masters {
        set own [DbMaster [dict get $master name]]
        set size [expr {$own eq "NULL" ? {0 0} : [list [expr {[$own getWidth] * $unit}] [expr {[$own getHeight] * $unit}]]}]
        foreach key {width height left_padding right_padding} value [concat $size [PaddingOf $own $padding]] {
            dict lappend footprints $key $value
        }
    }
    set numbers [lrepeat [llength $design(instance_cells)] 0]
    if {$regions ne ""} {
        set index -1
        foreach grouped [Get dbGroup_getRegion [GetEach dbInst_getGroup $cells]] direct [GetEach dbInst_getRegion $cells] {
            lset numbers [incr index] [expr {1 + [lsearch -exact [dict keys $regions] [expr {$grouped eq "NULL" ? $direct : $grouped}]]}]
        }
    }
    set boxes [Blockages]
    foreach other [Map ::sta::sta_to_db_inst [list $design(others)]] {
        if {[::odb::dbInst_isPlaced $other]} {
            lassign [PaddingOf [::odb::dbInst_getMaster $other] $padding $other] left right
            lassign [BoxOf [::odb::dbInst_getBBox $other]] x0 y0 x1 y1
            lappend boxes [list [expr {$x0 - $left * $site}] $y0 [expr {$x1 + $right * $site}] $y1]
        }
    }
    foreach box $boxes {
        foreach key {x0 y0 x1 y1} value [Grown $box 0] {
            dict lappend obstacles $key $value
        }
    }
    dict create rows [RowColumns $regions] footprints $footprints places [dict create region $numbers points $corners] \
        obstacles $obstacles paddings $paddings no_single_gaps [expr {![HasOneSiteMaster $site]}]
}

# Without one, the placer allows no gap of one site.
proc ::lt::openroad::HasOneSiteMaster {site} {
    foreach library [[::ord::get_db] getLibs] {
        if {$site in [Get dbMaster_getWidth [Call ::odb::dbLib_getMasters $library]]} {
            return 1
        }
    }
    return 0
}
