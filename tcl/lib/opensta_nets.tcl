# The part of the OpenSTA adapter that reads the nets, and says which must be left alone.

namespace eval ::lt::opensta {
    namespace path ::lt::shell
    # What `nets` found: the nets that are timed but not changed, and by reason, all that is left
    # alone. `pinned` has the reason for each net,NAME and instance,NAME.
    variable fixed {}
    variable left_alone {}
    variable pinned
    # Per library pin: its name, its direction, and whether it clocks a register.
    variable library_pins

    interp alias {} ::lt::opensta::resize_cell {} ::lt::shell::Resize
}

proc ::lt::opensta::fixed_nets {} {
    return $::lt::opensta::fixed
}

proc ::lt::opensta::left_alone {} {
    return $::lt::opensta::left_alone
}

# The nets that may be edited, by name: {driver PIN loads PINS level N}.
proc ::lt::shell::nets {} {
    variable nets
    variable instances
    variable ports
    variable block
    namespace upvar ::lt::opensta fixed fixed left_alone left_alone pinned pinned
    array unset pinned
    array unset ::lt::opensta::library_pins
    set fixed [set left_alone [set all {}]]
    ::lt::opensta::ReadConstraints
    worst_slack
    foreach array {instances ports} {
        foreach {name object} [array get $array] {
            set names($object) $name
        }
    }
    foreach name [lsort [array names nets]] {
        set net [::lt::opensta::DescribeNet $nets($name) names]
        if {[llength $net] > 1} {
            dict set all $name $net
        } elseif {$net ne ""} {
            dict lappend left_alone $net $name
        }
    }
    ::lt::opensta::PinAnnotated $all
    if {$block ne ""} {
        ::lt::openroad::PinMarked $all
    }
    foreach key [lsort [array names pinned]] {
        regexp {^(\w+),(.*)$} $key - kind name
        if {$kind eq "net" && [dict exists $all $name]} {
            dict set fixed $name [dict replace [dict get $all $name] reason $pinned($key)]
            dict unset all $name
        } elseif {$kind eq "net" || ![info exists instances($name)]} {
            continue
        }
        dict lappend left_alone $pinned($key) $name
    }
    return $all
}

# A net's driver and loads; or one word that says why it cannot have them; or "" for a net with
# nothing to buffer. The array `names` has the top module's instances and ports, by object.
proc ::lt::opensta::DescribeNet {net names_array} {
    variable library_pins
    upvar 1 $names_array names
    set drivers [set loads {}]
    set is_clock [expr {[info commands ::sta::Vertex_is_clock] ne ""}]
    foreach pin [Each [::sta::Net_connected_pin_iterator $net]] {
        if {[info exists names($pin)]} {
            set name [list {} $names($pin)]
            lassign [list [string map {input output output input} [::sta::pin_direction $pin]] 0] role clocks
        } elseif {![info exists names([set instance [::sta::Pin_instance $pin]])] || [::sta::Pin_is_hierarchical $pin]} {
            return hierarchy
        } elseif {[set port [::sta::Pin_liberty_port $pin]] eq "NULL"} {
            return [expr {[::sta::pin_direction $pin] in {power ground} ? "" : "black_box"}]
        } else {
            if {![info exists library_pins($port)]} {
                set library_pins($port) [list [$pin port_name] [::sta::pin_direction $pin] [Clocks $pin]]
            }
            lassign $library_pins($port) port_name role clocks
            set name [list $names($instance) $port_name]
        }
        if {$role ni {input output}} {
            return [expr {$role in {power ground} ? "" : "drivers"}]
        }
        if {$clocks || ($is_clock ? [::sta::Vertex_is_clock [lindex [::sta::Pin_vertices $pin] 0]] : [::sta::is_clock $pin])} {
            return clock
        }
        if {$role eq "input"} {
            lappend loads $name
        } else {
            lappend drivers $name
            set driver $pin
        }
    }
    if {$loads eq "" || $drivers eq ""} {
        return
    }
    if {[llength $drivers] > 1 || [::sta::pin_sim_logic_value $driver] in {0 1}} {
        return [expr {[llength $drivers] > 1 ? "drivers" : "constant"}]
    }
    list driver [lindex $drivers 0] loads [lsort $loads] level [::sta::Vertex_level [Vertex $driver]]
}

