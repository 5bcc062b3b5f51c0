# The part of the OpenSTA adapter that describes cells.
#
# The shell cannot be asked for a delay table. So a scratch instance is timed under more and more
# scratch loads. Loads are cells, not `set_load`, which would outlive its net.

namespace eval ::lt::shell {
    # From the Liberty files: per cell, the attributes that the shell does not give.
    variable attributes
    # The cells used as loads: the lightest and the heaviest.
    variable weights
    variable measured
}

# The buffers and inverters, by name. Each is a cell as lt::buffer_net takes it, with a `rise` and
# a `fall` table in place of its table.
proc ::lt::shell::cells {} {
    variable weights
    variable measured
    array unset measured
    set cells [Repeaters]
    if {[dict size $cells] == 0} {
        return
    }
    set by_load {}
    dict for {name cell} $cells {
        lappend by_load [list $name [dict get $cell capacitance]]
    }
    set by_load [lsort -real -index 1 $by_load]
    set weights [list [lindex $by_load 0] [lindex $by_load end]]
    # Input slews around those that the lightest cell makes.
    set light [Measure [::sta::find_liberty_cell [lindex $weights 0 0]] "" {0}]
    set slew [lindex [dict get $light rise output_slews] 0 1]
    set measured(slews) [list $slew [expr {2 * $slew}] [expr {4 * $slew}] [expr {10 * $slew}]]
    dict for {name cell} $cells {
        set tables [Measure [::sta::find_liberty_cell $name] "" $measured(slews)]
        dict set cells $name [dict merge $cell $tables]
    }
    return $cells
}

proc ::lt::shell::Repeaters {} {
    variable attributes
    array unset attributes
    set cells [dict create]
    foreach library [Each [::sta::liberty_library_iterator]] {
        Scan [get_property $library filename]
        foreach master [$library find_liberty_cells_matching * 0 0] {
            set name [::sta::get_name $master]
            set input [Ports $master input]
            set output [Ports $master output]
            if {[llength $input] != 1 || [llength $output] != 1 || [get_property $master dont_use]
                || ![info exists attributes($name)] || [dict get $attributes($name) special]} {
                continue
            }
            set function [string map {( {} ) {} " " {}} [[lindex $output 0] function]]
            set pin [::sta::get_name [lindex $input 0]]
            if {$function in [list $pin !$pin]} {
                dict set cells $name [dict merge [Limits $name] [dict create \
                    capacitance [Capacitance [lindex $input 0]] inverting [expr {$function ne $pin}] \
                    area [dict get $attributes($name) area]]]
            }
        }
    }
    return $cells
}

# The shell has no property for area or limits, so they are picked out of the file's text.
proc ::lt::shell::Scan {path} {
    variable attributes
    set file [open $path rb]
    set text [read $file]
    close $file
    if {[string index $text 0] eq "\x1f"} {
        set text [zlib gunzip $text]
    }
    regsub -all {/\*.*?\*/} $text {} text
    set heads [regexp -all -inline -indices {\mcell\s*\(\s*"?([^")\s]+)} $text]
    foreach {head name} $heads {next -} [lrange $heads 2 end] {
        set body [string range $text [lindex $head 1] [expr {$next eq "" ? "end" : [lindex $next 0]}]]
        set special {\m(pad_cell|is_level_shifter|is_isolation_cell|always_on)\s*:\s*"?true}
        set cell [dict create special [regexp $special $body]]
        foreach key {area max_capacitance max_fanout} {
            set found [regexp "\\m$key\\s*:\\s*\"?(\[0-9.eE+-\]+)" $body - value]
            dict set cell $key [expr {$found ? [scan $value %f] : 0}]
        }
        set attributes([string range $text {*}$name]) $cell
    }
}

proc ::lt::shell::Limits {name} {
    variable attributes
    if {![info exists attributes($name)]} {
        return
    }
    dict create max_fanout [expr {int([dict get $attributes($name) max_fanout])}] \
        max_load [::sta::capacitance_ui_sta [dict get $attributes($name) max_capacitance]]
}

