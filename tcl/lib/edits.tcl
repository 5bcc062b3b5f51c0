# Makes the library's edits in the shell, and keeps account of them. The account gives the script
# of edits, and the way back after an error, even one in the middle of an edit.
#
# `was` and `is` hold each thing that has been touched, as it was at the start and as it is now:
#   cell,ID  {master input_net output_net ?x y?}, or "" if there is none
#   net,ID   1 or ""          pin,ID  its net          size,ID  its master

namespace eval ::lt::rebuffer {
    variable was
    variable is
    # The netlist's own repeaters: master, input net, output net, and the number of the input pin.
    variable repeaters
    variable name_count 0
}

proc ::lt::rebuffer::Remember {instance master output net pin} {
    variable run
    variable repeaters
    if {[lindex $run(masters) $master 2] in {1 2}} {
        if {![info exists repeaters($instance)]} {
            set repeaters($instance) [list $master {} {} {}]
        }
        lset repeaters($instance) [expr {1 + $output}] $net
        if {!$output} {
            lset repeaters($instance) 3 $pin
        }
    }
}

proc ::lt::rebuffer::Forget {} {
    foreach array {was is repeaters instance_names net_names net_ids} {
        unset -nocomplain ::lt::rebuffer::$array
    }
}

proc ::lt::rebuffer::Fresh {kind} {
    variable name_count
    while {[::lt::shell::is_taken [set name lt_$kind[incr name_count]]]} {}
    return $name
}

# The name of the net that a pin is on now.
proc ::lt::rebuffer::NetOf {pin} {
    variable run
    variable is
    variable net_names
    set net_names([expr {[info exists is(pin,$pin)] ? $is(pin,$pin) : [lindex $run(pin_nets) $pin]}])
}

proc ::lt::rebuffer::Edit {edits} {
    variable run
    variable was
    variable is
    variable repeaters
    variable instance_names
    variable net_names
    variable net_ids
    foreach {kind instance master pin net output_net x y} $edits {
        set own [info exists repeaters($instance)]
        set first [expr {$own ? [lrange $repeaters($instance) 0 2] : ""}]
        switch $kind {
            1 {
                lassign [list cell,$instance ""] key value
                if {$own} {
                    lset run(timed) [lindex $repeaters($instance) 3] ""
                }
            }
            2 {
                lassign [list net,$net 1 ""] key value first
                if {![info exists net_names($net)]} {
                    set net_ids([set net_names($net) [Fresh net]]) $net
                }
            }
            3 {lassign [list pin,$pin $net [lindex $run(pin_nets) $pin]] key value first}
            4 {
                lassign [list cell,$instance [expr {$own ? $first : [list $master $net $output_net $x $y]}]] key value
                if {![info exists instance_names($instance)]} {
                    set instance_names($instance) [Fresh buf]
                }
            }
            5 {lassign [list net,$net "" 1] key value first}
            6 {lassign [list size,$instance $master [lindex $run(instances) [expr {2 * $instance}]]] key value first}
        }
        if {![info exists was($key)]} {
            set was($key) $first
        }
        set run(unsure) $key
        set is($key) $value
        foreach command [Commands $key $value] {
            {*}$command
        }
        unset run(unsure)
    }
}

# The adapter's commands that give one thing a value.
proc ::lt::rebuffer::Commands {key value} {
    variable run
    variable instance_names
    variable net_names
    lassign [split $key ,] kind id
    switch $kind {
        net {return [list [list ::lt::shell::[expr {$value eq "" ? "remove_net" : "add_net"}] $net_names($id)]]}
        pin {return [list [list ::lt::shell::connect [lindex $run(pins) $id] $net_names($value)]]}
        size {return [list [list [Optional resize_cell] $instance_names($id) [lindex $run(masters) $value 0]]]}
    }
    if {$value eq ""} {
        return [list [list ::lt::shell::remove_cell $instance_names($id)]]
    }
    lassign $value master input output x y
    set commands [list [list ::lt::shell::add_cell $instance_names($id) [lindex $run(masters) $master 0] \
        $net_names($input) $net_names($output)]]
    if {$x ne "" && [set place [Optional place_cell]] ne ""} {
        lappend commands [list $place $instance_names($id) $x $y]
    }
    return $commands
}

# The commands that lead from one of `was` and `is` to the other.
proc ::lt::rebuffer::Between {old_array new_array} {
    upvar #0 ::lt::rebuffer::$old_array old ::lt::rebuffer::$new_array new
    set by_step {0 {} 1 {} 2 {} 3 {} 4 {}}
    foreach key [lsort -dictionary [array names new]] {
        if {$old($key) ne $new($key)} {
            set step [dict get {cell {3 0} net {1 4} pin {2 2} size {2 2}} [lindex [split $key ,] 0]]
            dict lappend by_step [lindex $step [expr {$new($key) eq ""}]] $key
        }
    }
    set commands {}
    foreach step {0 1 2 3 4} {
        foreach key [dict get $by_step $step] {
            lappend commands {*}[Commands $key $new($key)]
        }
    }
    return $commands
}

proc ::lt::rebuffer::Undo {} {
    variable run
    variable was
    variable is
    if {![array size is]} {
        return
    }
    # An edit that failed may be half made. A cell or a net is taken out for certain, and anything
    # else is set again.
    if {[info exists run(unsure)]} {
        set key $run(unsure)
        if {[string match cell,* $key] || [string match net,* $key]} {
            set removed [expr {![catch {{*}[lindex [Commands $key ""] 0]}]}]
            set is($key) [expr {$removed || $is($key) ne "" ? "" : [string match net,* $key] ? 1 : $was($key)}]
        } else {
            set is($key) unknown
        }
    }
    foreach command [Between is was] {
        {*}$command
    }
    ::lt::shell::finish
}

# The script needs only the shell: it carries the adapter's editing procedures with it.
proc ::lt::rebuffer::WriteScript {path} {
    set lines [list "# Edits by lt::rebuffer. Source this with the same design linked, as it was before." \
        "namespace eval ::lt_edits \{"]
    set commands [Between was is]
    set carried {}
    foreach name [::lt::shell::editing_procedures] {
        dict set carried $name ::lt::shell::$name
    }
    foreach command $commands {
        dict set carried [namespace tail [lindex $command 0]] [lindex $command 0]
    }
    dict for {name procedure} $carried {
        lappend lines [list proc $name [info args $procedure] [info body $procedure]]
    }
    lappend lines "\}" ::lt_edits::begin
    foreach command $commands {
        lappend lines [lreplace $command 0 0 ::lt_edits::[namespace tail [lindex $command 0]]]
    }
    set file [open $path w]
    puts $file [join [lappend lines ::lt_edits::finish] \n]
    close $file
}
