# The part of the OpenSTA adapter that reads timing, and all that differs between its versions:
# 2.0.17, the 2.7 of OpenROAD, and 3. Version 3 is written from its source, and has not been run.
# Every figure is that of the worst corner.

proc ::lt::shell::Pin {pin} {
    variable instances
    variable ports
    lassign $pin instance port
    expr {$instance eq "" ? $ports($port) : [::sta::Instance_find_pin $instances($instance) $port]}
}

proc ::lt::shell::Vertex {pin} {
    lindex [::sta::Pin_vertices $pin] 0
}

proc ::lt::opensta::IsOld {} {
    expr {[info commands ::sta::Pin_capacitance] ne ""}
}

proc ::lt::opensta::HasScenes {} {
    expr {[info commands ::sta::cmd_scene] ne ""}
}

# The arguments that name each corner in turn. Version 2.0 has no list of them.
proc ::lt::opensta::Corners {} {
    expr {[HasScenes] ? [list [::sta::cmd_scene]] : [IsOld] ? [list [::sta::cmd_corner]] : [::sta::corners]}
}

# What `set_load` put on an output, as `pin` or as `wire`.
proc ::lt::opensta::PortLoad {pin kind} {
    set port [[Pin $pin] port]
    set most 0
    foreach corner [expr {[HasScenes] ? {{}} : [IsOld] ? {rise fall} : [Corners]}] {
        set most [expr {max($most, [::sta::port_ext_${kind}_cap $port {*}$corner max])}]
    }
    ::lt::rebuffer::Rounded $most
}

proc ::lt::opensta::WireLoad {net} {
    set most 0
    foreach corner [Corners] {
        set most [expr {max($most, [::sta::Net_wire_capacitance $net {*}[expr {[IsOld] ? "rise" : ""}] $corner max])}]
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

# The arrival time at the end of the path with the worst slack.
proc ::lt::shell::critical_delay {} {
    expr {max(0, [[::sta::vertex_worst_slack_path [::sta::worst_slack_vertex max] max] arrival])}
}

# The shell's unit of time, in seconds.
proc ::lt::shell::time_unit {} {
    ::lt::rebuffer::Rounded [::sta::time_ui_sta 1.0]
}

# The pin's setup slack for a rising and a falling signal. Inf if it is not constrained.
proc ::lt::shell::slacks {pin} {
    finish
    lassign [::lt::opensta::timings [list $pin] {}] rise fall
    list [Finite $rise] [Finite $fall]
}

proc ::lt::opensta::hold_slack {pin} {
    Finite [lindex [timings [list $pin] {}] 2]
}

# For each pin: its setup slacks, its hold slack, and where `slews` says so its slew. A pin of ""
# gets zeros. This runs for every pin in every pass, so it calls the shell directly.
proc ::lt::opensta::timings {pins slews} {
    namespace upvar ::lt::shell instances instances ports ports
    set all {}
    set scenes [expr {[info commands ::sta::Vertex_slacks] eq ""}]
    foreach pin $pins slew $slews {
        if {$pin eq ""} {
            lappend all 0 0 0 0
            continue
        }
        lassign $pin instance port
        set object [expr {$instance eq "" ? $ports($port) : [::sta::Instance_find_pin $instances($instance) $port]}]
        set vertex [lindex [::sta::Pin_vertices $object] 0]
        lassign {Inf Inf Inf} rise fall hold
        # Each corner has a hold slack, and then a setup slack.
        foreach {rise_hold rise_setup} [expr {$scenes ? [SceneSlacks $object rise] : [::sta::Vertex_slacks $vertex rise]}] \
            {fall_hold fall_setup} [expr {$scenes ? [SceneSlacks $object fall] : [::sta::Vertex_slacks $vertex fall]}] {
            if {$rise_setup < $rise} {set rise $rise_setup}
            if {$fall_setup < $fall} {set fall $fall_setup}
            if {$rise_hold < $hold} {set hold $rise_hold}
            if {$fall_hold < $hold} {set hold $fall_hold}
        }
        lappend all $rise $fall $hold [expr {$slew eq 1 ? max(0, [$vertex slew rise max], [$vertex slew fall max]) : 0}]
    }
    return $all
}

# Version 3 gives a pin's slack only as a property, in the shell's unit.
proc ::lt::opensta::SceneSlacks {pin edge} {
    set slacks {}
    foreach kind {min max} {
        set slack [::sta::pin_property $pin slack_${kind}_$edge]
        lappend slacks [expr {[string is double -strict $slack] && abs($slack) < 1e20 ? $slack * [time_unit] : Inf}]
    }
    return $slacks
}

# For each kind of limit that the shell checks: the net of each pin that breaks it.
proc ::lt::opensta::broken_limits {} {
    set checks {}
    if {[IsOld]} {
        set checks {slew {pin_slew_limit_violations NULL max}}
    } elseif {![HasScenes]} {
        set checks {slew {check_slew_limits NULL 1 NULL max} capacitance {check_capacitance_limits NULL 1 NULL max}
            fanout {check_fanout_limits NULL 1 max}}
    }
    set broken {}
    dict for {kind check} $checks {
        dict set broken $kind {}
        foreach pin [expr {[info commands ::sta::[lindex $check 0]] eq "" ? "" : [::sta::[lindex $check 0] {*}[lrange $check 1 end]]}] {
            set net [expr {[$pin is_top_level_port] && [$pin term] ne "NULL" ? [[$pin term] net] : [$pin net]}]
            dict lappend broken $kind [expr {$net eq "NULL" ? "" : [::sta::net_property $net full_name]}]
        }
    }
    return $broken
}
