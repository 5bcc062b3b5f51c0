# The part of the OpenSTA adapter that reads the netlist, a column at a time.

namespace eval ::lt::opensta {
    namespace path {::lt::shell ::lt::rebuffer ::lt}
    # What was read. Each has an item for each instance, pin or net. Those of names and objects are
    # each an lt::Column, and `pins` is an lt::PinTable.
    #   instance_names, instance_objects, instance_cells   ports come last, with no name or cell
    #   pins, pin_objects, points
    #   net_names, net_objects                             of the nets that are timed
    # A pin on any other net has the net -1, or a lower one, for which the dict `loose` has the
    # reason and the object. Tcl only gives back the memory of large values, so `points` has the
    # bytes of all positions as one.
    variable design
    # A shell that has run for a while has its free Tcl values all over its memory. Those of a run of
    # this many stay in the cache, and with 1,024 a large design takes twice as long to read.
    variable instances_at_once 128

    interp alias {} ::lt::opensta::ChangedWires {} ::lt::shell::ChangedWires
    interp alias {} ::lt::opensta::resize_cell {} ::lt::shell::Resize
}

proc ::lt::opensta::end {} {
    if {$::lt::shell::block ne "" && [array size ::lt::rebuffer::is]} {
        ForgetActivities
    }
    unset -nocomplain ::lt::opensta::design ::lt::opensta::pinned ::lt::opensta::pin_index ::lt::opensta::known_names
    set ::lt::opensta::masters {}
}

# Runs one of the procedures that OpenROAD has its own of.
proc ::lt::opensta::Host {name args} {
    ::lt::[expr {$::lt::shell::block eq "" ? "opensta" : "openroad"}]::$name {*}$args
}

# The objects of the top module's instances, and the names and pins of its ports.
proc ::lt::opensta::Children {} {
    foreach array {instances ports} {
        set objects {}
        foreach name [set names [lsort [array names ::lt::shell::$array]]] {
            lappend objects [set ::lt::shell::${array}($name)]
        }
        lappend all $names $objects
    }
    lrange $all 1 end
}

# For each of some objects, its key in an array of lt::shell, or else its full name. To ask for that
# of NULL would crash the shell.
proc ::lt::opensta::KnownNames {kind objects} {
    upvar #0 ::lt::opensta::known_names known
    if {![info exists known($kind)]} {
        set known(NULL) NULL
        foreach {name object} [array get ::lt::shell::${kind}s] {
            set known($object) $name
        }
        set known($kind) 1
    }
    set names {}
    foreach object $objects {
        lappend names [expr {[info exists known($object)] ? $known($object) : [::sta::${kind}_property $object full_name]}]
    }
    return $names
}

