# The netlist of describe.tcl, from the procedures that every port of lt::shell has.

proc ::lt::rebuffer::PortedNetlist {} {
    variable run
    variable flag
    set editable [::lt::shell::nets]
    set nets [dict merge [Ask fixed_nets {}] $editable]
    if {[IsOwn cells driving_cells capacitance]} {
        lassign [::lt::opensta::MastersOfNets $nets $run(-resize)] masters master_of
    } elseif {$run(-resize)} {
        Refuse SHELL "-resize needs the package's own adapter"
    } else {
        lassign [PortedMasters $nets] masters master_of
    }
    set index -1
    foreach master $masters {
        incr index
        set place -1
        foreach pin [dict get $master pins] {
            set master_pins($index,[dict get $pin name]) [incr place]
        }
    }
    set position [Optional position]
    set anchored [Ask anchored_instances {}]
    array set instances {name {} master {} flags {}}
    array set pins {port {} instance {} master_pin {} output {} net {} x {} y {}}
    set free {}
    dict for {name net} $nets {
        set output 1
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            lassign $pin instance port
            set master [dict get $master_of [set key [expr {$instance eq "" ? $pin : [list $instance]}]]]
            if {![info exists ids($key)]} {
                set ids($key) [llength $instances(name)]
                lappend instances(name) $instance
                lappend instances(master) $master
                lappend instances(flags) [expr {$instance eq "" || [dict exists $anchored $instance] ? $flag(port)
                    : [::lt::shell::removable_cell $instance] eq "" ? $flag(fixed) : 0}]
            }
            # A port, and a ported shell's repeater, has pins that are known only by their direction.
            if {![info exists master_pins($master,$port)]} {
                set port $output
            }
            foreach column {port instance master_pin output net x y} value [list [lindex $pin 1] $ids($key) $master_pins($master,$port) \
                $output [llength $free] {*}[expr {$position eq "" ? {0 0} : [$position $pin]}]] {
                lappend pins($column) $value
            }
            set output 0
        }
        lappend free [dict exists $editable $name]
    }
    set instances(name) [::lt::Column ported_instances $instances(name)]
    [set table [::lt::PinTable ported_pins]] add $pins(instance) $pins(port) $pins(master_pin) $pins(output) $pins(net)
    dict create masters $masters instances [array get instances] pins [list table $table x $pins(x) y $pins(y)] \
        nets [list name [::lt::Column ported_nets [dict keys $nets]] editable $free]
}

# The masters, and a dict from each instance, as a list of its name, and from each port's pin, to
# the index of its master. A port knows no arcs, so each gate gets a master of its own, in which
# each input reaches each output with either edge.
proc ::lt::rebuffer::PortedMasters {nets} {
    variable role
    set masters {}
    dict for {name cell} [::lt::shell::cells] {
        set cell [dict merge {capacitance 0 area 0 inverting 0} $cell]
        set repeaters($name) [llength $masters]
        lappend masters [Master $name [list [InputPin 0 [dict get $cell capacitance]] [OutputPin 1 $cell]] [PortedArcs $cell 0 1] \
            area [dict get $cell area] role [expr {[dict get $cell inverting] ? $role(inverter) : $role(buffer)}]]
    }
    if {$masters eq ""} {
        Refuse VALUE "there is no buffer or inverter that may be used"
    }
    set gates [set master_of [set drivers {}]]
    dict for {name net} $nets {
        set driven $name
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            dict lappend gates [expr {[lindex $pin 0] eq "" ? $pin : [lrange $pin 0 0]}] $pin $driven
            set driven ""
        }
    }
    dict for {key pins} $gates {
        set cell [expr {[llength $key] == 1 && [llength $pins] == 4 ? [::lt::shell::removable_cell [lindex $key 0]] : ""}]
        if {[info exists repeaters($cell)]} {
            dict set master_of $key $repeaters($cell)
            continue
        }
        foreach {pin net} $pins {
            if {$net ne ""} {
                dict set drivers $net $pin
            }
        }
    }
    set driving [::lt::shell::driving_cells $drivers]
    dict for {key pins} $gates {
        if {![dict exists $master_of $key]} {
            dict set master_of $key [llength $masters]
            lappend masters [PortedGate $pins $driving]
        }
    }
    list $masters $master_of
}

# `pins` has each pin with the net that it drives, or "".
proc ::lt::rebuffer::PortedGate {pins driving} {
    set own [set inputs [set arcs {}]]
    foreach {pin net} $pins {
        if {$net eq ""} {
            lappend inputs [llength $own]
            lappend own [InputPin [lindex $pin 1] [::lt::shell::capacitance $pin]]
        }
    }
    foreach {pin net} $pins {
        if {$net ne ""} {
            foreach from [concat $inputs -1] {
                lappend arcs {*}[PortedArcs [dict get $driving $net] $from [llength $own] {0 1}]
            }
            lappend own [OutputPin [lindex $pin 1] [dict get $driving $net]]
        }
    }
    Master "" $own $arcs
}

# A cell's `delay` and `resistance` add to its tables, as they do for lt::buffer_net.
proc ::lt::rebuffer::PortedArcs {cell from to {from_edges 0}} {
    set linear [dict merge {delay 0 resistance 0} [dict filter $cell key delay resistance]]
    set arcs {}
    foreach edge {rise fall} falls {0 1} {
        set table [dict get $cell $edge]
        if {[dict get $linear delay] != 0 || [dict get $linear resistance] != 0} {
            set rows {}
            foreach row [dict get $table delays] {
                set sums {}
                foreach delay $row load [dict get $table loads] {
                    lappend sums [expr {$delay + [dict get $linear delay] + [dict get $linear resistance] * $load}]
                }
                lappend rows $sums
            }
            dict set table delays $rows
        }
        foreach from_falls $from_edges {
            lappend arcs [Arc $from $to $from_falls $falls $table]
        }
    }
    return $arcs
}
