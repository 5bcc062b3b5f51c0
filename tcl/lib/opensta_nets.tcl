# The part of the OpenSTA adapter that reads the netlist, a column at a time, and says which nets
# must be left alone.

namespace eval ::lt::opensta {
    namespace path {::lt::shell ::lt::rebuffer ::lt}
    # What was read. Each is a list, with an item for each instance, pin or net:
    #   instance_names, instance_objects, instance_cells   ports come last, with no name or cell
    #   pin_names, pin_objects, pin_instances, pin_places, pin_outputs, pin_nets
    #   net_names, net_objects, net_drivers, net_loads     of the nets that are timed
    # A pin on any other net has the net -1, and in the dict `loose` the reason, if there is one.
    variable design
    # The reason for each net,NAME and instance,NAME that must stay, and by reason all their names.
    variable pinned
    variable left_alone {}

    interp alias {} ::lt::opensta::resize_cell {} ::lt::shell::Resize
}

proc ::lt::opensta::left_alone {} {
    return $::lt::opensta::left_alone
}

proc ::lt::opensta::end {} {
    if {$::lt::shell::block ne "" && [array size ::lt::rebuffer::is]} {
        ForgetActivities
    }
    unset -nocomplain ::lt::opensta::design ::lt::opensta::pinned ::lt::opensta::pin_index
    set ::lt::opensta::masters {}
}

# Runs one of the procedures that OpenROAD has its own of.
proc ::lt::opensta::Host {name args} {
    ::lt::[expr {$::lt::shell::block eq "" ? "opensta" : "openroad"}]::$name {*}$args
}

# The names and objects of the top module's instances, and then of its ports' pins.
proc ::lt::opensta::Children {} {
    foreach array {instances ports} {
        set objects {}
        foreach name [set names [lsort [array names ::lt::shell::$array]]] {
            lappend objects [set ::lt::shell::${array}($name)]
        }
        lappend all $names $objects
    }
    return $all
}

# The net of each pin. The last `ports` of them are ports.
proc ::lt::opensta::NetsOf {pins ports} {
    concat [Map ::sta::Pin_net [list [lrange $pins 0 end-$ports]]] \
        [Map ::sta::Term_net [list [Map ::sta::Pin_term [list [lrange $pins [llength $pins]-$ports end]]]]]
}

proc ::lt::opensta::NetNames {nets} {
    foreach {name net} [array get ::lt::shell::nets] {
        set known($net) $name
    }
    set names {}
    foreach net $nets {
        lappend names [expr {[info exists known($net)] ? $known($net) : [::sta::net_property $net full_name]}]
    }
    return $names
}

# Fills the columns of the instances and their pins. Gives the pins of those that have no Liberty,
# each with the reason why its net is left alone.
proc ::lt::opensta::ReadInstances {} {
    variable design
    variable masters
    lassign [Host Children] names objects port_names port_pins
    lassign {} foreign owners ports
    foreach column {instance_names instance_objects instance_cells pin_names pin_instances pin_places pin_outputs others} {
        set $column {}
    }
    foreach name $names object $objects cell [Map ::sta::Instance_liberty_cell [list $objects]] {
        if {$cell eq "NULL"} {
            lappend others $object
            set reason [expr {[::sta::Instance_is_leaf $object] ? "black_box" : "hierarchy"}]
            foreach pin [Each [::sta::Instance_pin_iterator $object]] {
                if {[::sta::pin_direction $pin] ni {power ground}} {
                    dict set foreign $pin $reason
                }
            }
            continue
        } elseif {![info exists cells($cell)]} {
            if {![dict exists $masters [set cells($cell) [::sta::liberty_cell_property $cell name]]]} {
                Refuse "the cell $cells($cell) of $name is in none of the Liberty files that were read"
            }
            set pins_of($cell) {}
            foreach pin [dict get $masters $cells($cell) pins] {
                lappend pins_of($cell) [dict get $pin name] [expr {[llength $pins_of($cell)] / 3}] [dict get $pin output]
            }
        }
        set index [llength $instance_names]
        foreach {port place output} $pins_of($cell) {
            lappend owners $object
            lappend ports $port
            lappend pin_names [list $name $port]
            lappend pin_instances $index
            lappend pin_places $place
            lappend pin_outputs $output
        }
        lappend instance_names $name
        lappend instance_objects $object
        lappend instance_cells $cells($cell)
    }
    set design(pin_objects) [concat [Map ::sta::Instance_find_pin [list $owners $ports]] $port_pins]
    foreach name $port_names pin $port_pins {
        lappend pin_names [list {} $name]
        lappend pin_instances [llength $instance_names]
        lappend pin_places 0
        lappend pin_outputs [expr {[::sta::pin_direction $pin] eq "input"}]
        lappend instance_names ""
        lappend instance_cells ""
    }
    foreach column {instance_names instance_objects instance_cells pin_names pin_instances pin_places pin_outputs others} {
        set design($column) [set $column]
    }
    set design(port_count) [llength $port_pins]
    return $foreign
}