# What drives a net, in the form of `cells`. Its tables need only be right up to a constant.
proc ::lt::shell::driving_cells {drivers} {
    variable measured
    variable instances
    set found [dict create]
    set probes {}
    dict for {net pin} $drivers {
        lassign $pin instance port
        if {$instance eq ""} {
            lappend probes $net [Pin $pin]
            continue
        }
        set master [$instances($instance) liberty_cell]
        if {![info exists measured($master,$port)]} {
            set tables [Measure $master $port [lindex $measured(slews) 1]]
            set measured($master,$port) [dict merge [Limits [::sta::get_name $master]] $tables]
        }
        dict set found $net $measured($master,$port)
    }
    dict merge $found [MeasurePorts $probes]
}

proc ::lt::shell::Fresh {} {
    variable measured
    while {[is_taken [set name lt_scratch[incr measured(count)]]]} {}
    return $name
}

# Hangs more and more scratch loads on the nets. After each step, it sets the caller's variable
# `added` to the load so far and runs `body`.
proc ::lt::shell::Loading {targets body} {
    variable weights
    upvar 1 added added
    set added 0.0
    set made {}
    set code [catch {
        foreach {weight count} {0 0 0 1 0 2 1 1 1 2 1 5 1 10} {
            lassign [lindex $weights $weight] cell capacitance
            for {set copy 0} {$copy < $count} {incr copy} {
                foreach net $targets {
                    add_net [set name [Fresh]]
                    add_cell $name $cell $net $name
                    lappend made $name
                }
                set added [expr {$added + $capacitance}]
            }
            ::sta::find_delays
            uplevel 1 $body
        }
    } result options]
    foreach name $made {
        remove_cell $name
        remove_net $name
    }
    return -options $options $result
}

# The rise and fall tables of one output of a library cell; by default, of its first.
proc ::lt::shell::Measure {master port slews} {
    variable instances
    if {$port eq ""} {
        set port [::sta::get_name [lindex [Ports $master output] 0]]
    }
    set names {}
    foreach slew $slews {
        add_net [set name [Fresh]]
        set instances($name) [::sta::make_instance_cmd $name $master [::sta::top_instance]]
        connect [list $name $port] $name
        foreach pin [Each [$instances($name) pin_iterator]] {
            if {[$pin is_load]} {
                ::sta::set_annotated_slew [Vertex $pin] [::sta::cmd_corner] all rise_fall $slew
            }
        }
        lappend names $name
    }
    Loading $names {
        lappend loads $added
        foreach name $names {
            set vertex [Vertex [Pin [list $name $port]]]
            foreach edge {rise fall} {
                lappend delays($name,$edge) [ArcDelay [$vertex in_edge_iterator] $edge]
                lappend output_slews($name,$edge) [$vertex slew $edge max]
            }
        }
    }
    foreach edge {rise fall} {
        set table [dict create slews $slews loads $loads]
        foreach name $names {
            dict lappend table delays $delays($name,$edge)
            dict lappend table output_slews $output_slews($name,$edge)
        }
        dict set tables $edge $table
    }
    foreach name $names {
        remove_cell $name
        remove_net $name
    }
    return $tables
}

# The delay of the slowest arc with this output direction, among the graph edges.
proc ::lt::shell::ArcDelay {edges direction} {
    set slowest 0.0
    foreach edge [Each $edges] {
        foreach arc [Each [$edge timing_arc_iterator]] {
            if {[$arc to_trans_name] eq $direction} {
                set slowest [expr {max($slowest, [lindex [$edge arc_delays $arc] end])}]
            }
        }
    }
    return $slowest
}

# A port's driving cell cannot be asked for either, so ports are loaded in place. Their delay
# shows on the wires that leave them.
proc ::lt::shell::MeasurePorts {probes} {
    set found [dict create]
    Loading [dict keys $probes] {
        dict for {net pin} $probes {
            set vertex [Vertex $pin]
            lappend loads($net) [$pin capacitance rise [::sta::cmd_corner] max]
            foreach edge {rise fall} {
                lappend delays($net,$edge) [ArcDelay [$vertex out_edge_iterator] $edge]
                lappend slews($net,$edge) [$vertex slew $edge max]
            }
        }
    }
    finish
    dict for {net pin} $probes {
        foreach edge {rise fall} {
            dict set found $net $edge [dict create slews {0} loads $loads($net) \
                delays [list $delays($net,$edge)] output_slews [list $slews($net,$edge)]]
        }
    }
    return $found
}
