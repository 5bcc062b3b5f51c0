# The edits of the adapter in OpenROAD's database. Names are the database's own, escapes and all.

proc ::lt::shell::DbBegin {} {
    variable block
    # Since the last `finish`: the nets that were touched, and the cells that are new.
    # For the whole run: the masters, the rows, the supplies, and how each cell that has changed rows stood at first.
    foreach array {changed hidden fresh db_masters rows supplies first_orientations unlinked homeless new_nets emptied first_pins first_nets first_loads outlines} {
        variable $array
        array unset $array
    }
    variable rerouting 0
    # Whether the changed nets are timed by extracted loads. The adapter says so; a script does not.
    variable extracted 0
    # Whether so much is about to change that all wires are estimated anew, and no net is noted.
    variable wholesale 0
    variable hierarchical 0
    if {[llength [$block getModInsts]]} {
        # A flat link makes module instances too, but the timer does not see them.
        set name [[lindex [[$block getTopModule] getModInsts] 0] getName]
        set hierarchical [expr {[llength [::sta::find_instances_matching $name 0 0]] > 0}]
    }
    variable maps [expr {!$hierarchical && [Has package]}]
    # Whether the design has global routes, and no more than that.
    variable guided [HasGuides]
    variable routed [expr {$guided && [::est::have_estimated_parasitics] && ![::grt::have_detailed_routes]}]
}

# Calls the database. With the package, no command is made for the handle that comes back, since
# those would take more memory than the cells. The edits of modules need them.
proc ::lt::shell::Db {args} {
    variable maps
    if {$maps} {::lt::Call {*}$args} else {{*}$args}
}

proc ::lt::shell::DbNet {name} {
    variable block
    if {[set net [Db ::odb::dbBlock_findNet $block $name]] eq "NULL"} {
        Refuse "there is no net named $name"
    }
    return $net
}

proc ::lt::shell::DbInstance {name} {
    variable block
    if {[set instance [Db ::odb::dbBlock_findInst $block $name]] eq "NULL"} {
        Refuse "there is no instance named $name"
    }
    return $instance
}

proc ::lt::shell::DbMaster {cell} {
    variable db_masters
    if {![info exists db_masters($cell)]} {
        set db_masters($cell) [::odb::dbDatabase_findMaster [::ord::get_db] $cell]
    }
    return $db_masters($cell)
}

# Must come before any change to a net, or to a cell on it.
proc ::lt::shell::Touch {net} {
    variable changed
    variable stale 1
    variable wholesale
    if {$wholesale || [info exists changed($net)]} {
        return
    }
    # `array size` would count them all each time.
    if {![array exists changed]} {
        StartEdits
    }
    set changed($net) 1
    NoteWiring $net
    HideFromRouter $net
}

# For each supply pin of an instance that has a net: its name, that net, and whether it is special.
proc ::lt::shell::Supplies {instance} {
    variable supplies
    set master [::odb::dbInst_getMaster $instance]
    if {![info exists supplies($master)]} {
        set supplies($master) {}
        foreach term [::odb::dbMaster_getMTerms $master] {
            if {[::odb::dbMTerm_getSigType $term] in {POWER GROUND}} {
                lappend supplies($master) [::odb::dbMTerm_getName $term]
            }
        }
    }
    set found {}
    foreach name $supplies($master) {
        set term [Db ::odb::dbInst_findITerm $instance $name]
        if {[set net [Db ::odb::dbITerm_getNet $term]] ne "NULL"} {
            lappend found $name $net [::odb::dbITerm_isSpecial $term]
        }
    }
    return $found
}

proc ::lt::shell::DbAddCell {name cell} {
    variable block
    variable removed
    variable fresh
    Touch NULL
    if {[set instance [Db ::odb::dbInst_create $block [DbMaster $cell] $name]] eq "NULL"} {
        Refuse "cannot make the instance $name"
    }
    if {![info exists removed(cell,$name)] || $removed(cell,$name) eq ""} {
        ::odb::dbInst_setSourceType $instance TIMING
        set fresh($name) [lindex [RepeaterPins $cell] 0]
        return
    }
    set old $removed(cell,$name)
    ::odb::dbInst_setOrient $instance [dict get $old orientation]
    ::odb::dbInst_setLocation $instance {*}[dict get $old location]
    ::odb::dbInst_setPlacementStatus $instance [dict get $old status]
    ::odb::dbInst_setSourceType $instance [dict get $old source]
    Adopt $instance $old
}

# Gives an instance the module, group, region and supplies of a dict.
proc ::lt::shell::Adopt {instance family} {
    foreach {key get add} {module ::odb::dbInst_getModule ::odb::dbModule_addInst group ::odb::dbInst_getGroup ::odb::dbGroup_addInst
        region ::odb::dbInst_getRegion ::odb::dbRegion_addInst} {
        if {[dict get $family $key] ne "NULL" && [$get $instance] ne [dict get $family $key]} {
            $add [dict get $family $key] $instance
        }
    }
    foreach {pin net special} [dict get $family supplies] {
        if {[set term [Db ::odb::dbInst_findITerm $instance $pin]] ne "NULL"} {
            HideFromRouter $net
            ::odb::dbITerm_connect $term $net
            if {$special} {
                ::odb::dbITerm_setSpecial $term
            }
        }
    }
}

