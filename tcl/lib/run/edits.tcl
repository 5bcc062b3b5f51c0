# Makes the library's edits in the shell, and keeps account of them. The account gives the script
# of edits, and the way back after an error, even one in the middle of an edit.
#
# Each edit is noted in a journal, as a key and a value. From that, `Account` fills `was` and `is`
# with each thing that has been touched, as it was at the start and as it is now:
#   cell,ID  {master input_net output_net ?x y?}, or "" if there is none
#   net,ID   1 or ""          pin,ID  its net          size,ID  its master
#   place,ID {x y} of its lower left corner, or "" for a cell that is new
#   form,ID  a gate's family, and the names that its pins have, in the order of their indices

namespace eval ::lt::rebuffer {
    variable was
    variable is
    # The netlist's own repeaters: dicts of master, input, output and input_pin.
    variable repeaters
    # For each gate that has been rewritten: its first pin's index, its form at the start, and for a
    # register with another output, the name of the net that its idle one had, or "".
    variable rewritten
    # For `net` and `cell`: an lt::Column of the names of the new ones. A name is empty until it is needed.
    variable new_names
    variable name_count 0
    # Each edit is eight Tcl values, so they come in runs.
    variable edits_at_once 256
}

proc ::lt::rebuffer::Forget {} {
    foreach array {was is repeaters rewritten new_names} {
        unset -nocomplain ::lt::rebuffer::$array
    }
    namespace delete ::lt::columns
}

proc ::lt::rebuffer::Fresh {kind} {
    variable name_count
    while {[::lt::shell::is_taken [set name lt_$kind[incr name_count]]]} {}
    return $name
}

proc ::lt::rebuffer::NameOf {kind id} {
    variable run
    variable new_names
    if {$kind eq "net"} {set known $run(net_names)} else {set known $run(instance_names)}
    if {[set place [expr {$id - [$known size]}]] < 0} {
        return [$known at $id]
    }
    set new $new_names($kind)
    if {[set name [$new at $place]] eq ""} {
        while {[$new size] <= $place} {
            $new add ""
        }
        $new set $place [set name [Fresh [expr {$kind eq "net" ? "net" : "buf"}]]]
    }
    return $name
}

# A dict from name to number: of all nets, or of the keys of a dict.
proc ::lt::rebuffer::NetNumbers {args} {
    variable run
    variable new_names
    set numbers {}
    lassign [list [expr {![llength $args]}] {*}$args] is_all wanted
    set id 0
    foreach names [list $run(net_names) $new_names(net)] {
        for {set place 0} {$place < [$names size]} {incr place; incr id} {
            if {[set name [$names at $place]] ne "" && ($is_all || [dict exists $wanted $name])} {
                dict set numbers $name $id
            }
        }
    }
    return $numbers
}

# A pin of the netlist, as {instance port}.
proc ::lt::rebuffer::PinAt {index} {
    variable run
    list [$run(instance_names) at [$run(pins) at instance $index]] [$run(pins) at port $index]
}

# The name of the net that a pin is on now. The account must have it.
proc ::lt::rebuffer::NetOf {pin} {
    variable run
    variable is
    NameOf net [expr {[info exists is(pin,$pin)] ? $is(pin,$pin) : [$run(pins) at net $pin]}]
}

# Takes a run of the library's edits, its trace, and the count of all edits of this pass.
proc ::lt::rebuffer::Edit {edits trace count} {
    namespace upvar ::lt::rebuffer run run repeaters repeaters
    if {[info exists run(stepping)]} {
        set run(library_seconds) [expr {$run(library_seconds) + 1e-6 * ([clock microseconds] - $run(stepping))}]
        unset run(stepping)
        if {$run(in_bulk) && $count} {
            Ask ExpectEdits {} $count
        }
    }
    WriteTrace $trace
    foreach {kind instance master pin net output_net x y} $edits {
        switch -- $kind {
            move {set thing place; set id $instance; set value [list $x $y]}
            connect {set thing pin; set id $pin; set value $net}
            resize {set thing size; set id $instance; set value $master}
            rewrite {
                set run(rewriting) [list $instance $master]
                continue
            }
            attach {
                Attach $pin $master $net
                continue
            }
            add_net {set thing net; set id $net; set value 1}
            remove_net {set thing net; set id $net; set value ""}
            add_cell {
                lassign [list cell $instance [list $master $net $output_net]] thing id value
                if {!$run(has_rows) && ![info exists repeaters($instance)]} {
                    lappend value $x $y
                }
            }
            remove_cell {
                lassign [list cell $instance] thing id value
                if {[info exists repeaters($instance)]} {
                    $run(pins) set timed [dict get $repeaters($instance) input_pin] 0
                }
            }
        }
        lappend run(notes) [set run(unsure) $thing,$id] $value
        foreach command [Commands $thing $id $value] {
            {*}$command
        }
    }
    FileNotes
    if {[llength $edits]} {
        unset -nocomplain run(unsure) run(broken)
    }
}

