# The design as the library takes it: the dict that tcl/src/design.c reads.
#
# An adapter describes it as a *netlist*, a dict of:
#   masters     in the form of tcl/src/masters.c
#   instances   the columns name, master and flags. A port has an empty name.
#   pins        an lt::PinTable as `table`; and the columns x and y, or `points`
#   nets        the columns name and editable: 0, 1, or `kept` if only its gates may change
# The names are each an lt::Column, and the other columns are lists.

proc ::lt::rebuffer::Items {column} {
    $column range 0 [$column size]
}

proc ::lt::rebuffer::Describe {} {
    variable run
    variable run_flag
    set run(in_bulk) [IsOwn nets fixed_nets removable_cell anchored_instances position place_cell floorplan cells driving_cells capacitance]
    if {$run(in_bulk)} {
        # OpenSTA sorts its violators twice as fast while it has no paths.
        FindBroken
        set netlist [::lt::opensta::Netlist $run(-resize) $run(-rewrite)]
    } elseif {$run(-rewrite)} {
        Refuse SHELL "-rewrite needs the package's own adapter"
    } else {
        set netlist [PortedNetlist]
    }
    set run(left_alone) [Ask left_alone {}]
    set run(masters) {}
    foreach master [dict get $netlist masters] {
        if {[Matches $run(-dont_use) [dict get $master name]]} {
            dict set master barred 1
        }
        lappend run(masters) $master
    }
    set limits [dict merge {design {0 0 0}} [Ask limits {}]]
    lassign [dict get $limits design] slew load fanout
    set design [dict create masters $run(masters) max_slew $slew max_load $load max_fanout $fanout \
        net_flags [NetFlags [dict get $netlist nets]] instances [Instances [dict get $netlist instances]] \
        pins [Pins [dict get $netlist pins] $limits] threads [Ask thread_count 1] edits_at_once $::lt::rebuffer::edits_at_once \
        rewrites $run(-rewrite) cost [dict replace $run(-cost) late [expr {[dict get $run(-cost) late] / [::lt::shell::time_unit]}]] \
        flags [expr {$run_flag($run(-hold)) | ($run(-trace) ne "") * $run_flag(trace) | $run(-eco) * $run_flag(eco)}] \
        margins [dict create hold [Rounded [expr {$run(-hold_margin) * [::lt::shell::time_unit]}]] slew [expr {$run(-slew_margin) / 100.0}] \
            load [expr {$run(-cap_margin) / 100.0}] max_wire_length $run(-max_wire_length)]]
    if {$run(in_bulk)} {
        set design [dict merge $design [::lt::opensta::DescribedCorners $run(masters) [expr {$run(-hold) ni {keep ignore}}]]]
        set design [dict merge $design [Ask Physical {} $run(masters)]]
    }
    set run(has_rows) [dict exists $design placement]
    if {$run(has_rows)} {
        set run(places) [dict get $design placement places points]
    }
    foreach key {threads wire_margin} {
        if {[info exists run(-$key)]} {
            dict set design $key $run(-$key)
        }
    }
    return $design
}

proc ::lt::rebuffer::NetFlags {nets} {
    variable run
    variable flag
    set run(net_names) [dict get $nets name]
    set wanted {}
    foreach net [expr {[info exists run(-nets)] ? $run(-nets) : ""}] {
        if {[set name [::lt::shell::net_name $net]] eq ""} {
            Refuse VALUE "there is no net named \"$net\""
        }
        dict set wanted $name 1
    }
    lassign {0} any_selected flags
    foreach free [dict get $nets editable] {
        set name [$run(net_names) at [llength $flags]]
        set kept [expr {$free eq "kept"}]
        set free [expr {$kept || $free}]
        if {$free && $run(-dont_touch) ne "" && [Matches $run(-dont_touch) $name]} {
            set free 0
            dict lappend run(left_alone) dont_touch $name
        }
        incr any_selected [set selected [dict exists $wanted $name]]
        if {$free && !$selected && !$kept} {
            lappend flags 0
        } else {
            lappend flags [expr {!$free * $flag(fixed) | $selected * $flag(selected) | $kept * $flag(kept)}]
        }
    }
    if {[info exists run(-nets)] && !$any_selected && [llength $flags]} {
        return [lrepeat [llength $flags] $flag(fixed)]
    }
    return $flags
}

