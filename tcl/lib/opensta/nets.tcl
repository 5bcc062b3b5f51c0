# The part of the OpenSTA adapter that reads the netlist, a column at a time, and says which nets
# must be left alone.

namespace eval ::lt::opensta {
    namespace path {::lt::shell ::lt::rebuffer ::lt}
    # What was read. Each has an item for each instance, pin or net. Those of names and objects are
    # each an lt::Column, and the rest are lists.
    #   instance_names, instance_objects, instance_cells   ports come last, with no name or cell
    #   pin_ports, pin_instances, pin_places, pin_outputs, pin_nets
    #   net_names, net_objects, net_drivers, net_loads     of the nets that are timed
    # A pin on any other net has the net -1, and in the dict `loose` the reason, if there is one.
    #
    # A value of its own for each pin would take more memory than the design. So the lists share
    # their items, such as the `numbers` from 0 on, and the pins are read in runs: `pin_runs` has
    # each run's handles as one string, and `points` its positions as bytes. The last run is that of
    # the ports.
    variable design
    # The reason for each net,NAME and instance,NAME that must stay, and by reason all their names.
    variable pinned
    variable left_alone {}
    # A shell that has run for a while has its free Tcl values all over its memory. Those of a run of
    # this many stay in the cache, and with 1,024 a large design takes twice as long to read.
    variable instances_at_once 128

    interp alias {} ::lt::opensta::ChangedWires {} ::lt::shell::ChangedWires
    interp alias {} ::lt::opensta::resize_cell {} ::lt::shell::Resize
}