# Why no net with this pin can be buffered, or "".
proc ::lt::opensta::Hindrance {pin} {
    if {[::sta::pin_direction $pin] ni {input output}} {
        return [expr {[::sta::pin_direction $pin] in {power ground} ? "supply" : "drivers"}]
    }
    # The clock pin of a register counts even if no clock is defined for it.
    foreach edge [expr {[Vertex $pin] eq "" ? "" : [Each [::sta::Vertex_out_edge_iterator [Vertex $pin]]]}] {
        if {[$edge role] in {"Reg Clk to Q" "Latch En to Q"}} {
            return clock
        }
    }
}

# Fills the columns of the nets.
proc ::lt::opensta::ReadNets {foreign} {
    variable design
    variable left_alone
    set pin_nets [Host NetsOf $design(pin_objects) $design(port_count)]
    foreach net [Host NetsOf [dict keys $foreign] 0] reason [dict values $foreign] {
        set reasons($net) $reason
    }
    set all {}
    set index -1
    foreach net $pin_nets output $design(pin_outputs) instance $design(pin_instances) place $design(pin_places) {
        incr index
        if {$net eq "NULL"} {
            continue
        } elseif {![info exists loads($net)]} {
            lappend all $net
            set loads($net) 0
        }
        set cell [lindex $design(instance_cells) $instance]
        if {$cell eq "" || ![info exists hindrances($cell,$place)]} {
            set hindrances($cell,$place) [Hindrance [lindex $design(pin_objects) $index]]
        }
        if {$hindrances($cell,$place) ne ""} {
            set reasons($net) $hindrances($cell,$place)
        }
        if {!$output} {
            incr loads($net)
        } elseif {[info exists drivers($net)]} {
            set reasons($net) drivers
        } else {
            set drivers($net) $index
        }
    }
    set sources {}
    foreach net $all {
        lappend sources [expr {[info exists drivers($net)] ? [lindex $design(pin_objects) $drivers($net)] : ""}]
    }
    array set design {net_names {} net_objects {} net_drivers {} net_loads {} pin_nets {} loose {} loose_nets {}}
    foreach net $all name [Host NetNames $all] use [Uses $sources] {
        if {![info exists reasons($net)] && $use ne "" && $loads($net)} {
            set reasons($net) $use
        }
        if {[info exists reasons($net)]} {
            if {$reasons($net) ne "supply"} {
                dict lappend left_alone $reasons($net) $name
            }
        } elseif {$loads($net) && [info exists drivers($net)]} {
            set ids($net) [llength $design(net_names)]
            foreach column {net_names net_objects net_drivers net_loads} value [list $name $net $drivers($net) $loads($net)] {
                lappend design($column) $value
            }
        }
    }
    foreach net $pin_nets {
        if {[info exists reasons($net)]} {
            dict set design(loose) [llength $design(pin_nets)] $reasons($net)
            dict set design(loose_nets) [llength $design(pin_nets)] $net
        }
        lappend design(pin_nets) [expr {[info exists ids($net)] ? $ids($net) : -1}]
    }
}