proc ::lt::rebuffer::Instances {instances} {
    variable run
    variable flag
    set run(instance_names) [dict get $instances name]
    set flags {}
    foreach own [dict get $instances flags] {
        if {$run(-dont_touch) ne "" && !($own & ($flag(fixed) | $flag(port)))
            && [Matches $run(-dont_touch) [set name [$run(instance_names) at [llength $flags]]]]} {
            incr own $flag(fixed)
            dict lappend run(left_alone) dont_touch $name
        }
        lappend flags $own
    }
    set run(instance_masters) [dict get $instances master]
    dict replace $instances flags $flags
}

# Also notes how the netlist's own repeaters are connected, and which pins are timed.
proc ::lt::rebuffer::Pins {pins limits} {
    variable run
    variable repeaters
    set run(pins) [set table [dict get $pins table]]
    lassign {-1} master own_repeaters chained
    foreach own $run(masters) {
        set kinds([incr master]) [expr {[IsRepeater $own] ? "own_repeaters" : [IsChained $own] ? "chained" : ""}]
    }
    set instance -1
    foreach master $run(instance_masters) {
        incr instance
        if {$kinds($master) ne ""} {
            lappend $kinds($master) $instance
        }
    }
    foreach pin [$table find instance $own_repeaters] {
        set instance [$table at instance $pin]
        dict set repeaters($instance) master [lindex $run(instance_masters) $instance]
        dict set repeaters($instance) [expr {[$table at output $pin] ? "output" : "input"}] [$table at net $pin]
        if {![$table at output $pin]} {
            dict set repeaters($instance) input_pin $pin
        }
    }
    foreach pin [$table find instance $chained] {
        $table set timed $pin [expr {[$table at net $pin] >= 0}]
    }
    dict replace $pins limits [PinLimits [dict remove $limits design]]
}

# The columns of the pins that have limits of their own, from a dict of those by pin.
proc ::lt::rebuffer::PinLimits {limits} {
    variable run
    lassign {} instances columns
    dict for {pin -} $limits {
        set named([Shown [lindex $pin 0]]) 1
    }
    for {set id 0} {[array exists named] && $id < [$run(instance_names) size]} {incr id} {
        if {[info exists named([Shown [$run(instance_names) at $id]])]} {
            lappend instances $id
        }
    }
    foreach index [$run(pins) find instance $instances] {
        set pin [PinAt $index]
        set key [expr {[dict exists $limits $pin] ? $pin : [list [Shown [lindex $pin 0]] [Shown [lindex $pin 1]]]}]
        if {[dict exists $limits $key]} {
            foreach kind {pin max_slew max_load max_fanout} value [list $index {*}[dict get $limits $key]] {
                dict lappend columns $kind $value
            }
        }
    }
    return $columns
}

proc ::lt::rebuffer::IsRepeater {master} {
    variable role
    expr {[dict get $master role] in [list $role(buffer) $role(inverter)]}
}

# The arcs of a master, as dicts. One that was packed has its `bytes` in place of a `table`.
proc ::lt::rebuffer::Arcs {master} {
    if {[dict exists $master arcs]} {
        return [dict get $master arcs]
    }
    set arcs {}
    foreach bytes [dict get $master packed_arcs] {
        binary scan $bytes x16dddd from to from_falls to_falls
        lappend arcs [dict create from [expr {int($from)}] to [expr {int($to)}] \
            from_falls [expr {int($from_falls)}] to_falls [expr {int($to_falls)}] bytes $bytes]
    }
    return $arcs
}

# Whether one output has an arc from another, as in a half adder.
proc ::lt::rebuffer::IsChained {master} {
    foreach arc [Arcs $master] {
        if {[dict get $arc from] >= 0 && [dict get [lindex [dict get $master pins] [dict get $arc from]] output]} {
            return 1
        }
    }
    return 0
}

proc ::lt::rebuffer::Master {name pins arcs args} {
    dict create name $name area 0 role 0 family 0 barred 0 pins $pins arcs $arcs {*}$args
}

proc ::lt::rebuffer::InputPin {name load {fanout_load 1}} {
    dict create name $name output 0 rise_capacitance $load fall_capacitance $load fanout_load $fanout_load
}

# `cell` may have limits.
proc ::lt::rebuffer::OutputPin {name cell} {
    dict create name $name output 1 {*}[dict filter $cell key max_slew max_load max_fanout]
}

proc ::lt::rebuffer::Arc {from to from_falls to_falls table} {
    dict create from $from to $to from_falls $from_falls to_falls $to_falls table $table
}
