# The adapter between lt::rebuffer and the shells that are built on OpenSTA: starting, and editing.
# To port to another shell, define the procedures of lt::shell anew. docs/rebuffer.md lists them.
#
# Callers see names alone. A pin is {instance port}, or {{} port} for a port of the design.
# Times are in seconds, loads in farads and lengths in micrometres.
#
# A script of edits carries a copy of the procedures in this file, so they call no others.

namespace eval ::lt::shell {
    # The shell's objects by name. Its own lookups fail on escaped names.
    variable nets
    variable instances
    variable ports
    # OpenROAD's block, or "". There, edits go through the database, and the timer follows.
    variable block ""
    # Whether edits have left the timing out of date.
    variable stale 1
    # The namespaces that hold the optional procedures for this shell.
    variable adapters {}
}

proc ::lt::shell::editing_procedures {} {
    list begin finish add_net remove_net add_cell remove_cell connect Each Escaped Ports Refuse \
        Identify Power Rows
}

proc ::lt::shell::Refuse {message} {
    return -code error -errorcode {LEAFTIME SHELL} $message
}

proc ::lt::shell::Each {iterator} {
    set all {}
    while {[$iterator has_next]} {
        lappend all [$iterator next]
    }
    $iterator finish
    return $all
}

# Refuses a shell that is not known, before anything is touched.
proc ::lt::shell::Identify {} {
    if {[info commands ::sta::network_is_linked] eq "" || ![::sta::network_is_linked]} {
        Refuse "this needs OpenSTA, with a linked design"
    }
    if {![regexp {^[23]\.} [::sta::version]]} {
        Refuse "OpenSTA [::sta::version] is not known: versions 2 and 3 are"
    }
    foreach command {make_net_cmd make_instance_cmd connect_pin_cmd disconnect_pin_cmd delete_net_cmd
        delete_instance_cmd replace_cell_cmd arrivals_invalid worst_slack_cmd total_negative_slack_cmd} {
        if {[info commands ::sta::$command] eq ""} {
            Refuse "this build of OpenSTA [::sta::version] is not known: it has no sta::$command"
        }
    }
    if {[info commands ::ord::get_db_block] eq ""} {
        return
    }
    set block [::ord::get_db_block]
    if {[info commands ::est::estimate_parasitic_net] eq "" || [info commands ::sta::sta_to_db_inst] eq ""} {
        Refuse "this build of OpenROAD is not known: it has no est::estimate_parasitic_net or no sta::sta_to_db_inst"
    }
    if {[llength [$block getModInsts]]} {
        Refuse "in OpenROAD, the design must be linked flat"
    }
    return $block
}