# Takes one pin of the gate that is being rewritten, and after the last one makes the edit.
proc ::lt::rebuffer::Attach {pin place net} {
    namespace upvar ::lt::rebuffer run run rewritten rewritten
    set pins [lassign [lappend run(rewriting) $pin $place $net] instance index]
    set master [lindex $run(masters) $index]
    if {[llength $pins] < 3 * [llength [dict get $master pins]]} {
        return
    }
    set first [lindex $pins 0]
    if {![info exists rewritten($instance)]} {
        set family [dict get [lindex $run(masters) [lindex $run(instance_masters) $instance]] family]
        set rewritten($instance) [list $first $family [$run(pins) range port $first [expr {[llength $pins] / 3}]]]
    }
    foreach {pin place net} $pins {
        lappend ports [set port [dict get [lindex [dict get $master pins] $place] name]]
        if {[$run(pins) at net $pin] >= 0} {
            lappend nets $port [NameOf net $net]
        } elseif {$port ne [$run(pins) at port $pin]} {
            if {[llength $rewritten($instance)] == 3} {
                lappend rewritten($instance) [::lt::opensta::NetAt [PinAt $pin]]
            }
            lappend nets $port [lindex $rewritten($instance) 3]
        }
        $run(pins) set port $pin $port
    }
    lappend run(notes) size,$instance $index [set run(unsure) form,$instance] [list [dict get $master family] $ports]
    ::lt::shell::Rewrite [set name [NameOf cell $instance]] [dict get $master name] $nets
    ::lt::opensta::Renew $name $first $ports
}

# The command that gives a gate the form, the size and the nets that it has in an array like `is`.
proc ::lt::rebuffer::Rewriting {id array} {
    namespace upvar ::lt::rebuffer run run rewritten rewritten $array new
    set pin [lindex $rewritten($id) 0]
    foreach port [lindex $new(form,$id) 1] own [dict get [lindex $run(masters) [lindex $run(instance_masters) $id]] pins] {
        if {[$run(pins) at net $pin] >= 0} {
            lappend nets $port [NameOf net [expr {[info exists new(pin,$pin)] ? $new(pin,$pin) : [$run(pins) at net $pin]}]]
        } elseif {[dict get $own output]} {
            lappend nets $port [lindex $rewritten($id) 3]
        }
        incr pin
    }
    list ::lt::shell::Rewrite [NameOf cell $id] [dict get [lindex $run(masters) $new(size,$id)] name] $nets
}

# Moves the latest notes to the journal, as one item.
proc ::lt::rebuffer::FileNotes {} {
    variable run
    if {[llength $run(notes)]} {
        $run(journal) add $run(notes)
        set run(notes) {}
    }
}

# Brings `was` and `is` up to date. They are large, so that waits until they are needed. Most edits
# are of pins and nets, which are left out unless `wiring` is `all`, or a list that has their keys.
proc ::lt::rebuffer::Account {wiring} {
    namespace upvar ::lt::rebuffer run run was was is is
    FileNotes
    for {set index 0} {$index < [$run(journal) size]} {incr index} {
        foreach {key value} [$run(journal) at $index] {
            if {$wiring ne "all" && ([string match pin,* $key] || [string match net,* $key]) && $key ni $wiring} {
                continue
            } elseif {![info exists was($key)]} {
                set was($key) [First {*}[split $key ,]]
            }
            set is($key) $value
        }
    }
}

# A thing's value at the start.
proc ::lt::rebuffer::First {kind id} {
    namespace upvar ::lt::rebuffer run run repeaters repeaters
    switch $kind {
        pin {return [$run(pins) at net $id]}
        form {return [lrange $::lt::rebuffer::rewritten($id) 1 2]}
        size {return [lindex $run(instance_masters) $id]}
        net {return [expr {$id < [$run(net_names) size] ? 1 : ""}]}
    }
    if {$kind eq "cell" && [info exists repeaters($id)]} {
        return [list [dict get $repeaters($id) master] [dict get $repeaters($id) input] [dict get $repeaters($id) output]]
    } elseif {$kind eq "place" && $id < [$run(instance_names) size]} {
        binary scan $run(places) @[expr {16 * $id}]d2 place
        return $place
    }
}

