# The part of the OpenSTA adapter that finds the nets whose load or delay is given, and would be lost
# or wrong after a change.

proc ::lt::opensta::PinAnnotated {} {
    variable design
    variable pinned
    variable wire_load 0
    namespace upvar ::lt::shell block block
    if {$block ne "" && $::lt::shell::extracted} {
        return [PinAssigned]
    }
    set estimated [expr {$block ne "" && [::est::have_estimated_parasitics]}]
    foreach {port pin} [PortPins] {
        if {!$estimated && ![$design(pins) at output $pin]} {
            lappend outputs([$design(pins) at net $pin]) [list {} $port]
        }
    }
    if {$estimated} {
        foreach index [::lt::openroad::Extracted $design(net_objects)] {
            set pinned(net,[Shown [$design(net_names) at $index]]) parasitics
            # New estimates of all nets would wipe these out.
            set ::lt::shell::routed 0
        }
    }
    lassign {-1} index loaded
    foreach count [expr {$estimated ? "" : [$design(pins) loads]}] {
        incr index
        if {[set load [WireLoad [TimersNets [$design(net_objects) at $index]]]] > 0} {
            foreach pin [expr {[info exists outputs($index)] ? $outputs($index) : ""}] {
                set load [expr {$load - [PortLoad $pin wire]}]
            }
            dict lappend loaded $count [Shown [$design(net_names) at $index]] $load
        }
    }
    # What a wire-load model gives a net comes back on any new net, so it is no annotation.
    set modelled [ModelledLoads [dict keys $loaded]]
    dict for {fanout found} $loaded {
        foreach {name load} $found {
            if {abs($load - [dict get $modelled $fanout]) > 1e-3 * $load + 1e-19 && $load > 1e-19} {
                PinLoaded $name
            }
        }
    }
    PinAssigned
}

proc ::lt::opensta::PinAssigned {} {
    variable pinned
    foreach pin [concat [AssignedPins] $::lt::opensta::noted(slews)] {
        if {[set object [::sta::find_pin $pin]] ne "NULL"} {
            set pinned(instance,[Shown [::sta::get_full_name [$object instance]]]) assigned_delay
            PinNetOf $object assigned_delay
        }
    }
}

# A net whose load is given keeps its pins. If the constraints say what that is, its gates may
# still change size.
proc ::lt::opensta::PinLoaded {name} {
    if {![dict exists $::lt::opensta::loads $name]} {
        set ::lt::opensta::pinned(net,$name) parasitics
    }
}

# The columns of some segments, with one of no length in place of those of each net with a given load.
proc ::lt::opensta::WithLoads {segments} {
    variable design
    if {![dict size $design(given_loads)]} {
        return $segments
    }
    set keys {net x0 y0 x1 y1 resistance capacitance}
    lassign {-1} index all
    foreach net [expr {[dict exists $segments net] ? [dict get $segments net] : ""}] {
        incr index
        foreach key [expr {[dict exists $design(given_loads) $net] ? "" : $keys}] {
            dict lappend all $key [lindex [dict get $segments $key] $index]
        }
    }
    dict for {net load} $design(given_loads) {
        foreach key $keys value [list $net 0 0 0 0 0 $load] {
            dict lappend all $key $value
        }
    }
    return $all
}

# Leaves the nets and the cells of each combinational loop alone: its delay is what it is for.
proc ::lt::opensta::PinLoops {} {
    variable pinned
    if {![Has loop_report] || ![regexp {\S} [Said ::sta::report_loops]]} {
        return
    }
    foreach edge [::sta::disabled_edges_sorted] {
        if {![$edge is_disabled_loop]} {
            continue
        }
        # What the timer has cut leads from the end of the loop to its start.
        array unset after
        foreach pin [get_fanout -from [$edge to_pin] -flat] {
            set after($pin) 1
        }
        foreach pin [get_fanin -to [$edge from_pin] -flat] {
            if {[info exists after($pin)] && ![$pin is_top_level_port]} {
                set pinned(instance,[Shown [lindex [Host InstanceNames [list [$pin instance]]] 0]]) loop
                PinNetOf $pin loop
            }
        }
    }
}

proc ::lt::opensta::PinNetOf {pin reason} {
    if {[set net [lindex [Host NetsOf [list $pin] [::sta::Pin_is_top_level_port $pin]] 0]] ne "NULL"} {
        set ::lt::opensta::pinned(net,[Shown [lindex [Host NetNames [list $net]] 0]]) $reason
    }
}

# The names of the pins at both ends of each arc with an assigned or back-annotated delay.
proc ::lt::opensta::AssignedPins {} {
    set said ""
    foreach scene [expr {[Has scenes] ? [Corners] : {{}}}] {
        append said [Said ::sta::report_annotated_delay [expr {[Has report_annotated] ? "-report_annotated" : "-list_annotated"}] \
            {*}[expr {$scene eq "" ? "" : [list -scene [::sta::get_name $scene]]}]]
    }
    if {![regexp -line {^cell arcs +\d+} $said]} {
        Refuse "cannot read this OpenSTA's report of annotated delays"
    }
    set pins {}
    foreach {- from to} [regexp -all -inline -line {(\S+) -> (\S+)} $said] {
        lappend pins $from $to
    }
    return $pins
}

# What a command prints.
proc ::lt::opensta::Said {args} {
    if {[catch ::sta::redirect_string_begin]} {
        Refuse "the shell's reports cannot be read while its output is redirected"
    }
    set code [catch $args result options]
    set said [::sta::redirect_string_end]
    if {$code} {
        return -options $options $result
    }
    return $said
}

# A dict from fanout to the wire load that a new net would get, measured on a scratch net.
proc ::lt::opensta::ModelledLoads {fanouts} {
    variable wire_load
    set modelled [set made {}]
    if {$fanouts eq ""} {
        return
    }
    set cell [lindex [dict keys [cells]] 0]
    set code [catch {
        foreach fanout [lsort -unique -integer [linsert $fanouts 0 1]] {
            while {$cell ne "" && [llength $made] <= $fanout + 1 && ([llength $made] < 3 || $wire_load > 0)} {
                while {[is_taken [set name lt_scratch[incr count]]]} {}
                add_net $name
                lappend made $name
                if {[llength $made] > 1} {
                    add_cell $name $cell [lindex $made [expr {[llength $made] > 2}]] $name
                }
            }
            dict set modelled $fanout [expr {$made eq "" ? 0 : [WireLoad [expr {$::lt::shell::block eq "" ? $::lt::shell::nets([lindex $made 1]) : [TimersNets [DbNet [lindex $made 1]]]}]]}]
            if {$fanout <= 4} {
                set wire_load [expr {[dict get $modelled $fanout] / $fanout}]
            }
        }
    } result options]
    foreach name [lrange $made 1 end] {
        catch {remove_cell $name}
    }
    foreach name $made {
        remove_net $name
    }
    if {$code} {
        return -options $options $result
    }
    return $modelled
}
