# The adapter between lt::rebuffer and OpenSTA: every call into the shell is in this file.
# To port to another shell, define the procedures of lt::shell anew. docs/rebuffer.md lists them.
#
# Callers see names alone. A pin is {instance port}, or {{} port} for a port of the design.
# Times are in seconds and loads in farads.

namespace eval ::lt::shell {
    # The shell's objects by name. Its own lookups fail on escaped names.
    variable nets
    variable instances
    variable ports
    variable named
    # Whether edits have left the slacks of pins out of date.
    variable stale 1
}

proc ::lt::shell::Each {iterator} {
    set all {}
    while {[$iterator has_next]} {
        lappend all [$iterator next]
    }
    $iterator finish
    return $all
}

# --- Editing. A script of edits carries a copy of these procedures.

proc ::lt::shell::editing_procedures {} {
    list begin finish add_net remove_net add_cell remove_cell connect Each Escaped Ports
}

proc ::lt::shell::begin {} {
    variable nets
    variable instances
    variable ports
    if {[info commands ::sta::network_is_linked] eq "" || ![::sta::network_is_linked]} {
        return -code error -errorcode {LEAFTIME SHELL} "this needs OpenSTA, with a linked design"
    }
    foreach array {nets instances ports} {
        array unset $array
    }
    set top [::sta::top_instance]
    foreach net [Each [$top net_iterator]] {
        # An escaped name can read the same as a bit of a bus.
        for {set name [::sta::get_full_name $net]} {[info exists nets($name)]} {append name '} {}
        set nets($name) $net
    }
    foreach instance [Each [$top child_iterator]] {
        set instances([::sta::get_full_name $instance]) $instance
    }
    foreach pin [Each [$top pin_iterator]] {
        set ports([::sta::get_full_name $pin]) $pin
    }
}

proc ::lt::shell::is_taken {name} {
    variable nets
    variable instances
    variable ports
    expr {[info exists nets($name)] || [info exists instances($name)] || [info exists ports($name)]}
}

# A name that was free before must come back as one name, not as a path or a bit.
proc ::lt::shell::Escaped {name} {
    string map {/ \\/ [ \\[ ] \\]} $name
}

proc ::lt::shell::add_net {name} {
    variable nets
    set nets($name) [::sta::make_net_cmd [Escaped $name] [::sta::top_instance]]
}

proc ::lt::shell::remove_net {name} {
    variable nets
    ::sta::delete_net_cmd $nets($name)
    unset nets($name)
}

# Adds a buffer or an inverter.
proc ::lt::shell::add_cell {name cell input_net output_net} {
    variable instances
    set master [::sta::find_liberty_cell $cell]
    set instances($name) [::sta::make_instance_cmd [Escaped $name] $master [::sta::top_instance]]
    connect [list $name [::sta::get_name [lindex [Ports $master input] 0]]] $input_net
    connect [list $name [::sta::get_name [lindex [Ports $master output] 0]]] $output_net
}

proc ::lt::shell::remove_cell {name} {
    variable instances
    variable stale 1
    foreach pin [Each [$instances($name) pin_iterator]] {
        if {[$pin net] ne "NULL"} {
            ::sta::disconnect_pin_cmd $pin
        }
    }
    ::sta::delete_instance_cmd $instances($name)
    unset instances($name)
}

# Moves a pin of an instance to a net. The shell reports no failure, so the result is checked.
proc ::lt::shell::connect {pin net} {
    variable nets
    variable instances
    variable stale 1
    lassign $pin instance port
    set instance $instances($instance)
    set old [$instance find_pin $port]
    if {$old ne "NULL" && [$old net] ne "NULL"} {
        ::sta::disconnect_pin_cmd $old
    }
    ::sta::connect_pin_cmd $instance [[$instance cell] find_port $port] $nets($net)
    if {[[$instance find_pin $port] net] ne $nets($net)} {
        return -code error -errorcode {LEAFTIME SHELL} "cannot connect [join $pin /] to $net"
    }
}

# Brings all timing up to date. The shell keeps a driver's old delay when its net only loses
# loads. Switching this setting away and back makes it compute all delays anew.
proc ::lt::shell::finish {} {
    set enabled [::sta::cond_default_arcs_enabled]
    ::sta::set_cond_default_arcs_enabled [expr {!$enabled}]
    ::sta::set_cond_default_arcs_enabled $enabled
    ::sta::arrivals_invalid
}

proc ::lt::shell::Ports {master direction} {
    set found {}
    foreach port [Each [$master liberty_port_iterator]] {
        if {[::sta::liberty_port_direction $port] eq $direction} {
            lappend found $port
        }
    }
    return $found
}

# --- Reading the design.

proc ::lt::shell::Pin {pin} {
    variable instances
    variable ports
    lassign $pin instance port
    expr {$instance eq "" ? $ports($port) : [$instances($instance) find_pin $port]}
}

proc ::lt::shell::Vertex {pin} {
    lindex [$pin vertices] 0
}

# The nets that may be edited, by name: {driver PIN loads PINS level N}. A net's level is above
# that of every net that feeds it. Left out are clocks, constants, nets with other than one plain
# driver, nets that cross the hierarchy, and nets that a constraint names.
proc ::lt::shell::nets {} {
    variable nets
    variable named
    FindNamed
    ::sta::worst_slack_cmd max
    set all [dict create]
    foreach name [lsort [array names nets]] {
        set net [Describe $nets($name)]
        if {$net ne "" && ![info exists named(net,$name)]} {
            dict set all $name $net
        }
    }
    return $all
}

proc ::lt::shell::Describe {net} {
    set found [dict create output {} input {}]
    foreach pin [Each [$net connected_pin_iterator]] {
        set role [::sta::pin_direction $pin]
        if {[$pin is_top_level_port]} {
            set role [string map {input output output input} $role]
            set name [list {} [::sta::get_full_name $pin]]
        } elseif {[[$pin instance] parent] eq [::sta::top_instance] && [$pin liberty_port] ne "NULL"} {
            set name [list [::sta::get_full_name [$pin instance]] [$pin port_name]]
        } else {
            return
        }
        if {![dict exists $found $role] || [[Vertex $pin] is_clock] || [Clocks $pin]} {
            return
        }
        dict lappend found $role $name
        set pins($role) $pin
    }
    if {[llength [dict get $found output]] != 1 || ![info exists pins(input)]
        || [::sta::pin_sim_logic_value $pins(output)] in {0 1}} {
        return
    }
    dict create driver [lindex [dict get $found output] 0] loads [dict get $found input] \
        level [[Vertex $pins(output)] level]
}

# Whether the pin is the clock pin of a register, even if no clock is defined for it.
proc ::lt::shell::Clocks {pin} {
    foreach edge [Each [[Vertex $pin] out_edge_iterator]] {
        if {[$edge role] in {"Reg Clk to Q" "Latch En to Q"}} {
            return 1
        }
    }
    return 0
}

# The instance's library cell, or "" if a constraint names the instance or one of its pins.
proc ::lt::shell::removable_cell {name} {
    variable instances
    variable named
    if {![info exists named(instance,$name)]} {
        ::sta::get_name [$instances($name) liberty_cell]
    }
}

# Finds the nets and instances that constraints name. The shell's own test for that crashes, so
# its constraints are written out and searched.
proc ::lt::shell::FindNamed {} {
    variable named
    array unset named
    set folder [expr {[info exists ::env(TMPDIR)] ? $::env(TMPDIR) : "/tmp"}]
    set path [file join $folder leaftime-[pid]-[clock microseconds].sdc]
    set file [open $path {RDWR CREAT EXCL} 0600]
    set code [catch {write_sdc $path; read $file} text options]
    close $file
    file delete $path
    if {$code} {
        return -options $options $text
    }
    foreach {- kind name} [regexp -all -inline {\[get_(nets|cells|pins) \{(\S+?)\}\]} $text] {
        set name [string map {\\ {}} $name]
        if {$kind eq "pins"} {
            set name [string range $name 0 [string last / $name]-1]
        }
        set named([expr {$kind eq "nets" ? "net" : "instance"}],$name) 1
    }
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

# --- Timing.

proc ::lt::shell::Finite {time} {
    expr {abs($time) < 1e20 ? $time : Inf}
}

proc ::lt::shell::Current {} {
    variable stale
    if {$stale} {
        ::sta::arrivals_invalid
        set stale 0
    }
}

# The worst setup slack. Inf if nothing is constrained.
proc ::lt::shell::worst_slack {} {
    Current
    Finite [::sta::worst_slack_cmd max]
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
    ::sta::time_ui_sta 1.0
}

# The pin's setup slack for a rising and a falling signal. Inf if it is not constrained.
proc ::lt::shell::slacks {pin} {
    Current
    set vertex [Vertex [Pin $pin]]
    list [Finite [lindex [$vertex slacks rise] end]] [Finite [lindex [$vertex slacks fall] end]]
}

proc ::lt::shell::capacitance {pin} {
    set object [Pin $pin]
    if {[lindex $pin 0] eq ""} {
        set port [$object port]
        return [expr {[::sta::port_ext_pin_cap $port rise max] + [::sta::port_ext_wire_cap $port rise max]}]
    }
    Capacitance [$object liberty_port]
}

proc ::lt::shell::Capacitance {port} {
    expr {([$port capacitance rise max] + [$port capacitance fall max]) / 2}
}
