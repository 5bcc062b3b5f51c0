# Turns what the adapter says of the design into the library's numbered lists. tcl/src/masters.c
# and tcl/src/design.c have their forms.

namespace eval ::lt::rebuffer {
    # The names of what the library has numbered, and the numbers of the nets.
    variable instance_names
    variable net_names
    variable net_ids
}

# The operands of lt::Optimize: masters, instances, pins, nets and limits.
proc ::lt::rebuffer::Describe {} {
    variable run
    variable net_names
    variable net_ids
    set editable [::lt::shell::nets]
    set nets [dict merge [Ask fixed_nets {}] $editable]
    set run(left_alone) [Ask left_alone {}]
    set wanted [Wanted]
    set flags {}
    foreach name [dict keys $nets] {
        set net_names([set net_ids($name) [llength $flags]]) $name
        set free [expr {[dict exists $editable $name] && ($wanted ne "" || ![info exists run(-nets)])}]
        if {$free && [Matches $run(-dont_touch) $name]} {
            set free 0
            dict lappend run(left_alone) dont_touch $name
        }
        lappend flags [expr {!$free + 4 * [dict exists $wanted $name]}]
    }
    if {[dict size $wanted] && [lsearch -regexp $flags {^[45]$}] < 0} {
        set flags [lrepeat [llength $flags] 1]
    }
    if {[Optional masters] ne "" && [Unchanged cells driving_cells capacitance]} {
        lassign [[Optional masters] $nets $run(-resize)] masters master_of
    } elseif {$run(-resize)} {
        Refuse SHELL "-resize needs the package's own adapter"
    } else {
        lassign [PortedMasters $nets] masters master_of
    }
    set run(masters) {}
    foreach master $masters {
        if {[Matches $run(-dont_use) [lindex $master 0]]} {
            lset master 4 1
        }
        lappend run(masters) $master
    }
    set limits [dict merge {design {0 0 0}} [Ask limits {}]]
    list $run(masters) {*}[InstancesAndPins $nets $master_of $limits] $flags [dict get $limits design]
}

proc ::lt::rebuffer::Wanted {} {
    variable run
    set wanted {}
    foreach net [expr {[info exists run(-nets)] ? $run(-nets) : ""}] {
        if {[set name [::lt::shell::net_name $net]] eq ""} {
            Refuse VALUE "there is no net named \"$net\""
        }
        dict set wanted $name 1
    }
    return $wanted
}

# `master_of` is a dict from an instance, or from the pin of a port, to the index of its master.
proc ::lt::rebuffer::InstancesAndPins {nets master_of limits} {
    variable run
    variable instance_names
    variable net_ids
    set position [Optional position]
    set anchored [Ask anchored_instances {}]
    foreach list {instances pins run(pins) run(pin_nets) run(timed) run(slews_wanted)} {
        set $list {}
    }
    set index -1
    foreach master $run(masters) {
        incr index
        set place -1
        foreach pin [lindex $master 5] {
            set master_pins($index,[lindex $pin 0]) [incr place]
        }
    }
    dict for {name net} $nets {
        set output 1
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            lassign $pin instance port
            set key [expr {$instance eq "" ? $pin : [list $instance]}]
            if {![info exists ids($key)]} {
                set instance_names([set ids($key) [expr {[llength $instances] / 2}]]) $instance
                set flags [expr {$instance eq "" || [dict exists $anchored $instance] ? 2 : [::lt::shell::removable_cell $instance] eq ""}]
                if {!$flags && [Matches $run(-dont_touch) $instance]} {
                    set flags 1
                    dict lappend run(left_alone) dont_touch $instance
                }
                lappend instances [dict get $master_of $key] $flags
            }
            set master [dict get $master_of $key]
            # A port, and a ported shell's repeater, has pins that are known only by their direction.
            if {![info exists master_pins($master,$port)]} {
                set port $output
            }
            lappend pins $ids($key) $master_pins($master,$port) $net_ids($name) \
                {*}[expr {$position eq "" ? {0 0} : [$position $pin]}] \
                {*}[expr {[dict exists $limits $pin] ? [dict get $limits $pin] : {0 0 0}}]
            Remember $ids($key) $master $output $net_ids($name) [llength $run(pins)]
            lappend run(pins) $pin
            lappend run(pin_nets) $net_ids($name)
            lappend run(timed) [expr {$output ? "" : $pin}]
            lappend run(slews_wanted) [dict exists $net reason]
            set output 0
        }
    }
    set run(instances) $instances
    list $instances $pins
}

# The masters, from the procedures that every port of lt::shell has. Those know no arcs, so each
# gate gets a master of its own, in which each input reaches each output with either edge.
proc ::lt::rebuffer::PortedMasters {nets} {
    set cells [::lt::shell::cells]
    set masters {}
    dict for {name cell} $cells {
        set cell [dict merge {capacitance 0 area 0 inverting 0} $cell]
        set inverting [expr {!![dict get $cell inverting]}]
        set repeaters($name) [llength $masters]
        lappend masters [list $name [dict get $cell area] [expr {1 + $inverting}] 0 0 \
            [list [PortedInput 0 [dict get $cell capacitance]] [PortedOutput 1 $cell]] [PortedArcs $cell 0 1]]
    }
    if {$masters eq ""} {
        Refuse VALUE "there is no buffer or inverter that may be used"
    }
    set gates [set master_of [set drivers {}]]
    dict for {name net} $nets {
        set role $name
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            dict lappend gates [expr {[lindex $pin 0] eq "" ? $pin : [lrange $pin 0 0]}] $pin $role
            set role ""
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
            lappend own [PortedInput [lindex $pin 1] [::lt::shell::capacitance $pin]]
        }
    }
    foreach {pin net} $pins {
        if {$net ne ""} {
            foreach from [concat $inputs -1] {
                lappend arcs {*}[PortedArcs [dict get $driving $net] $from [llength $own] {0 1}]
            }
            lappend own [PortedOutput [lindex $pin 1] [dict get $driving $net]]
        }
    }
    list "" 0 0 0 0 $own $arcs
}

proc ::lt::rebuffer::PortedInput {name load} {
    list $name 0 $load $load 1 0 0 0
}

proc ::lt::rebuffer::PortedOutput {name cell} {
    set limits [dict merge {max_slew 0 max_load 0 max_fanout 0} $cell]
    list $name 1 0 0 0 [dict get $limits max_slew] [dict get $limits max_load] [dict get $limits max_fanout]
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
            lappend arcs [list $from $to $from_falls $falls $table]
        }
    }
    return $arcs
}

# The library names what is at fault by its number.
proc ::lt::rebuffer::Named {message} {
    variable run
    variable net_names
    if {![regexp {^(pin|net|master) (\d+)(.*)} $message - kind index rest]} {
        return $message
    }
    switch $kind {
        pin {set name [string trimleft [join [lindex $run(pins) $index] /] /]}
        net {set name [lindex [array get net_names $index] 1]}
        master {set name [lindex $run(masters) $index 0]}
    }
    return "$kind $name$rest"
}
