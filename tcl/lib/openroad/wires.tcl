# What the OpenSTA adapter takes from OpenROAD about wires: their resistance and load, and the routes.

# The indices, in an lt::Column, of the nets with extracted parasitics. Only those have a network,
# unless estimates keep theirs too.
proc ::lt::openroad::Extracted {nets} {
    lassign {0} index found
    while {[llength [set run [$nets range $index $::lt::opensta::instances_at_once]]]} {
        foreach ohms [Map ::rsz::sum_parasitic_network_resist [list [TimersNets $run]]] {
            if {$ohms > 0} {
                lappend found $index
            }
            incr index
        }
    }
    if {2 * [llength $found] > $index && !$::lt::opensta::noted(spef) && [::est::have_estimated_parasitics] && [EstimatesKeepNetworks]} {
        return
    }
    return $found
}

# Whether any of these nets has extracted parasitics, in any corner. Where estimates have not been
# made, any load of a wire is such.
proc ::lt::openroad::HasExtraction {nets} {
    if {[::est::have_estimated_parasitics] || ![Has scenes]} {
        return [llength [Extracted [Column all_nets $nets]]]
    }
    foreach net [TimersNets $nets] {
        if {[WireLoad $net] > 0} {
            return 1
        }
    }
    return 0
}

# Whether `set_wire_rc` has been called.
proc ::lt::openroad::HasWireRC {} {
    expr {[Worst 1 ::est::wire_signal_capacitance] > 0}
}

# Ohms and farads a micrometre, in the worst corner: as they were set, or else the mean of the
# layers that routes can use.
proc ::lt::openroad::WireRC {} {
    namespace upvar ::lt::shell block block
    if {[HasWireRC]} {
        return [list [Worst 1e-6 ::est::wire_signal_resistance] [Worst 1e-6 ::est::wire_signal_capacitance]]
    }
    set tech [$block getTech]
    set top [expr {[$block getMaxRoutingLayer] < 1 ? [$tech getRoutingLayerCount] : [$block getMaxRoutingLayer]}]
    lassign {0.0 0.0 0} ohms farads count
    for {set level [expr {max([$block getMinRoutingLayer], 1)}]} {$level <= $top} {incr level} {
        lassign [LayerRC [[$tech findRoutingLayer $level] getName]] own_ohms own_farads
        lassign [list [expr {$ohms + $own_ohms}] [expr {$farads + $own_farads}] [incr count]] ohms farads
    }
    list [expr {$ohms / max($count, 1)}] [expr {$farads / max($count, 1)}]
}

# Some delay calculators, such as prima, cannot reduce an estimate, which then keeps its network as
# an extracted net does. This tries it on a scratch net.
proc ::lt::openroad::EstimatesKeepNetworks {} {
    namespace upvar ::lt::shell block block
    set cell [lindex [dict keys [::lt::opensta::cells]] 0]
    while {[is_taken [set name lt_scratch[incr count]]] || [is_taken ${name}_]} {}
    set net [::odb::dbNet_create $block $name]
    set code [catch {
        foreach own [list $name ${name}_] port [RepeaterPins $cell] x {0 100000} {
            lappend made [set instance [::odb::dbInst_create $block [DbMaster $cell] $own]]
            $instance setLocation $x 0
            $instance setPlacementStatus PLACED
            [$instance findITerm $port] connect $net
        }
        ::est::estimate_parasitic_net [set own [TimersNets [list $net]]]
        expr {[::rsz::sum_parasitic_network_resist $own] > 0}
    } keeps]
    foreach instance [expr {[info exists made] ? $made : ""}] {
        ::odb::dbInst_destroy $instance
    }
    ::odb::dbNet_destroy $net
    expr {!$code && $keeps}
}

proc ::lt::openroad::Worst {scale args} {
    set most 0
    foreach corner [Corners] {
        set most [expr {max($most, [Rounded [expr {$scale * [{*}$args $corner]}]])}]
    }
    return $most
}

# The least load of a wire in any corner, as a share of the most.
proc ::lt::openroad::FastWireShare {} {
    set loads {}
    foreach corner [Corners] {
        lappend loads [::est::wire_signal_capacitance $corner]
    }
    expr {[tcl::mathfunc::min {*}$loads] > 0 ? max([tcl::mathfunc::min {*}$loads] / [tcl::mathfunc::max {*}$loads], 1e-3) : 1}
}

# What the estimates put between each pin and its wire: the mean of the vias that routes can use.
proc ::lt::openroad::ViaResistance {} {
    namespace upvar ::lt::shell block block
    set tech [$block getTech]
    set top [expr {[$block getMaxRoutingLayer] < 0 ? [$tech getRoutingLayerCount] / 2 : [$block getMaxRoutingLayer]}]
    lassign {0.0 0} sum count
    for {set level [expr {max([$block getMinRoutingLayer], 1)}]} {$level < $top} {incr level} {
        set cut [[$tech findRoutingLayer $level] getUpperLayer]
        if {$cut ne "NULL" && [$cut getType] eq "CUT"} {
            set sum [expr {$sum + [Worst 1 ::est::layer_resistance $cut]}]
            incr count
        }
    }
    expr {$sum / max($count, 1)}
}

# Ohms and farads for a micrometre of a routing layer, as the host's estimates take them.
proc ::lt::openroad::LayerRC {name} {
    variable unit
    set layer [[$::lt::shell::block getTech] findLayer $name]
    set width [expr {[$layer getWidth] * $unit}]
    lassign [list [Worst 1e-6 ::est::layer_resistance $layer] [Worst 1e-6 ::est::layer_capacitance $layer]] ohms farads
    list [expr {$ohms ? $ohms : [$layer getResistance] / $width}] \
        [expr {$farads ? $farads : 1e-12 * ($width * [$layer getCapacitance] + 2 * [$layer getEdgeCapacitance])}]
}

# The columns of the segments of the global routes, or of the extracted loads, if there are any.
proc ::lt::openroad::Segments {} {
    variable unit
    if {$::lt::shell::extracted} {
        return [ExtractedSegments]
    } elseif {!$::lt::shell::routed} {
        return
    }
    set ids [NetNumbers]
    lassign {} nets x0s y0s x1s y1s resistances capacitances net
    foreach line [split [Written ::grt::write_segments] \n] {
        lassign [split $line] x0 y0 layer x1 y1 other
        if {$other eq ""} {
            if {$line ni {( )}} {
                set net [expr {[dict exists $ids $line] ? [dict get $ids $line] : ""}]
            }
        } elseif {![string is integer -strict $y1]} {
            Refuse "cannot read this OpenROAD's routes, at \"$line\""
        } elseif {$net ne "" && $layer eq $other} {
            if {![info exists layers($layer)]} {
                set layers($layer) [LayerRC $layer]
            }
            lassign $layers($layer) ohms farads
            set length [expr {(abs($x1 - $x0) + abs($y1 - $y0)) * $unit}]
            lappend nets $net
            lappend x0s [expr {$x0 * $unit}]
            lappend y0s [expr {$y0 * $unit}]
            lappend x1s [expr {$x1 * $unit}]
            lappend y1s [expr {$y1 * $unit}]
            lappend resistances [expr {$ohms * $length}]
            lappend capacitances [expr {$farads * $length}]
        }
    }
    dict create net $nets x0 $x0s y0 $y0s x1 $x1s y1 $y1s resistance $resistances capacitance $capacitances
}