proc ::lt::opensta::left_alone {} {
    return $::lt::opensta::left_alone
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

# The handles of a run of pins. A gate that was rewritten has new ones, in the dict `renewed`.
proc ::lt::opensta::PinRun {number} {
    variable design
    set pins [split [$design(pin_runs) at $number]]
    if {[dict exists $design(renewed) $number]} {
        dict for {place pin} [dict get $design(renewed) $number] {
            lset pins $place $pin
        }
    }
    return $pins
}

# Looks up the pins of a gate that has been rewritten, from the index `first` on.
proc ::lt::opensta::Renew {name first ports} {
    variable design
    set object [TimersInstance $name]
    set number [lsearch -sorted -integer -bisect $design(run_starts) $first]
    set place [expr {$first - [lindex $design(run_starts) $number] - 1}]
    foreach port $ports {
        dict set design(renewed) $number [incr place] [Call ::sta::Instance_find_pin $object $port]
    }
}

# The name of the net that a pin of an instance is on, or "".
proc ::lt::opensta::NetAt {pin} {
    set object [::sta::Instance_find_pin [TimersInstance [lindex $pin 0]] [lindex $pin 1]]
    set nets [Host NetsOf [list $object]]
    expr {$nets eq "NULL" ? "" : [lindex [Host NetNames $nets] 0]}
}

# The one value that all lists have for a number.
proc ::lt::opensta::Shared {number} {
    upvar #0 ::lt::opensta::design(numbers) numbers
    while {[llength $numbers] <= $number} {
        lappend numbers [llength $numbers]
    }
    lindex $numbers $number
}

# Fills the columns of the instances and their pins. For now a pin's net is its number in
# `nets`, which has all; `reasons` says why some of those are left alone.
proc ::lt::opensta::ReadInstances {} {
    variable design
    variable instances_at_once
    lassign [Host Children] all port_names port_pins
    foreach column {instance_cells others pin_ports pin_instances pin_places pin_outputs pin_nets points reasons
        net_drivers net_loads uses numbers renewed run_starts} {
        set design($column) {}
    }
    foreach column {instance_names instance_objects nets net_names net_objects pin_runs} {
        set design($column) [Column $column]
    }
    namespace upvar ::lt::opensta design(pin_instances) instances design(pin_places) places design(pin_outputs) outputs
    set all [Column children $all]
    for {set first 0} {[llength [set objects [$all range $first $instances_at_once]]]} {incr first $instances_at_once} {
        lassign {} owners ports hindrances names kept
        foreach name [Host InstanceNames $objects] object $objects cell [Map ::sta::Instance_liberty_cell [list $objects]] {
            if {$cell eq "NULL"} {
                if {[set cell [ReadForeign $object]] eq ""} {
                    continue
                }
                set pins_of($cell) [PinsOf [set cells($cell) $cell] $name $object]
            } elseif {![info exists cells($cell)]} {
                set pins_of($cell) [PinsOf [set cells($cell) [::sta::liberty_cell_property $cell name]] $name $object]
            }
            set index [Shared [llength $design(instance_cells)]]
            foreach {port place output hindrance} $pins_of($cell) {
                lappend owners $object
                lappend ports $port
                lappend instances $index
                lappend places $place
                lappend outputs $output
                lappend hindrances $hindrance
            }
            lappend names $name
            lappend kept $object
            lappend design(instance_cells) $cells($cell)
        }
        $design(instance_names) add {*}$names
        $design(instance_objects) add {*}$kept
        if {[llength $ports]} {
            ReadPins [Map ::sta::Instance_find_pin [list $owners $ports]] $ports $hindrances 0
        }
    }
    rename $all {}
    set hindrances {}
    foreach pin $port_pins {
        lappend design(pin_instances) [llength $design(instance_cells)]
        lappend design(pin_places) 0
        lappend design(pin_outputs) [expr {[::sta::pin_direction $pin] eq "input"}]
        $design(instance_names) add ""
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

# Takes a run of pins, whose other columns are filled, and counts them on their nets.
proc ::lt::opensta::ReadPins {pins ports hindrances are_ports} {
    namespace upvar ::lt::opensta design design design(numbers) numbers design(net_loads) loads design(net_drivers) drivers design(pin_nets) pin_nets
    lassign {} sources driven
    set index [llength $pin_nets]
    set nets [Host NetsOf $pins $are_ports]
    set ids [$design(nets) numbers $nets]
    Shared [$design(nets) size]
    foreach pin $pins net $nets id $ids hindrance $hindrances output [lrange $design(pin_outputs) $index end] {
        if {$id == [llength $loads]} {
            lappend loads 0
            lappend drivers -1
        }
        if {$net eq "NULL"} {
            lappend pin_nets -1
            continue
        }
        if {$hindrance ne ""} {
            dict set design(reasons) $net $hindrance
        }
        if {!$output} {
            set count [expr {[lindex $loads $id] + 1}]
            if {$count < [llength $numbers]} {lset loads $id [lindex $numbers $count]} else {lset loads $id $count}
        } elseif {[lindex $drivers $id] >= 0} {
            dict set design(reasons) $net drivers
        } else {
            lset drivers $id [llength $pin_nets]
            lappend sources $pin
            lappend driven $net
        }
        lappend pin_nets [lindex $numbers $id]
    }
    foreach net $driven use [Uses $sources] {
        if {$use ne ""} {
            dict set design(uses) $net $use
        }
    }
    lappend design(run_starts) $index
    lappend design(pin_ports) {*}$ports
    $design(pin_runs) add [join $pins]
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
    variable instances_at_once
    lassign [list $design(nets) $design(net_drivers) $design(net_loads)] all drivers loads ids
    array set design {net_drivers {} net_loads {} loose {} loose_nets {}}
    foreach drivers [Runs $drivers $instances_at_once] loads [Runs $loads $instances_at_once] {
        set nets [$all range [llength $ids] $instances_at_once]
        foreach net $nets name [Host NetNames $nets] driver $drivers count $loads {
            if {$net ne "NULL" && ([dict exists $design(reasons) $net] || $count && [dict exists $design(uses) $net])} {
                set reason [dict get $design([expr {[dict exists $design(reasons) $net] ? "reasons" : "uses"}]) $net]
                set reasons([llength $ids]) $reason
                set objects([llength $ids]) $net
                if {$reason ne "supply"} {
                    dict lappend left_alone $reason $name
                }
            } elseif {$count && $driver >= 0} {
                lappend ids [lindex $design(numbers) [llength $design(net_loads)]]
                $design(net_names) add $name
                $design(net_objects) add $net
                lappend design(net_drivers) $driver
                lappend design(net_loads) $count
                continue
            }
            lappend ids -1
        }
    }
    rename $all {}
    set pin_nets {}
    foreach net $design(pin_nets) {
        if {$net >= 0 && [lindex $ids $net] < 0 && [info exists reasons($net)]} {
            dict set design(loose) [llength $pin_nets] $reasons($net)
            dict set design(loose_nets) [llength $pin_nets] $objects($net)
        }
        if {$net < 0} {lappend pin_nets -1} else {lappend pin_nets [lindex $ids $net]}
    }
    set design(pin_nets) $pin_nets
}

# For each driving pin: `clock` if it is one in any mode, `constant` if it is so in all, or "".
proc ::lt::opensta::Uses {pins} {
    set uses [lrepeat [llength $pins] constant]
    EachMode {
        if {[Has scenes]} {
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
    variable loads
    set design(given_loads) {}
    foreach kind {net instance} {
        set design(${kind}_reasons) {}
        set names $design(${kind}_names)
        for {lassign [list 0 [$names size]] index count} {$index < $count} {incr index} {
            set name [$names at $index]
            set reason ""
            if {[array size pinned] && [info exists pinned([set key $kind,[string map {\\ {}} $name]])] && $name ne ""} {
                dict lappend left_alone [set reason $pinned($key)] $name
            }
            if {$reason eq "" && $kind eq "net" && [dict size $loads] && [dict exists $loads [Shown $name]]} {
                dict lappend left_alone [set reason parasitics] $name
                dict set design(given_loads) $index [dict get $loads [Shown $name]]
            }
            lappend design(${kind}_reasons) $reason
        }
    }
}

# The library's flags for each instance.
proc ::lt::opensta::InstanceFlags {rewrite} {
    variable design
    variable propagated
    upvar #0 ::lt::rebuffer::flag flag
    set flags {}
    foreach cell $design(instance_cells) reason $design(instance_reasons) {
        lappend flags $flag([expr {$cell eq "" ? "port" : $reason ne "" ? "fixed" : "sizable"}])
    }
    foreach cell [dict keys [dict filter $::lt::opensta::masters script {- master} {dict exists $master black_box}]] {
        foreach index [lsearch -all -exact $design(instance_cells) $cell] {
            lset flags $index [expr {$flag(fixed) | $flag(port)}]
        }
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
    ::lt::openroad::MarkedFlags $flags $rewrite
}

# The netlist of describe.tcl.
proc ::lt::opensta::Netlist {resize rewrite} {
    variable design
    Read
    set keys [lrange $design(instance_cells) 0 end-$design(port_count)]
    foreach {port pin} [PortPins] {
        lappend keys [list [list {} $port] [lindex $design(pin_outputs) $pin]]
    }
    lassign [MastersOf $keys $resize $rewrite] masters indices
    set editable {}
    foreach reason $design(net_reasons) {
        if {$reason eq ""} {lappend editable 1} else {lappend editable 0}
    }
    foreach net [expr {$resize ? [dict keys $design(given_loads)] : ""}] {
        lset editable $net kept
    }
    set pins [dict create port $design(pin_ports) instance $design(pin_instances) master_pin $design(pin_places) \
        output $design(pin_outputs) net $design(pin_nets) points $design(points)]
    unset design(pin_places) design(points)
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
