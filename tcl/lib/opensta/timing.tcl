# The part of the OpenSTA adapter that reads timing. Every figure is that of the worst corner or scene.

proc ::lt::opensta::Vertex {pin} {
    lindex [::sta::Pin_vertices $pin] 0
}

proc ::lt::opensta::Vertices {pins} {
    set vertices [Map ::sta::Pin_vertices [list $pins]]
    # A bidirectional pin has two.
    set firsts {}
    foreach own $vertices {
        lappend firsts [lindex $own 0]
    }
    return $firsts
}

# Version 2.0 has no list of them.
proc ::lt::opensta::Corners {} {
    expr {[Has scenes] ? [::sta::scenes] : [Has corner_list] ? [::sta::corners] : [list [::sta::cmd_corner]]}
}

# Runs a script in the caller, with each mode as the current one.
proc ::lt::opensta::EachMode {script} {
    if {![Has scenes]} {
        return [uplevel 1 $script]
    }
    lassign [list [::sta::cmd_mode_name] [::sta::cmd_scene]] current scene
    set code [catch {
        foreach mode [::sta::find_modes *] {
            ::sta::set_cmd_mode [::sta::get_name $mode]
            uplevel 1 $script
        }
    } result options]
    ::sta::set_cmd_mode $current
    ::sta::set_cmd_scene $scene
    return -options $options $result
}

# What `set_load` put on an output, as `pin` or as `wire`.
proc ::lt::opensta::PortLoad {pin kind} {
    set port [::sta::Pin_port [Pin $pin]]
    set most 0
    EachMode {
        foreach corner [expr {[Has scenes] ? {{}} : [Has edge_loads] ? {rise fall} : [Corners]}] {
            set most [expr {max($most, [::sta::port_ext_${kind}_cap $port {*}$corner max])}]
        }
    }
    Rounded $most
}

proc ::lt::opensta::WireLoad {net} {
    set most 0
    foreach corner [Corners] {
        set most [expr {max($most, [::sta::Net_wire_capacitance $net {*}[expr {[Has edge_loads] ? "rise" : ""}] $corner max])}]
    }
    return $most
}

proc ::lt::shell::Finite {time} {
    expr {abs($time) < 1e20 ? $time : Inf}
}

# The worst setup slack. Inf if nothing is constrained.
proc ::lt::shell::worst_slack {} {
    finish
    Finite [::sta::worst_slack_cmd max]
}

proc ::lt::opensta::worst_hold_slack {} {
    Finite [::sta::worst_slack_cmd min]
}

proc ::lt::shell::total_negative_slack {} {
    ::sta::total_negative_slack_cmd max
}

proc ::lt::opensta::total_negative_hold_slack {} {
    ::sta::total_negative_slack_cmd min
}

# The arrival time at the end of the path with the worst slack.
proc ::lt::shell::critical_delay {} {
    expr {max(0, [[::sta::vertex_worst_slack_path [::sta::worst_slack_vertex max] max] arrival])}
}

# The shell's unit of time, in seconds.
proc ::lt::shell::time_unit {} {
    ::lt::rebuffer::Rounded [::sta::time_ui_sta 1.0]
}

proc ::lt::opensta::thread_count {} {
    expr {![Has threads] ? 1 : min(max([::sta::thread_count], 1), 1024)}
}

proc ::lt::opensta::log {line} {
    if {$::lt::shell::block ne ""} {
        ::utl::report $line
    } else {
        puts $line
    }
}

# For one edge of each pin: the hold slack and then the setup slack, for each corner in turn.
proc ::lt::opensta::EdgeSlacks {pins vertices edge} {
    if {![Has scenes]} {
        return [Map ::sta::Vertex_slacks [list $vertices] $edge]
    }
    # Version 3 gives a pin's slack only as a property, in the shell's unit.
    set unit [time_unit]
    set all {}
    foreach hold [Map ::sta::pin_property [list $pins] slack_min_$edge] setup [Map ::sta::pin_property [list $pins] slack_max_$edge] {
        set both {}
        foreach slack [list $hold $setup] {
            lappend both [expr {[string is double -strict $slack] && abs($slack) < 1e20 ? $slack * $unit : Inf}]
        }
        lappend all $both
    }
    return $all
}

# For each pin: its two setup slacks, its hold slack, and 0 in place of its slew.
proc ::lt::opensta::Slacks {pins} {
    if {[Has paths]} {
        binary scan [lindex [Timed $pins [lrepeat [llength $pins] 1]] 0] d* all
        return $all
    }
    AskedSlacks $pins
}

proc ::lt::opensta::AskedSlacks {pins} {
    set vertices [expr {[Has scenes] ? "" : [Vertices $pins]}]
    set all {}
    foreach rises [EdgeSlacks $pins $vertices rise] falls [EdgeSlacks $pins $vertices fall] {
        set rise [set fall [set hold Inf]]
        foreach {rise_hold rise_setup} $rises {fall_hold fall_setup} $falls {
            if {$rise_setup < $rise} {set rise $rise_setup}
            if {$fall_setup < $fall} {set fall $fall_setup}
            if {$rise_hold < $hold} {set hold $rise_hold}
            if {$fall_hold < $hold} {set hold $fall_hold}
        }
        lappend all $rise $fall $hold 0
    }
    return $all
}

# As lt::Paths, in any version.
proc ::lt::opensta::Timed {pins wanted} {
    if {[Has paths]} {
        FindRequireds
        return [Paths $pins $wanted]
    }
    lassign {} asked arriving
    foreach pin $pins wish $wanted {
        if {$wish & 1} {lappend asked $pin} else {lappend asked ""}
        lappend arriving [expr {$wish & 2}]
    }
    list [binary format d* [AskedSlacks $asked]] [lindex [Paths $pins $arriving] 1]
}

# The constrained endpoints' setup slacks, or their hold slacks, in the shell's unit.
proc ::lt::opensta::endpoint_slacks {{is_hold 0}} {
    set ends [expr {![Has endpoint_list] ? [concat [all_registers -data_pins] [::sta::get_port_pins_error ends [all_outputs]]] : [::sta::endpoints]}]
    lassign [list [time_unit]] unit slacks
    foreach {rise fall hold -} [Slacks $ends] {
        if {[set slack [expr {$is_hold ? $hold : min($rise, $fall)}]] < 1e20} {
            lappend slacks [expr {$slack / $unit}]
        }
    }
    return $slacks
}

proc ::lt::opensta::endpoint_hold_slacks {} {
    endpoint_slacks 1
}

# For each cell on the path with the worst slack: its name, its library cell, and when its output is reached.
proc ::lt::opensta::worst_path {} {
    lassign {Inf} least worst cells
    foreach end [find_timing_paths -path_delay max] {
        if {[$end slack] < $least} {
            lassign [list [$end slack] $end] least worst
        }
    }
    foreach point [expr {$worst eq "" ? "" : [get_property $worst points]}] {
        set pin [get_property $point pin]
        if {![$pin is_top_level_port] && [::sta::pin_direction $pin] eq "output"} {
            set instance [$pin instance]
            lappend cells [lindex [Host InstanceNames [list $instance]] 0] [get_property $instance ref_name] [get_property $point arrival]
        }
    }
    return $cells
}
