# The adapter between lt::rebuffer and the shells that are built on OpenSTA: starting, and editing.
# To port to another shell, define the procedures of lt::shell anew. docs/rebuffer.md lists them.
#
# Callers see names alone. A pin is {instance port}, or {{} port} for a port of the design.
# Times are in seconds, loads in farads and lengths in micrometres.
#
# A script of edits carries a copy of the procedures in this file, host.tcl, and in openroad/ edits.tcl,
# routes.tcl, rewiring.tcl and modules.tcl, so they call no others.

namespace eval ::lt::shell {
    # OpenSTA's objects by name. Its own lookups fail on escaped names.
    variable nets
    variable instances
    variable ports
    # OpenROAD's block, or "". There, edits go through the database, and the timer follows.
    variable block ""
    # Whether edits have left the timing out of date.
    variable stale 1
    # Whether the run may change nets that have detailed wires.
    variable eco 0
    # Whether all required times have been found since.
    variable has_requireds 0
    # The namespaces that hold the optional procedures for this shell.
    variable adapters {}
}

proc ::lt::shell::editing_procedures {} {
    list begin finish add_net remove_net add_cell remove_cell connect MakeInstance Resize Each Escaped RepeaterPins Refuse Identify Has HasCommand TimersNets \
        Rows Supplies HasGuides Db DbBegin DbFinish DbNet DbInstance DbMaster Touch HideFromRouter \
        DbAddCell DbRemoveCell DbConnect DbResize Adopt \
        PutAt Family TouchAround AdoptFresh CoreSupplies Disjoint StartEdits DetachEstimator Quietly Reroute \
        Unlink Link JoinPorts Find Skeleton ModulePath FreshPort Punch NameWithin Home RestoreLinks Relink \
        Close NoteWiring WiredPins Outline PinPoint SpanningTree ChangedWires Unwire AddGuides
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

proc ::lt::shell::begin {} {
    variable block [Identify]
    variable adapters [expr {$block eq "" ? "opensta" : "openroad opensta"}]
    variable stale [expr {$block eq ""}]
    variable has_requireds 0
    foreach array {nets instances ports removed repeater_pins} {
        variable $array
        array unset $array
    }
    unset -nocomplain ::lt::opensta::design ::lt::opensta::pin_index
    if {$block ne ""} {
        return [DbBegin]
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

# Ends a run, or a script of edits, with what no undo could take back.
proc ::lt::shell::Close {} {
    variable block
    if {$block ne ""} {
        Unwire
        Relink
    }
}

proc ::lt::shell::is_taken {name} {
    namespace upvar ::lt::shell nets nets instances instances ports ports removed removed block block
    if {[info exists removed(net,$name)] || [info exists removed(cell,$name)]} {
        return 1
    } elseif {$block ne ""} {
        return [expr {[Db ::odb::dbBlock_findNet $block $name] ne "NULL" || [Db ::odb::dbBlock_findInst $block $name] ne "NULL"
            || [::odb::dbBlock_findBTerm $block $name] ne "NULL"}]
    }
    expr {[info exists nets($name)] || [info exists instances($name)] || [info exists ports($name)]}
}

# A name that was free before must come back as one name, not as a path or a bit.
proc ::lt::shell::Escaped {name} {
    string map {/ \\/ [ \\[ ] \\]} $name
}

# The names of a repeater's input and output.
proc ::lt::shell::RepeaterPins {cell} {
    variable repeater_pins
    if {![info exists repeater_pins($cell)]} {
        foreach port [Each [[::sta::find_liberty_cell $cell] liberty_port_iterator]] {
            set found([::sta::liberty_port_direction $port]) [::sta::get_name $port]
        }
        set repeater_pins($cell) [list $found(input) $found(output)]
    }
    return $repeater_pins($cell)
}

proc ::lt::shell::add_net {name} {
    variable nets
    variable block
    variable removed
    variable hierarchical
    variable new_nets
    variable emptied
    if {$block eq ""} {
        set nets($name) [::sta::make_net_cmd [Escaped $name] [::sta::top_instance]]
        return
    }
    Touch NULL
    if {[info exists emptied($name)]} {
        unset emptied($name)
        return
    } elseif {[set net [Db ::odb::dbNet_create $block $name]] eq "NULL"} {
        Refuse "cannot make the net $name"
    }
    if {[info exists removed(net,$name)]} {
        foreach attribute {SigType SourceType Weight} value $removed(net,$name) {
            ::odb::dbNet_set$attribute $net $value
        }
    } elseif {$hierarchical} {
        set new_nets($name) 1
    }
}

proc ::lt::shell::remove_net {name} {
    variable nets
    variable block
    variable removed
    variable changed
    variable emptied
    if {$block eq ""} {
        ::sta::delete_net_cmd $nets($name)
        set removed(net,$name) {}
        unset nets($name)
        return
    }
    Touch [set net [DbNet $name]]
    set removed(net,$name) [list [::odb::dbNet_getSigType $net] [::odb::dbNet_getSourceType $net] [::odb::dbNet_getWeight $net]]
    unset -nocomplain changed($net)
    set changed(NULL) 1
    if {[Db ::odb::dbNet_getWire $net] eq "NULL"} {
        ::odb::dbNet_destroy $net
    } else {
        set emptied($name) $net
    }
}

# In OpenROAD, one that was removed comes back as it was.
proc ::lt::shell::MakeInstance {name cell} {
    variable instances
    variable block
    if {$block eq ""} {
        set instances($name) [::sta::make_instance_cmd [Escaped $name] [::sta::find_liberty_cell $cell] [::sta::top_instance]]
    } else {
        DbAddCell $name $cell
    }
}

# Adds a buffer or an inverter.
proc ::lt::shell::add_cell {name cell input_net output_net} {
    MakeInstance $name $cell
    foreach port [RepeaterPins $cell] net [list $input_net $output_net] {
        connect [list $name $port] $net
    }
}

proc ::lt::shell::remove_cell {name} {
    variable instances
    variable block
    variable removed
    variable stale 1
    if {$block ne ""} {
        return [DbRemoveCell $name]
    }
    foreach pin [Each [$instances($name) pin_iterator]] {
        if {[::sta::Pin_net $pin] ne "NULL" && [::sta::Pin_liberty_port $pin] ne "NULL"} {
            ::sta::disconnect_pin_cmd $pin
        }
    }
    ::sta::delete_instance_cmd $instances($name)
    set removed(cell,$name) {}
    unset instances($name)
}

# Moves a pin of an instance to a net, or with "" to none. OpenSTA reports no failure, so the result is checked.
proc ::lt::shell::connect {pin net} {
    variable nets
    variable instances
    variable block
    variable stale 1
    lassign $pin instance port
    if {$block ne ""} {
        return [DbConnect $instance $port $net]
    }
    set instance $instances($instance)
    set object [::sta::Instance_find_pin $instance $port]
    if {$object ne "NULL" && [::sta::Pin_net $object] ne "NULL"} {
        ::sta::disconnect_pin_cmd $object
    }
    if {$net eq ""} {
        return
    }
    ::sta::connect_pin_cmd $instance [[$instance cell] find_port $port] $nets($net)
    if {[::sta::Pin_net [::sta::Instance_find_pin $instance $port]] ne $nets($net)} {
        Refuse "cannot connect [join $pin /] to $net"
    }
}

proc ::lt::shell::Resize {name cell} {
    variable instances
    variable block
    variable stale 1
    if {$block ne ""} {
        return [DbResize $name $cell]
    }
    ::sta::replace_cell_cmd $instances($name) [::sta::find_liberty_cell $cell]
    if {[::sta::get_name [$instances($name) liberty_cell]] ne $cell} {
        Refuse "cannot make $name a $cell"
    }
}

# Makes a gate a `cell` whose pins are on the nets of a dict. If that has another function, the gate is
# made anew, under its name and in its place. After a failure half way, it may be called again.
proc ::lt::shell::Rewrite {name cell nets} {
    variable instances
    variable block
    if {$block eq ""} {
        set old [expr {[info exists instances($name)] ? [::sta::get_name [$instances($name) liberty_cell]] : ""}]
    } elseif {[set old [Db ::odb::dbBlock_findInst $block $name]] ne "NULL"} {
        set old [::odb::dbMaster_getName [::odb::dbInst_getMaster $old]]
    }
    set exists [expr {$old ni {"" NULL}}]
    if {!$exists || ![::sta::equiv_cells [::sta::find_liberty_cell $old] [::sta::find_liberty_cell $cell]]} {
        if {$exists} {
            remove_cell $name
        }
        MakeInstance $name $cell
    } elseif {$old ne $cell} {
        Resize $name $cell
    }
    dict for {port net} $nets {
        connect [list $name $port] $net
    }
}

# Brings all timing up to date. OpenSTA 2.0 keeps a driver's old delay when its net only loses
# loads. Switching one of its settings away and back makes it compute all delays anew.
proc ::lt::shell::finish {} {
    variable block
    variable stale
    if {!$stale} {
        return
    }
    if {$block ne ""} {
        DbFinish
    } elseif {[Has delay_reset]} {
        ::sta::delays_invalid
        ::sta::arrivals_invalid
    } else {
        set enabled [::sta::cond_default_arcs_enabled]
        ::sta::set_cond_default_arcs_enabled [expr {!$enabled}]
        ::sta::set_cond_default_arcs_enabled $enabled
        ::sta::arrivals_invalid
    }
    set stale 0
    variable has_requireds 0
}