proc ::lt::shell::begin {} {
    variable nets
    variable instances
    variable ports
    variable block [Identify]
    variable adapters [expr {$block eq "" ? "opensta" : "openroad opensta"}]
    variable stale 1
    foreach array {nets instances ports removed changed rows supplies repeater_pins} {
        variable $array
        array unset $array
    }
    set top [::sta::top_instance]
    foreach array {nets instances ports} kind {net child pin} getter {net instance pin} {
        foreach object [Each [$top ${kind}_iterator]] {
            # An escaped name can read the same as a bit of a bus.
            for {set name [::sta::${getter}_property $object full_name]} {[info exists ${array}($name)]} {append name '} {}
            set ${array}($name) $object
        }
    }
}

proc ::lt::shell::is_taken {name} {
    variable nets
    variable instances
    variable ports
    variable removed
    expr {[info exists nets($name)] || [info exists instances($name)] || [info exists ports($name)]
        || [info exists removed(net,$name)] || [info exists removed(cell,$name)]}
}

# A name that was free before must come back as one name, not as a path or a bit.
proc ::lt::shell::Escaped {name} {
    string map {/ \\/ [ \\[ ] \\]} $name
}

proc ::lt::shell::Ports {master direction} {
    set found {}
    foreach port [Each [$master liberty_port_iterator]] {
        if {[::sta::liberty_port_direction $port] eq $direction} {
            lappend found $port
        }
    }
    return $found
}

proc ::lt::shell::add_net {name} {
    variable nets
    variable block
    variable removed
    if {$block eq ""} {
        set nets($name) [::sta::make_net_cmd [Escaped $name] [::sta::top_instance]]
        return
    }
    set own [expr {[info exists removed(net,$name)] ? $removed(net,$name) : $name}]
    ::odb::dbNet_create $block $own
    set nets($name) [::sta::find_net $own]
}

proc ::lt::shell::remove_net {name} {
    variable nets
    variable block
    variable removed
    variable changed
    if {$block eq ""} {
        ::sta::delete_net_cmd $nets($name)
        set removed(net,$name) {}
    } else {
        set net [::sta::sta_to_db_net $nets($name)]
        set removed(net,$name) [$net getName]
        ::odb::dbNet_destroy $net
    }
    unset -nocomplain changed($nets($name)) nets($name)
}

# Adds a buffer or an inverter. In OpenROAD, one that was removed comes back as it was.
proc ::lt::shell::add_cell {name cell input_net output_net} {
    variable nets
    variable instances
    variable block
    variable removed
    variable repeater_pins
    set master [::sta::find_liberty_cell $cell]
    set known [info exists removed(cell,$name)]
    if {$block eq ""} {
        set instances($name) [::sta::make_instance_cmd [Escaped $name] $master [::sta::top_instance]]
    } else {
        lassign [expr {$known ? $removed(cell,$name) : [list $name R0 {0 0} NONE TIMING]}] own orient at status source power
        set instance [::odb::dbInst_create $block [[::ord::get_db] findMaster $cell] $own]
        set instances($name) [::sta::find_instance $own]
        $instance setOrient $orient
        $instance setLocation {*}$at
        $instance setPlacementStatus $status
        $instance setSourceType $source
        foreach {pin net special} [expr {$known ? $power : [Power $instance [::sta::sta_to_db_net $nets($output_net)]]}] {
            [$instance findITerm $pin] connect $net
            if {$special} {
                [$instance findITerm $pin] setSpecial
            }
        }
    }
    if {![info exists repeater_pins($cell)]} {
        set repeater_pins($cell) [list [::sta::get_name [lindex [Ports $master input] 0]] [::sta::get_name [lindex [Ports $master output] 0]]]
    }
    foreach port $repeater_pins($cell) net [list $input_net $output_net] {
        connect [list $name $port] $net
    }
}

# For each supply pin of `instance`: its name, its net and whether it is special. They are copied
# from the standard cells on the net `near`, or else from the design's. With no net, they are its own.
proc ::lt::shell::Power {instance near} {
    variable block
    variable supplies
    set master [$instance getMaster]
    if {![info exists supplies($master)]} {
        set supplies($master) {}
        foreach term [$master getMTerms] {
            if {[$term getSigType] in {POWER GROUND}} {
                lappend supplies($master) [$term getName] [$term getSigType]
            }
        }
    }
    if {![info exists supplies(nets)]} {
        set supplies(nets) {}
        foreach net [$block getNets] {
            if {[::odb::dbNet_getSigType $net] in {POWER GROUND}} {
                lappend supplies(nets) $net
            }
        }
    }
    set found {}
    foreach {name type} [expr {$supplies(nets) eq "" ? "" : $supplies($master)}] {
        set models [list [$instance findITerm $name]]
        if {$near ne ""} {
            set models {}
            foreach term [lrange [$near getITerms] 0 3] {
                lappend models [[$term getInst] findITerm $name]
            }
            foreach net $supplies(nets) {
                if {[$net getSigType] eq $type} {
                    lappend models [$net get1stITerm]
                }
            }
        }
        foreach model $models {
            if {$model ne "NULL" && [$model getNet] ne "NULL"} {
                lappend found $name [$model getNet] [$model isSpecial]
                break
            }
        }
    }
    return $found
}

proc ::lt::shell::remove_cell {name} {
    variable instances
    variable block
    variable removed
    variable changed
    variable stale 1
    foreach pin [Each [$instances($name) pin_iterator]] {
        if {[set net [::sta::Pin_net $pin]] ne "NULL" && [::sta::Pin_liberty_port $pin] ne "NULL"} {
            set changed($net) 1
            if {$block eq ""} {
                ::sta::disconnect_pin_cmd $pin
            }
        }
    }
    if {$block eq ""} {
        ::sta::delete_instance_cmd $instances($name)
        set removed(cell,$name) {}
    } else {
        set own [::sta::sta_to_db_inst $instances($name)]
        set removed(cell,$name) [list [$own getName] [$own getOrient] [$own getLocation] \
            [$own getPlacementStatus] [$own getSourceType] [Power $own ""]]
        ::odb::dbInst_destroy $own
    }
    unset instances($name)
}

# Moves a pin of an instance to a net. The shell reports no failure, so the result is checked.
proc ::lt::shell::connect {pin net} {
    variable nets
    variable instances
    variable block
    variable changed
    variable stale 1
    lassign $pin instance port
    set instance $instances($instance)
    set object [::sta::Instance_find_pin $instance $port]
    set old [expr {$object eq "NULL" ? "NULL" : [::sta::Pin_net $object]}]
    set changed($old) [set changed($nets($net)) 1]
    if {$block ne ""} {
        set term [::sta::sta_to_db_pin $object]
        ::odb::dbITerm_disconnect $term
        ::odb::dbITerm_connect $term [::sta::sta_to_db_net $nets($net)]
    } else {
        if {$old ne "NULL"} {
            ::sta::disconnect_pin_cmd $object
        }
        ::sta::connect_pin_cmd $instance [[$instance cell] find_port $port] $nets($net)
    }
    if {[::sta::Pin_net [::sta::Instance_find_pin $instance $port]] ne $nets($net)} {
        Refuse "cannot connect [join $pin /] to $net"
    }
}

proc ::lt::shell::Resize {name cell} {
    variable instances
    variable block
    variable changed
    variable stale 1
    if {$block eq ""} {
        ::sta::replace_cell_cmd $instances($name) [::sta::find_liberty_cell $cell]
    } else {
        [::sta::sta_to_db_inst $instances($name)] swapMaster [[::ord::get_db] findMaster $cell]
    }
    if {[::sta::get_name [$instances($name) liberty_cell]] ne $cell} {
        Refuse "cannot make $name a $cell"
    }
    foreach pin [Each [$instances($name) pin_iterator]] {
        if {[::sta::Pin_liberty_port $pin] ne "NULL"} {
            set changed([::sta::Pin_net $pin]) 1
        }
    }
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
        array set rows {all {} height 0}
        dict for {height found} $by_height {
            if {[llength $found] > [llength $rows(all)]} {
                array set rows [list all [lsort -integer -index 0 [lsort -integer -index 1 $found]] height $height]
            }
        }
    }
    return $rows(all)
}