# For each driving pin: `clock` if it is one in any mode, `constant` if it is so in all, or "".
proc ::lt::opensta::Uses {pins} {
    set uses [lrepeat [llength $pins] constant]
    EachMode {
        set clocks [expr {[HasScenes] ? [Map ::sta::is_clock [list $pins]] : [Map ::sta::Vertex_is_clock [list [Vertices $pins]]]}]
        set before $uses
        set uses {}
        foreach use $before clock $clocks value [Map ::sta::pin_sim_logic_value [list $pins]] {
            lappend uses [expr {$clock eq "1" || $use eq "clock" ? "clock" : $value in {0 1} ? $use : ""}]
        }
    }
    return $uses
}

# Reads the design once in a run.
proc ::lt::opensta::Read {} {
    variable design
    variable pinned
    variable left_alone
    if {[info exists design]} {
        return
    }
    Prepared
    set left_alone {}
    array unset pinned
    ReadConstraints
    worst_slack
    ReadNets [ReadInstances]
    PinAnnotated
    if {$::lt::shell::block ne ""} {
        ::lt::openroad::PinMarked
    }
    foreach kind {net instance} {
        set design(${kind}_reasons) {}
        foreach name $design(${kind}_names) {
            set reason ""
            if {[info exists pinned([set key $kind,[string map {\\ {}} $name]])] && $name ne ""} {
                dict lappend left_alone [set reason $pinned($key)] $name
            }
            lappend design(${kind}_reasons) $reason
        }
    }
}

# The library's flags for each instance.
proc ::lt::opensta::InstanceFlags {} {
    variable design
    variable propagated
    upvar #0 ::lt::rebuffer::flag flag
    set flags {}
    foreach name $design(instance_names) reason $design(instance_reasons) {
        lappend flags [expr {$name eq "" ? $flag(port) : $reason ne "" ? $flag(fixed) : $flag(sizable)}]
    }
    dict for {pin reason} $design(loose) {
        set own [lindex $flags [set instance [lindex $design(pin_instances) $pin]]]
        if {$reason ni {clock constant supply} || $reason eq "clock" && [lindex $design(pin_outputs) $pin]} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(fixed)}]
        } elseif {$reason eq "clock" && $propagated} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(clocked)}]
        }
    }
    expr {$::lt::shell::block eq "" ? $flags : [::lt::openroad::MarkedFlags $flags]}
}

# The netlist of describe.tcl.
proc ::lt::opensta::Netlist {resize} {
    variable design
    Read
    set keys [lrange $design(instance_cells) 0 end-$design(port_count)]
    set first [expr {[llength $design(pin_names)] - $design(port_count)}]
    foreach pin [lrange $design(pin_names) $first end] output [lrange $design(pin_outputs) $first end] {
        lappend keys [list $pin $output]
    }
    lassign [MastersOf $keys $resize] masters indices
    set editable {}
    foreach reason $design(net_reasons) {
        lappend editable [expr {$reason eq ""}]
    }
    set pins [dict create name $design(pin_names) instance $design(pin_instances) master_pin $design(pin_places) \
        output $design(pin_outputs) net $design(pin_nets)]
    if {$::lt::shell::block ne ""} {
        set pins [dict merge $pins [::lt::openroad::Positions]]
    }
    dict create masters $masters pins $pins nets [dict create name $design(net_names) editable $editable] \
        instances [dict create name $design(instance_names) master $indices flags [InstanceFlags]]
}

# The name of a net that is given by name or as an object, or "" if there is no such net.
proc ::lt::shell::net_name {net} {
    variable nets
    variable block
    if {![info exists nets($net)] && [string match _*_p_Net $net]} {
        set net [::sta::get_full_name $net]
    }
    if {$block ne ""} {
        foreach name [list $net [string map {[ \\[ ] \\]} $net] [Escaped $net]] {
            if {[$block findNet $name] ne "NULL"} {
                return $name
            }
        }
        ::lt::opensta::Read
        foreach name $::lt::opensta::design(net_names) {
            if {[::lt::rebuffer::Shown $name] eq [::lt::rebuffer::Shown $net]} {
                return $name
            }
        }
    } elseif {[info exists nets($net)]} {
        return $net
    }
}
