# The part of the OpenSTA adapter that reads the netlist, a column at a time, and says which nets
# must be left alone.

namespace eval ::lt::opensta {
    namespace path {::lt::shell ::lt::rebuffer ::lt}
    # What was read. Each is a list, with an item for each instance, pin or net:
    #   instance_names, instance_cells                     ports come last, with no name or cell
    #   pin_ports, pin_instances, pin_places, pin_outputs, pin_nets
    #   net_names, net_objects, net_drivers, net_loads     of the nets that are timed
    # A pin on any other net has the net -1, and in the dict `loose` the reason, if there is one.
    #
    # A value of its own for each pin would take more memory than the design. So those lists share
    # their items, and the pins are read in runs: `pin_runs` has each run's handles as one string, and
    # `points` its positions as bytes. The last run is that of the ports.
    variable design
    # The reason for each net,NAME and instance,NAME that must stay, and by reason all their names.
    variable pinned
    variable left_alone {}
    variable instances_at_once 1024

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
    set ::lt::openroad::cells {}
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

# The net of each pin of an instance, or of each of the design's ports.
proc ::lt::opensta::NetsOf {pins {are_ports 0}} {
    if {$are_ports} {
        return [Map ::sta::Term_net [list [Map ::sta::Pin_term [list $pins]]]]
    }
    Map ::sta::Pin_net [list $pins]
}

proc ::lt::opensta::Runs {list length} {
    set runs {}
    for {set first 0} {$first < [llength $list]} {incr first $length} {
        lappend runs [lrange $list $first [expr {$first + $length - 1}]]
    }
    return $runs
}

# The names of the design's ports, and for each its number as a pin.
proc ::lt::opensta::PortPins {} {
    variable design
    set found {}
    for {set pin [expr {[llength $design(pin_ports)] - $design(port_count)}]} {$pin < [llength $design(pin_ports)]} {incr pin} {
        lappend found [lindex $design(pin_ports) $pin] $pin
    }
    return $found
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

# Fills the columns of the instances and their pins. For now a pin's net is its number in the dict
# `nets`, which has all; `reasons` says why some of those are left alone.
proc ::lt::opensta::ReadInstances {} {
    variable design
    variable instances_at_once
    lassign [Host Children] names objects port_names port_pins
    foreach column {instance_names instance_objects instance_cells others pin_ports pin_instances pin_places pin_outputs
        pin_nets pin_runs points nets reasons net_drivers net_loads uses} {
        set design($column) {}
    }
    foreach names [Runs $names $instances_at_once] objects [Runs $objects $instances_at_once] {
        lassign {} owners ports
        foreach name $names object $objects cell [Map ::sta::Instance_liberty_cell [list $objects]] {
            if {$cell eq "NULL"} {
                ReadForeign $object
                continue
            } elseif {![info exists cells($cell)]} {
                set pins_of($cell) [PinsOf [set cells($cell) [::sta::liberty_cell_property $cell name]] $name $object]
            }
            set index [llength $design(instance_names)]
            foreach {port place output hindrance} $pins_of($cell) {
                lappend owners $object
                lappend ports $port
                lappend design(pin_instances) $index
                lappend design(pin_places) $place
                lappend design(pin_outputs) $output
                lappend hindrances $hindrance
            }
            lappend design(instance_names) $name
            lappend design(instance_objects) $object
            lappend design(instance_cells) $cells($cell)
        }
        if {[llength $ports]} {
            ReadPins [Map ::sta::Instance_find_pin [list $owners $ports]] $ports $hindrances 0
            unset hindrances
        }
    }
    set hindrances {}
    foreach pin $port_pins {
        lappend design(pin_instances) [llength $design(instance_names)]
        lappend design(pin_places) 0
        lappend design(pin_outputs) [expr {[::sta::pin_direction $pin] eq "input"}]
        lappend design(instance_names) ""
        lappend design(instance_cells) ""
        lappend hindrances [Hindrance $pin]
    }
    set design(port_count) [llength $port_pins]
    ReadPins $port_pins $port_names $hindrances 1
}

# For each pin of a cell: its name, its place, whether it is an output, and its hindrance.
proc ::lt::opensta::PinsOf {cell instance_name instance} {
    variable masters
    if {![dict exists $masters $cell]} {
        Refuse "the cell $cell of $instance_name is in none of the Liberty files that were read"
    }
    set pins {}
    foreach pin [dict get $masters $cell pins] {
        set object [::sta::Instance_find_pin $instance [dict get $pin name]]
        lappend pins [dict get $pin name] [expr {[llength $pins] / 4}] [dict get $pin output] [expr {$object eq "NULL" ? "" : [Hindrance $object]}]
    }
    return $pins
}

# An instance with no Liberty keeps its nets.
proc ::lt::opensta::ReadForeign {instance} {
    variable design
    lappend design(others) $instance
    foreach pin [Each [::sta::Instance_pin_iterator $instance]] {
        if {[::sta::pin_direction $pin] ni {power ground}} {
            dict set design(reasons) [lindex [Host NetsOf [list $pin]] 0] [expr {[::sta::Instance_is_leaf $instance] ? "black_box" : "hierarchy"}]
        }
    }
}

# Takes a run of pins, whose other columns are filled, and counts them on their nets.
proc ::lt::opensta::ReadPins {pins ports hindrances are_ports} {
    namespace upvar ::lt::opensta design design design(nets) nets design(net_loads) loads design(net_drivers) drivers design(pin_nets) pin_nets
    lassign {} sources driven
    set index [llength $pin_nets]
    foreach pin $pins net [Host NetsOf $pins $are_ports] hindrance $hindrances output [lrange $design(pin_outputs) $index end] {
        if {$net eq "NULL"} {
            lappend pin_nets -1
            continue
        } elseif {![dict exists $nets $net]} {
            dict set nets $net [llength $loads]
            lappend loads 0
            lappend drivers -1
        }
        set id [dict get $nets $net]
        if {$hindrance ne ""} {
            dict set design(reasons) $net $hindrance
        }
        if {!$output} {
            lset loads $id [expr {[lindex $loads $id] + 1}]
        } elseif {[lindex $drivers $id] >= 0} {
            dict set design(reasons) $net drivers
        } else {
            lset drivers $id [llength $pin_nets]
            lappend sources $pin
            lappend driven $net
        }
        lappend pin_nets $id
    }
    foreach net $driven use [Uses $sources] {
        if {$use ne ""} {
            dict set design(uses) $net $use
        }
    }
    lappend design(pin_ports) {*}$ports
    lappend design(pin_runs) [join $pins]
    if {$::lt::shell::block ne ""} {
        lappend design(points) [::lt::openroad::Points $pins $are_ports]
    }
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

# Keeps the nets that are timed, and numbers them anew.
proc ::lt::opensta::ReadNets {} {
    variable design
    variable left_alone
    lassign [list [dict keys $design(nets)] $design(net_drivers) $design(net_loads)] all drivers loads ids
    array set design {nets {} net_names {} net_objects {} net_drivers {} net_loads {} loose {} loose_nets {}}
    foreach net $all name [Host NetNames $all] driver $drivers count $loads {
        if {[dict exists $design(reasons) $net] || $count && [dict exists $design(uses) $net]} {
            set reason [dict get $design([expr {[dict exists $design(reasons) $net] ? "reasons" : "uses"}]) $net]
            set reasons([llength $ids]) $reason
            if {$reason ne "supply"} {
                dict lappend left_alone $reason $name
            }
        } elseif {$count && $driver >= 0} {
            lappend ids [llength $design(net_names)]
            lappend design(net_names) $name
            lappend design(net_objects) $net
            lappend design(net_drivers) $driver
            lappend design(net_loads) $count
            continue
        }
        lappend ids -1
    }
    set pin_nets {}
    foreach net $design(pin_nets) {
        if {$net >= 0 && [lindex $ids $net] < 0 && [info exists reasons($net)]} {
            dict set design(loose) [llength $pin_nets] $reasons($net)
            dict set design(loose_nets) [llength $pin_nets] [lindex $all $net]
        }
        if {$net < 0} {lappend pin_nets -1} else {lappend pin_nets [lindex $ids $net]}
    }
    set design(pin_nets) $pin_nets
}

# For each driving pin: `clock` if it is one in any mode, `constant` if it is so in all, or "".
proc ::lt::opensta::Uses {pins} {
    set uses [lrepeat [llength $pins] constant]
    EachMode {
        if {[HasScenes]} {
            set clocks [Map ::sta::is_clock [list $pins]]
        } else {
            set clocks [Map ::sta::Vertex_is_clock [list [Vertices $pins]]]
        }
        set before $uses
        set uses {}
        foreach use $before clock $clocks value [Map ::sta::pin_sim_logic_value [list $pins]] {
            if {$clock eq "1" || $use eq "clock"} {lappend uses clock} elseif {$value in {0 1}} {lappend uses $use} else {lappend uses ""}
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
    ReadInstances
    ReadNets
    PinAnnotated
    if {$::lt::shell::block ne ""} {
        ::lt::openroad::PinMarked
    }
    if {[info exists ::lt::rebuffer::run] && [dict get $::lt::rebuffer::run(-cost) leakage] > 0 && ![IsOld]} {
        MatchLeakage
    }
    unset design(instance_objects) design(net_objects)
    foreach kind {net instance} {
        set design(${kind}_reasons) {}
        foreach name $design(${kind}_names) {
            set reason ""
            if {[array size pinned] && [info exists pinned([set key $kind,[string map {\\ {}} $name]])] && $name ne ""} {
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
        lappend flags $flag([expr {$name eq "" ? "port" : $reason ne "" ? "fixed" : "sizable"}])
    }
    dict for {pin reason} $design(loose) {
        set own [lindex $flags [set instance [lindex $design(pin_instances) $pin]]]
        if {$reason ni {clock constant supply} || $reason eq "clock" && [lindex $design(pin_outputs) $pin]} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(fixed)}]
        } elseif {$reason eq "clock" && $propagated} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(clocked)}]
        }
    }
    if {$::lt::shell::block eq ""} {
        return $flags
    }
    ::lt::openroad::MarkedFlags $flags
}

# The netlist of describe.tcl.
proc ::lt::opensta::Netlist {resize} {
    variable design
    Read
    set keys [lrange $design(instance_cells) 0 end-$design(port_count)]
    foreach {port pin} [PortPins] {
        lappend keys [list [list {} $port] [lindex $design(pin_outputs) $pin]]
    }
    lassign [MastersOf $keys $resize] masters indices
    set editable {}
    foreach reason $design(net_reasons) {
        lappend editable [expr {$reason eq ""}]
    }
    set pins [dict create port $design(pin_ports) instance $design(pin_instances) master_pin $design(pin_places) \
        output $design(pin_outputs) net $design(pin_nets) points $design(points)]
    unset design(pin_places) design(points)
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