proc ::lt::rebuffer::WriteTrace {trace} {
    variable run
    if {$trace ne ""} {
        set lines {}
        foreach line [split [string trimright $trace] \n] {
            lappend lines [Named $line]
        }
        WriteLines $run(-trace) $lines a
    }
}

proc ::lt::rebuffer::WriteLines {path lines {mode w}} {
    set file [open $path $mode]
    set code [catch {puts $file [join $lines \n]} result options]
    close $file
    return -options $options $result
}

# The adapter's commands that give one thing a value.
proc ::lt::rebuffer::Commands {kind id value} {
    variable run
    switch -- $kind {
        place {return [list [list ::lt::shell::Move [NameOf cell $id] {*}$value]]}
        net {return [list [list [expr {$value eq "" ? "::lt::shell::remove_net" : "::lt::shell::add_net"}] [NameOf net $id]]]}
        pin {return [list [list ::lt::shell::connect [PinAt $id] [NameOf net $value]]]}
        size {
            if {![info exists run(resize)]} {
                set run(resize) [Optional resize_cell]
            }
            return [list [list $run(resize) [NameOf cell $id] [dict get [lindex $run(masters) $value] name]]]
        }
    }
    if {$value eq ""} {
        return [list [list ::lt::shell::remove_cell [NameOf cell $id]]]
    }
    lassign $value master input output x y
    set commands [list [list ::lt::shell::add_cell [NameOf cell $id] [dict get [lindex $run(masters) $master] name] \
        [NameOf net $input] [NameOf net $output]]]
    if {$x ne "" && [set place [Optional place_cell]] ne ""} {
        lappend commands [list $place [NameOf cell $id] $x $y]
    }
    return $commands
}

# The commands that lead from one of `was` and `is` to the other.
proc ::lt::rebuffer::Between {old_array new_array} {
    upvar #0 ::lt::rebuffer::$old_array old ::lt::rebuffer::$new_array new
    set order {remove_cell add_net change add_cell remove_net move}
    array set steps [concat [join $order " {} "] {{}}]
    foreach key [lsort -dictionary [array names new]] {
        lassign [split $key ,] kind id
        if {$kind eq "place"} {
            if {$new($key) ne "" && !([info exists new(cell,$id)] && $new(cell,$id) eq "")} {
                lappend steps(move) $key $new($key)
            }
        } elseif {$old($key) eq $new($key)} {
            continue
        } elseif {$kind ni {cell net}} {
            set form form,[expr {$kind eq "pin" ? [$::lt::rebuffer::run(pins) at instance $id] : $id}]
            if {$kind eq "form" || ![info exists new($form)] || $old($form) eq $new($form)} {
                lappend steps(change) $key $new($key)
            }
        } else {
            if {$old($key) ne ""} {
                lappend steps(remove_$kind) $key ""
            }
            if {$new($key) ne ""} {
                lappend steps(add_$kind) $key $new($key)
            }
        }
    }
    set commands {}
    foreach step $order {
        foreach {key value} $steps($step) {
            lassign [split $key ,] kind id
            lappend commands {*}[expr {$kind eq "form" ? [list [Rewriting $id $new_array]] : [Commands $kind $id $value]}]
        }
    }
    return $commands
}

proc ::lt::rebuffer::Undo {} {
    variable run
    variable was
    variable is
    Account all
    if {![array size is]} {
        return
    }
    # An edit that failed may be half made. A cell or a net is taken out for certain, and anything
    # else is set again.
    if {[info exists run(unsure)]} {
        set key $run(unsure)
        if {[string match cell,* $key] || [string match net,* $key]} {
            catch {{*}[lindex [Commands {*}[split $key ,] ""] 0]}
            set is($key) ""
        } elseif {![string match place,* $key]} {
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
    Account all
    set commands [Between was is]
    set carried {}
    foreach name [::lt::shell::editing_procedures] {
        dict set carried $name ::lt::shell::$name
    }
    foreach command $commands {
        dict set carried [namespace tail [lindex $command 0]] [lindex $command 0]
    }
    dict for {name procedure} $carried {
        set arguments {}
        foreach argument [info args $procedure] {
            lappend arguments [expr {[info default $procedure $argument value] ? [list $argument $value] : $argument}]
        }
        lappend lines [list proc $name $arguments [info body $procedure]]
    }
    lappend lines "\}" ::lt_edits::begin
    foreach command $commands {
        lappend lines [lreplace $command 0 0 ::lt_edits::[namespace tail [lindex $command 0]]]
    }
    lappend lines ::lt_edits::finish
    if {[dict exists $carried Close]} {
        lappend lines ::lt_edits::Close
    }
    WriteLines $path $lines
}