# Whether the pin is the clock pin of a register, even if no clock is defined for it.
proc ::lt::opensta::Clocks {pin} {
    foreach edge [expr {[$pin vertices] eq "" ? "" : [Each [[Vertex $pin] out_edge_iterator]]}] {
        if {[$edge role] in {"Reg Clk to Q" "Latch En to Q"}} {
            return 1
        }
    }
    return 0
}

# Pins the nets whose load or delay is given, and would be lost or wrong after a change.
proc ::lt::opensta::PinAnnotated {all} {
    variable pinned
    variable wire_load 0
    namespace upvar ::lt::shell nets nets block block
    set estimated [expr {$block ne "" && [::est::have_estimated_parasitics]}]
    set loaded {}
    dict for {name net} $all {
        if {$estimated} {
            if {[::rsz::sum_parasitic_network_resist $nets($name)] > 0} {
                set pinned(net,$name) parasitics
            }
        } elseif {[set load [WireLoad $nets($name)]] > 0} {
            foreach pin [lsearch -all -inline -exact -index 0 [dict get $net loads] ""] {
                set load [expr {$load - [PortLoad $pin wire]}]
            }
            dict lappend loaded [llength [dict get $net loads]] $name $load
        }
    }
    # What a wire-load model gives a net comes back on any new net, so it is no annotation.
    set modelled [ModelledLoads [dict keys $loaded]]
    dict for {fanout found} $loaded {
        foreach {name load} $found {
            if {abs($load - [dict get $modelled $fanout]) > 1e-3 * $load + 1e-19 && $load > 1e-19} {
                set pinned(net,$name) parasitics
            }
        }
    }
    foreach pin [concat [AssignedPins] $::lt::opensta::noted(slews)] {
        if {[set object [::sta::find_pin $pin]] ne "NULL"} {
            set pinned(instance,[::sta::get_full_name [$object instance]]) assigned_delay
            if {[set net [expr {[$object is_top_level_port] ? [[$object term] net] : [$object net]}]] ne "NULL"} {
                set pinned(net,[::sta::get_full_name $net]) assigned_delay
            }
        }
    }
}

# The names of the pins at both ends of each arc with an assigned or back-annotated delay.
proc ::lt::opensta::AssignedPins {} {
    set old [expr {[string match 2.0.* [::sta::version]] || [string match 2.\[1-4\].* [::sta::version]]}]
    set said [Said ::sta::report_annotated_delay [expr {$old ? "-list_annotated" : "-report_annotated"}]]
    set pins {}
    foreach {- from to} [regexp -all -inline -line {(\S+) -> (\S+)} $said] {
        lappend pins $from $to
    }
    return $pins
}

# What a command prints.
proc ::lt::opensta::Said {args} {
    ::sta::redirect_string_begin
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
            dict set modelled $fanout [expr {$made eq "" ? 0 : [WireLoad $::lt::shell::nets([lindex $made 1])]}]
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

# The instance's library cell, or "" if it must stay as it is.
proc ::lt::shell::removable_cell {name} {
    variable instances
    if {![info exists ::lt::opensta::pinned(instance,$name)]} {
        ::lt::opensta::CellName $instances($name)
    }
}

proc ::lt::opensta::CellName {instance} {
    ::sta::liberty_cell_property [::sta::Instance_liberty_cell $instance] name
}

# The name of a net that is given by name or as an object, or "" if there is no such net.
proc ::lt::shell::net_name {net} {
    variable nets
    if {![info exists nets($net)] && [string match _*_p_Net $net]} {
        set net [::sta::get_full_name $net]
    }
    if {[info exists nets($net)]} {
        return $net
    }
}
