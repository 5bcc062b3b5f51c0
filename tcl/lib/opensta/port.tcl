# What the OpenSTA adapter knows, in the forms that docs/rebuffer.md gives for a port of lt::shell.
# These serve a port that replaces only some of the procedures.

proc ::lt::opensta::PinField {field} {
    variable design
    $design(pins) range $field 0 [$design(pins) size]
}

# Adds the column pin_names, and a way to find a pin or an instance by its name.
proc ::lt::opensta::Index {} {
    variable design
    variable pin_index
    if {![array exists pin_index]} {
        Read
        set design(pin_names) {}
        foreach port [PinField port] instance [PinField instance] {
            set pin [list [$design(instance_names) at $instance] $port]
            set pin_index($pin) [llength $design(pin_names)]
            lappend design(pin_names) $pin
            set pin_index([lrange $pin 0 0]) $instance
        }
    }
}

# The position of a pin among those that were read, or with a list of one name, of an instance.
proc ::lt::opensta::IndexOf {key} {
    Index
    return $::lt::opensta::pin_index([list {*}$key])
}

proc ::lt::opensta::CellOf {instance} {
    set index [IndexOf [list $instance]]
    lindex $::lt::opensta::design(instance_cells) $index
}

proc ::lt::opensta::Pin {pin} {
    if {$::lt::shell::block eq ""} {
        lassign $pin instance port
        return [expr {$instance eq "" ? $::lt::shell::ports($port) : [::sta::Instance_find_pin $::lt::shell::instances($instance) $port]}]
    } elseif {[lindex $pin 0] eq ""} {
        return [::sta::Instance_find_pin [::sta::top_instance] [lindex $pin 1]]
    }
    set index [IndexOf $pin]
    $::lt::opensta::design(pin_objects) at $index
}

# By name, the nets that are pinned or those that are not: {driver PIN loads PINS level N}.
proc ::lt::opensta::NetsByName {wanted_pinned} {
    variable design
    Index
    foreach pin $design(pin_names) net [PinField net] output [PinField output] {
        if {!$output} {
            lappend loads($net) $pin
        }
    }
    set nets {}
    set index -1
    foreach name [Items $design(net_names)] driver [$design(pins) drivers] {
        incr index
        if {[dict exists $design(net_reasons) $index] == $wanted_pinned} {
            dict set nets $name [dict create driver [lindex $design(pin_names) $driver] loads [lsort $loads($index)] \
                level [::sta::Vertex_level [Vertex [$design(pin_objects) at $driver]]]]
        }
    }
    return $nets
}

proc ::lt::opensta::nets {} {
    NetsByName 0
}

proc ::lt::opensta::fixed_nets {} {
    NetsByName 1
}

proc ::lt::opensta::removable_cell {name} {
    set index [IndexOf [list $name]]
    if {![dict exists $::lt::opensta::design(instance_reasons) $index]} {
        CellOf $name
    }
}

proc ::lt::opensta::slacks {pin} {
    finish
    lassign [Slacks [list [Pin $pin]]] rise fall
    list [Finite $rise] [Finite $fall]
}

proc ::lt::opensta::hold_slack {pin} {
    Finite [lindex [Slacks [list [Pin $pin]]] 2]
}

# As PortedMasters.
proc ::lt::opensta::MastersOfNets {nets resize} {
    set keys {}
    dict for {- net} $nets {
        set drives 1
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            if {[lindex $pin 0] eq ""} {
                dict set keys $pin [list $pin $drives]
            } else {
                dict set keys [lrange $pin 0 0] [CellOf [lindex $pin 0]]
            }
            set drives 0
        }
    }
    lassign [MastersOf [dict values $keys] $resize] masters indices
    foreach key [dict keys $keys] index $indices {
        dict set keys $key $index
    }
    list $masters $keys
}

proc ::lt::opensta::AsCell {master output} {
    set limits [dict merge {max_load 0 max_fanout 0} [lindex [dict get $master pins] $output]]
    set cell [dict create area [dict get $master area] inverting [expr {[dict get $master role] == $::lt::rebuffer::role(inverter)}] \
        max_load [dict get $limits max_load] max_fanout [expr {int([dict get $limits max_fanout])}]]
    foreach edge {rise fall} {
        dict set cell $edge {slews 0 loads 0 delays 0 output_slews 0}
    }
    foreach arc [lreverse [Arcs $master]] {
        if {[dict get $arc to] == $output} {
            dict set cell [lindex {rise fall} [dict get $arc to_falls]] [expr {[dict exists $arc table] ? [dict get $arc table] : [TableOf $arc]}]
        }
    }
    return $cell
}

proc ::lt::opensta::MeanLoad {pin} {
    expr {([dict get $pin rise_capacitance] + [dict get $pin fall_capacitance]) / 2}
}

proc ::lt::opensta::PlaceOf {master port} {
    set place 0
    foreach pin [dict get $master pins] {
        if {[dict get $pin name] eq $port} {
            return $place
        }
        incr place
    }
    return 0
}

proc ::lt::opensta::cells {} {
    variable masters
    Prepared
    set cells {}
    dict for {name master} $masters {
        if {[IsRepeater $master] && ![dict get $master barred]} {
            set arc [lindex [Arcs $master] 0]
            dict set cells $name [dict replace [AsCell $master [dict get $arc to]] \
                capacitance [MeanLoad [lindex [dict get $master pins] [dict get $arc from]]]]
        }
    }
    return $cells
}

proc ::lt::opensta::driving_cells {drivers} {
    variable masters
    set found {}
    dict for {net pin} $drivers {
        lassign $pin instance port
        set master [expr {$instance eq "" ? [InputPort [DriveOf $port]] : [dict get $masters [CellOf $instance]]}]
        dict set found $net [AsCell $master [PlaceOf $master $port]]
    }
    return $found
}

proc ::lt::opensta::capacitance {pin} {
    variable masters
    lassign $pin instance port
    if {$instance eq ""} {
        return [expr {[PortLoad $pin pin] + [PortLoad $pin wire]}]
    }
    set master [dict get $masters [CellOf $instance]]
    MeanLoad [lindex [dict get $master pins] [PlaceOf $master $port]]
}