proc ::lt::shell::Family {instance} {
    dict create module [::odb::dbInst_getModule $instance] group [::odb::dbInst_getGroup $instance] \
        region [::odb::dbInst_getRegion $instance] supplies [Supplies $instance]
}

proc ::lt::shell::TouchAround {instance} {
    variable wholesale
    variable rerouting
    Touch NULL
    if {$wholesale} {
        return
    }
    foreach term [Db ::odb::dbInst_getITerms $instance] {
        if {[::odb::dbITerm_getSigType $term] ni {POWER GROUND}} {
            Touch [Db ::odb::dbITerm_getNet $term]
        } elseif {$rerouting} {
            HideFromRouter [Db ::odb::dbITerm_getNet $term]
        }
    }
}

proc ::lt::shell::DbRemoveCell {name} {
    variable removed
    variable fresh
    variable hierarchical
    TouchAround [set instance [DbInstance $name]]
    foreach term [expr {$hierarchical ? [$instance getITerms] : ""}] {
        if {[$term getSigType] ni {POWER GROUND}} {
            Unlink [$term getNet]
        }
    }
    if {[info exists fresh($name)] || [info exists removed(made,$name)]} {
        set removed(cell,$name) {}
    } else {
        # As a string, the dict takes a tenth of the memory.
        set removed(cell,$name) "[Family $instance] [list orientation [::odb::dbInst_getOrient $instance] \
            location [::odb::dbInst_getLocation $instance] status [::odb::dbInst_getPlacementStatus $instance] \
            source [::odb::dbInst_getSourceType $instance]]"
    }
    unset -nocomplain fresh($name)
    ::odb::dbInst_destroy $instance
}

proc ::lt::shell::DbConnect {instance port net} {
    variable wholesale
    set term [Db ::odb::dbInst_findITerm [DbInstance $instance] $port]
    if {$term eq "NULL"} {
        Refuse "cannot connect $instance/$port to $net"
    }
    if {$net eq ""} {set net NULL} else {set net [DbNet $net]}
    if {$net eq [set old [Db ::odb::dbITerm_getNet $term]]} {
        return
    }
    if {!$wholesale} {
        Touch $net
        Touch $old
        Unlink $net
        Unlink $old
    }
    ::odb::dbITerm_disconnect $term
    if {$net ne "NULL"} {
        ::odb::dbITerm_connect $term $net
    }
}

# The cell keeps its lower left corner, however it is turned.
proc ::lt::shell::DbResize {name cell} {
    TouchAround [set instance [DbInstance $name]]
    set corner [::odb::dbInst_getLocation $instance]
    if {![::odb::dbInst_swapMaster $instance [DbMaster $cell]]} {
        Refuse "cannot make $name a $cell"
    }
    ::odb::dbInst_setLocation $instance {*}$corner
}

# The rows of the core's commonest height, bottom first: {y x_first x_end site_width orientation}.
proc ::lt::shell::Rows {} {
    variable block
    variable rows
    if {![info exists rows(all)]} {
        set by_height {}
        foreach row [$block getRows] {
            set box [$row getBBox]
            if {[[$row getSite] getClass] ne "PAD"} {
                dict lappend by_height [$box dy] [list [$box yMin] [$box xMin] [$box xMax] [[$row getSite] getWidth] [$row getOrient]]
            }
        }
        array set rows [list all {} height 0 per_micrometre [$block getDbUnitsPerMicron]]
        dict for {height found} $by_height {
            if {[llength $found] > [llength $rows(all)]} {
                array set rows [list all [lsort -integer -index 0 [lsort -integer -index 1 $found]] height $height]
            }
        }
        set rows(all) [Disjoint $rows(all) $rows(height)]
        foreach row $rows(all) {
            lappend rows(at,[lindex $row 0]) $row
        }
    }
    return $rows(all)
}

# Sorted rows, less what earlier ones cover. A floorplan may give a row twice, for two kinds of site.
proc ::lt::shell::Disjoint {sorted height} {
    lassign {} kept near
    foreach row $sorted {
        lassign $row y first end site
        while {[llength $near] && [lindex $near 0 0] + $height <= $y} {
            set near [lrange $near 1 end]
        }
        foreach other $near {
            if {[lindex $other 1] < $end && [lindex $other 2] > $first} {
                incr first [expr {([lindex $other 2] - $first + $site - 1) / $site * $site}]
            }
        }
        if {$first < $end} {
            lappend kept [lreplace $row 1 1 $first]
            lappend near [lindex $kept end]
        }
    }
    return $kept
}