# Puts a cell on the sites of the row that are nearest to having its middle at x, y. It may overlap
# others until the placement is legalised.
proc ::lt::shell::Place {name x y} {
    variable instances
    variable block
    variable rows
    set instance [::sta::sta_to_db_inst $instances($name)]
    set width [[$instance getMaster] getWidth]
    set x [expr {round($x * [$block getDbUnitsPerMicron] - $width / 2.0)}]
    set y [expr {round($y * [$block getDbUnitsPerMicron])}]
    set best [list Inf $x [expr {$y - [[$instance getMaster] getHeight] / 2}] R0]
    set all [Rows]
    for {set low 0; set high [llength $all]} {$low < $high} {} {
        set middle [expr {($low + $high) / 2}]
        if {[lindex $all $middle 0] <= $y} {set low [incr middle]} else {set high $middle}
    }
    while {[lassign [lindex $all [incr low -1]] bottom first end site orient; expr {$low >= 0 && $y - $bottom <= $rows(height)}]} {
        set left [expr {$first + $site * round((max($first, min($x, $end - $width)) - $first) / double($site))}]
        if {abs($left - $x) < [lindex $best 0]} {
            set best [list [expr {abs($left - $x)}] $left $bottom $orient]
        }
    }
    $instance setOrient [lindex $best 3]
    $instance setLocation {*}[lrange $best 1 2]
    $instance setPlacementStatus PLACED
}

# Brings all timing up to date. OpenSTA 2.0 keeps a driver's old delay when its net only loses
# loads. Switching one of its settings away and back makes it compute all delays anew.
proc ::lt::shell::finish {} {
    variable block
    variable changed
    variable stale
    if {!$stale} {
        return
    }
    unset -nocomplain changed(NULL)
    if {$block ne "" && [::est::have_estimated_parasitics]} {
        foreach net [array names changed] {
            ::est::estimate_parasitic_net $net
        }
    }
    array unset changed
    if {[info commands ::sta::delays_invalid] ne ""} {
        ::sta::delays_invalid
    } else {
        set enabled [::sta::cond_default_arcs_enabled]
        ::sta::set_cond_default_arcs_enabled [expr {!$enabled}]
        ::sta::set_cond_default_arcs_enabled $enabled
    }
    ::sta::arrivals_invalid
    set stale 0
}