proc ::lt::opensta::InstanceNames {instances} {
    KnownNames instance $instances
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

# In Tcl 8.5, `lrepeat` refuses a count of 0.
proc ::lt::opensta::Repeated {count item} {
    if {$count} {lrepeat $count $item}
}

# The names of the design's ports, and for each its number as a pin.
proc ::lt::opensta::PortPins {} {
    variable design
    set found {}
    for {set pin [expr {[$design(pins) size] - $design(port_count)}]} {$pin < [$design(pins) size]} {incr pin} {
        lappend found [$design(pins) at port $pin] $pin
    }
    return $found
}

proc ::lt::opensta::NetNames {nets} {
    KnownNames net $nets
}

# As `Map`, for an lt::Column.
proc ::lt::opensta::MapColumn {command column} {
    variable instances_at_once
    set results {}
    while {[llength [set run [$column range [llength $results] $instances_at_once]]]} {
        lappend results {*}[Map $command [list $run]]
    }
    return $results
}

# The name of the net that a pin of an instance is on, or "".
proc ::lt::opensta::NetAt {pin} {
    set object [::sta::Instance_find_pin [TimersInstance [lindex $pin 0]] [lindex $pin 1]]
    set nets [Host NetsOf [list $object]]
    expr {$nets eq "NULL" ? "" : [lindex [Host NetNames $nets] 0]}
}

# Looks up the pins of a gate that has been rewritten, from the index `first` on.
proc ::lt::opensta::Renew {name first ports} {
    variable design
    set object [TimersInstance $name]
    foreach port $ports {
        $design(pin_objects) set $first [Call ::sta::Instance_find_pin $object $port]
        incr first
    }
    unset -nocomplain ::lt::opensta::pin_index
}

# Fills the columns of the instances and their pins. For now a pin's net is its number in
# `nets`, which has all; `reasons` says why some of those are left alone.
proc ::lt::opensta::ReadInstances {} {
    variable design
    variable instances_at_once
    lassign [Host Children] all port_names port_pins
    array set design [list instance_cells {} others {} points {} reasons {} pins [PinTable pins]]
    foreach column {instance_names instance_objects pin_objects nets net_names net_objects} {
        set design($column) [Column $column]
    }
    set all [Column children $all]
    for {set first 0} {[llength [set objects [$all range $first $instances_at_once]]]} {incr first $instances_at_once} {
        lassign {} owners instances ports places outputs hindrances names kept
        foreach name [Host InstanceNames $objects] object $objects cell [Map ::sta::Instance_liberty_cell [list $objects]] {
            if {$cell eq "NULL"} {
                if {[set cell [ReadForeign $object]] eq ""} {
                    continue
                }
                set pins_of($cell) [PinsOf [set cells($cell) $cell] $name $object]
            } elseif {![info exists cells($cell)]} {
                set pins_of($cell) [PinsOf [set cells($cell) [::sta::liberty_cell_property $cell name]] $name $object]
            }
            lassign $pins_of($cell) own_ports own_places own_outputs own_hindrances
            foreach {place reason} $own_hindrances {
                lappend hindrances [expr {[llength $ports] + $place}] $reason
            }
            if {[set count [llength $own_ports]]} {
                lappend owners {*}[lrepeat $count $object]
                lappend instances {*}[lrepeat $count [llength $design(instance_cells)]]
                lappend ports {*}$own_ports
                lappend places {*}$own_places
                lappend outputs {*}$own_outputs
            }
            lappend names $name
            lappend kept $object
            lappend design(instance_cells) $cells($cell)
        }
        $design(instance_names) add {*}$names
        $design(instance_objects) add {*}$kept
        ReadPins [Map ::sta::Instance_find_pin [list $owners $ports]] [list $instances $ports $places $outputs] $hindrances 0
    }
    rename $all {}
    lassign {} instances places outputs hindrances
    foreach pin $port_pins {
        if {[set reason [Hindrance $pin]] ne ""} {
            lappend hindrances [llength $places] $reason
        }
        lappend instances [llength $design(instance_cells)]
        lappend places 0
        lappend outputs [expr {[::sta::pin_direction $pin] eq "input"}]
        $design(instance_names) add ""
        lappend design(instance_cells) ""
    }
    set design(port_count) [llength $port_pins]
    ReadPins $port_pins [list $instances $port_names $places $outputs] $hindrances 1
}

# Of the pins of a cell: their names, their places, whether they are outputs, and by place any hindrances.
proc ::lt::opensta::PinsOf {cell instance_name instance} {
    variable masters
    if {![dict exists $masters $cell]} {
        Refuse "the cell $cell of $instance_name is in none of the Liberty files that were read"
    }
    lassign {} ports places outputs hindrances
    foreach pin [dict get $masters $cell pins] {
        set object [::sta::Instance_find_pin $instance [dict get $pin name]]
        if {$object ne "NULL" && [set reason [Hindrance $object]] ne ""} {
            lappend hindrances [llength $places] $reason
        }
        lappend ports [dict get $pin name]
        lappend places [llength $places]
        lappend outputs [dict get $pin output]
    }
    list $ports $places $outputs $hindrances
}

# Takes a run of pins, with their columns but for the nets, and any hindrances by their index in the run.
proc ::lt::opensta::ReadPins {pins columns hindrances are_ports} {
    variable design
    set nets [Host NetsOf $pins $are_ports]
    foreach {index reason} $hindrances {
        dict set design(reasons) [lindex $nets $index] $reason
    }
    $design(pins) add {*}$columns [$design(nets) numbers $nets]
    $design(pin_objects) add {*}$pins
    if {$::lt::shell::block ne ""} {
        append design(points) [::lt::openroad::Points $pins $are_ports]
    }
}

# An instance with no Liberty keeps its nets, but for those of its inputs, where it only keeps its
# place on them. Gives the name of a master that has those inputs, or "" if there are none.
proc ::lt::opensta::ReadForeign {instance} {
    variable design
    variable masters
    set inputs {}
    foreach pin [Each [::sta::Instance_pin_iterator $instance]] {
        if {[::sta::pin_direction $pin] eq "input" && $::lt::shell::block ne ""} {
            lappend inputs [InputPin [::odb::dbMTerm_getName [::odb::dbITerm_getMTerm [::sta::sta_to_db_pin $pin]]] 0]
        } elseif {[::sta::pin_direction $pin] ni {power ground}} {
            dict set design(reasons) [lindex [Host NetsOf [list $pin]] 0] [expr {[::sta::Instance_is_leaf $instance] ? "black_box" : "hierarchy"}]
        }
    }
    if {$inputs eq ""} {
        lappend design(others) $instance
        return
    }
    set name [::odb::dbMaster_getName [::odb::dbInst_getMaster [::sta::sta_to_db_inst $instance]]]
    dict set masters $name [Master $name $inputs {} barred 1 black_box 1]
    return $name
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
    unset -nocomplain ::lt::opensta::known_names
    ReadConstraints
    worst_slack
    ReadInstances
    ReadNets
    PinAnnotated
    PinLoops
    ReadEndpoints
    if {$::lt::shell::block ne ""} {
        ::lt::openroad::PinMarked
    }
    if {[info exists ::lt::rebuffer::run] && [dict get $::lt::rebuffer::run(-cost) leakage] > 0 && [Has activities]} {
        MatchLeakage
    }
    rename $design(instance_objects) {}
    rename $design(net_objects) {}
    unset -nocomplain ::lt::opensta::known_names
    GiveReasons
}

# The netlist of describe.tcl.
proc ::lt::opensta::Netlist {resize rewrite} {
    variable design
    Read
    set keys [lrange $design(instance_cells) 0 end-$design(port_count)]
    foreach {port pin} [PortPins] {
        lappend keys [list [list {} $port] [$design(pins) at output $pin]]
    }
    lassign [MastersOf $keys $resize $rewrite] masters indices
    set editable [Repeated [$design(net_names) size] 1]
    foreach net [dict keys $design(net_reasons)] {
        lset editable $net 0
    }
    foreach net [expr {$resize ? [dict keys $design(given_loads)] : ""}] {
        lset editable $net kept
    }
    set pins [dict create table $design(pins) points $design(points)]
    unset design(points)
    dict create masters $masters pins $pins nets [dict create name $design(net_names) editable $editable] \
        instances [dict create name $design(instance_names) master $indices flags [InstanceFlags $rewrite]]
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
        foreach name [::lt::rebuffer::Items $::lt::opensta::design(net_names)] {
            if {[::lt::rebuffer::Shown $name] eq [::lt::rebuffer::Shown $net]} {
                return $name
            }
        }
    } elseif {[info exists nets($net)]} {
        return $net
    }
}