# Puts a cell's lower left corner at x, y of the database, the right way up for the row there.
proc ::lt::shell::PutAt {name x y} {
    variable rows
    variable first_orientations
    TouchAround [set instance [DbInstance $name]]
    set is_placed [::odb::dbInst_isPlaced $instance]
    lassign [list [lindex [::odb::dbInst_getLocation $instance] 1] [::odb::dbInst_getOrient $instance]] first_y orientation
    if {[info exists first_orientations($name)]} {
        lassign [split $first_orientations($name)] first_y orientation
    } elseif {$is_placed && $y != $first_y} {
        set first_orientations($name) "$first_y $orientation"
    }
    if {($y != $first_y || !$is_placed) && [info exists rows(at,$y)]} {
        foreach row $rows(at,$y) {
            if {[lindex $row 1] <= $x && $x < [lindex $row 2] && ($orientation in {MX R180}) != ([lindex $row 4] in {MX R180})} {
                set orientation [dict get {R0 MX MX R0 MY R180 R180 MY} $orientation]
            }
        }
    }
    ::odb::dbInst_setOrient $instance $orientation
    ::odb::dbInst_setLocation $instance $x $y
    if {!$is_placed} {
        ::odb::dbInst_setPlacementStatus $instance PLACED
    }
}

proc ::lt::shell::Move {name x y} {
    variable rows
    Rows
    PutAt $name [expr {round($x * $rows(per_micrometre))}] [expr {round($y * $rows(per_micrometre))}]
}

# Puts a cell on the sites that are nearest to having its middle at x, y. It may overlap others.
proc ::lt::shell::Place {name x y} {
    variable rows
    set all [Rows]
    set master [::odb::dbInst_getMaster [DbInstance $name]]
    set width [::odb::dbMaster_getWidth $master]
    set x [expr {round($x * $rows(per_micrometre) - $width / 2.0)}]
    set y [expr {round($y * $rows(per_micrometre) - [::odb::dbMaster_getHeight $master] / 2.0)}]
    set best [list Inf $x $y]
    foreach row $all {
        lassign $row bottom first end site
        if {abs($bottom - $y) < [lindex $best 0]} {
            set left [expr {$first + $site * round((max($first, min($x, $end - $width)) - $first) / double($site))}]
            if {[set distance [expr {abs($left - $x) + abs($bottom - $y)}]] < [lindex $best 0]} {
                set best [list $distance $left $bottom]
            }
        }
    }
    PutAt $name {*}[lrange $best 1 2]
}

# Each new cell joins the module, group, region and supplies of the gate whose signal it carries.
# Behind a port of the design, a pad or a macro, it takes those of the core.
proc ::lt::shell::AdoptFresh {} {
    variable fresh
    variable removed
    variable hierarchical
    variable homeless
    foreach name [set names [lsort -dictionary [array names fresh]]] {
        set model [set instance [DbInstance $name]]
        while {$model ne "NULL" && [info exists fresh([set own [::odb::dbInst_getName $model]])]} {
            set net [Db ::odb::dbITerm_getNet [Db ::odb::dbInst_findITerm $model $fresh($own)]]
            set model [expr {[set driver [Db ::odb::dbNet_getFirstOutput $net]] eq "NULL" ? "NULL" : [Db ::odb::dbITerm_getInst $driver]}]
        }
        if {![info exists families($model)]} {
            set families($model) [expr {$model eq "NULL" ? {module NULL group NULL region NULL supplies {}} : [Family $model]}]
            if {[dict get $families($model) supplies] eq "" || [::odb::dbInst_isBlock $model] || [::odb::dbInst_isPad $model]} {
                dict set families($model) supplies [CoreSupplies]
            }
            # Most are alike, and can be one value.
            if {![info exists alike($families($model))]} {
                set alike($families($model)) $families($model)
            }
            set families($model) $alike($families($model))
        }
        if {$hierarchical} {
            set homeless($name) 1
            Adopt $instance [dict replace $families($model) module NULL]
        } else {
            Adopt $instance $families($model)
        }
    }
    foreach name $names {
        unset fresh($name)
        set removed(made,$name) 1
    }
}

# Those of a standard cell outside all regions, if the design has supplies.
proc ::lt::shell::CoreSupplies {} {
    variable block
    variable supplies
    if {![info exists supplies(core)]} {
        set supplies(core) {}
        set cells [Db ::odb::dbBlock_getInsts $block]
        # Supplies are connected to nearly all cells or to none, so a sample will do.
        for {set index 0} {$index < [llength $cells] && $supplies(core) eq ""} {incr index [expr {1 + [llength $cells] / 200}]} {
            set cell [lindex $cells $index]
            if {[::odb::dbInst_isCore $cell] && [::odb::dbInst_getGroup $cell] eq "NULL" && [::odb::dbInst_getRegion $cell] eq "NULL"} {
                set supplies(core) [Supplies $cell]
            }
        }
    }
    return $supplies(core)
}
