# The part of the OpenSTA adapter that describes cells. No shell gives its tables to Tcl, so the
# library reads the shell's Liberty files again.

namespace eval ::lt::opensta {
    # By name, in the form of tcl/src/masters.c.
    variable masters {}
    # What a wire-load model adds for each pin of a net.
    variable wire_load 0
    variable loaded_in .
}

# Reads the Liberty files: those given, or else the shell's.
proc ::lt::opensta::prepare {files} {
    variable masters {}
    variable noted
    set barred $noted(dont_use)
    if {$::lt::shell::block ne ""} {
        set barred [::lt::openroad::Prepare]
    }
    if {$files eq ""} {
        foreach library [Each [::sta::liberty_library_iterator]] {
            lappend files [Locate $library]
        }
    }
    foreach master [::lt::Masters [lsort -unique $files]] {
        set name [lindex $master 0]
        if {[::sta::find_liberty_cell $name] ne "NULL"} {
            if {$name in $barred || $::lt::shell::block ne "" && [[::ord::get_db] findMaster $name] eq "NULL"} {
                lset master 4 1
            }
            dict set masters $name $master
        }
    }
}

# A library's file. The shell keeps the path as it was typed, and the working directory may have
# changed since. Then it is looked for from the earlier ones, and from the folders near them.
proc ::lt::opensta::Locate {library} {
    variable noted
    variable loaded_in
    set path [get_property $library filename]
    if {[file pathtype $path] eq "absolute"} {
        return $path
    }
    set folders [list {*}[dict values [array get ::env PWD]] $loaded_in [pwd]]
    set places [expr {[dict exists $noted(libraries) $path] ? [list [dict get $noted(libraries) $path]] : ""}]
    foreach pattern {. * .. ../* */* ../.. */*/*} {
        foreach folder $folders {
            foreach near [lsort [glob -nocomplain -types d -directory $folder $pattern]] {
                lappend places [file normalize [file join $near $path]]
            }
        }
        foreach place $places {
            if {[file isfile $place] && [Describes $place $library]} {
                return $place
            }
        }
        set places {}
    }
    Refuse "the Liberty file $path cannot be found from here: name it with -liberty"
}

# Whether a file has a library's cells, with the same loads.
proc ::lt::opensta::Describes {path library} {
    if {[catch {::lt::Masters [list $path]} masters]} {
        return 0
    }
    foreach master $masters {
        lassign [lindex $master 5 0] pin - load
        if {[set cell [$library find_liberty_cell [lindex $master 0]]] eq "NULL"} {
            return 0
        }
        if {[IsOld] && $pin ne "" && [set port [$cell find_liberty_port $pin]] ne "NULL"
            && abs([$port capacitance rise max] - $load) > 0.2 * $load + 1e-18} {
            return 0
        }
    }
    return 1
}

# The masters that a design with these nets may need, and a dict from each instance, as a list of
# its name, and from each port's pin, to the index of its master.
proc ::lt::opensta::masters {nets resize} {
    variable masters
    variable wire_load
    set list [set master_of [set needed {}]]
    dict for {- net} $nets {
        set drives 1
        foreach pin [linsert [dict get $net loads] 0 [dict get $net driver]] {
            if {[lindex $pin 0] eq ""} {
                set master [expr {$drives ? [InputPort [lindex $pin 1]] : [OutputPort $pin]}]
                if {![info exists ports($master)]} {
                    set ports($master) [llength $list]
                    lappend list $master
                }
                dict set master_of $pin $ports($master)
            } elseif {![info exists cell_of([set instance [lindex $pin 0]])]} {
                dict set needed [set cell_of($instance) [CellName $::lt::shell::instances($instance)]] $instance
            }
            set drives 0
        }
    }
    dict for {cell instance} $needed {
        if {![dict exists $masters $cell]} {
            Refuse "the cell $cell of $instance is in none of the Liberty files that were read"
        }
        set families([lindex [dict get $masters $cell] 3]) $cell
    }
    dict for {name master} $masters {
        lassign $master - - role family - pins
        # The shell has the last word on which cells are alike.
        set sized [expr {$resize && $family && [info exists families($family)]
            && [::sta::equiv_cells [::sta::find_liberty_cell $name] [::sta::find_liberty_cell $families($family)]]}]
        if {$sized || $role in {1 2} || [dict exists $needed $name]} {
            for {set pin 0} {$pin < [llength $pins]} {incr pin} {
                foreach edge [expr {[lindex $pins $pin 1] ? "" : {2 3}}] {
                    lset master 5 $pin $edge [expr {[lindex $pins $pin $edge] + $wire_load}]
                }
            }
            set index($name) [llength $list]
            lappend list [lreplace $master 3 3 [expr {$sized * $family}]]
        }
    }
    foreach {instance cell} [array get cell_of] {
        dict set master_of [list $instance] $index($cell)
    }
    list $list $master_of
}

proc ::lt::opensta::OutputPort {pin} {
    set load [capacitance $pin]
    list "" 0 0 0 0 [list [list 0 0 $load $load 0 0 0 0]] {}
}

# An input is driven by a cell, with its limits, or else through a resistance.
proc ::lt::opensta::InputPort {port} {
    variable drives
    variable masters
    lassign {0 0 {1 1 0 0 0 0 0 0} {}} ohms slew pin arcs
    foreach {command words value} [expr {[dict exists $drives $port] ? [dict get $drives $port] : ""}] {
        set given {-lib_cell {} -pin {} -from_pin {}}
        if {$command eq "driving_cell"} {
            set given [dict merge $given [lsearch -all -inline -not -regexp $words {^-(rise|fall)$}]]
        }
        if {$command eq "drive"} {
            set ohms [expr {max($ohms, [Plain resistance $value])}]
        } elseif {$command eq "input_transition"} {
            set slew [expr {max($slew, [Plain time $value])}]
        } elseif {[dict exists $masters [dict get $given -lib_cell]]} {
            lassign [lrange [dict get $masters [dict get $given -lib_cell]] 5 6] pins all
            foreach arc $all {
                lassign $arc from to from_falls to_falls table
                if {[dict get $given -pin] in [list "" [lindex $pins $to 0]] && [dict get $given -from_pin] in [list "" [lindex $pins $from 0]]} {
                    set pin [lreplace [lindex $pins $to] 0 0 1]
                    set slew [Plain time [dict get $given -input_transition_[lindex {rise fall} $from_falls]]]
                    lappend arcs [list -1 0 0 $to_falls [RowAt $table $slew]]
                }
            }
        }
    }
    foreach falls [expr {$arcs eq "" ? {0 1} : ""}] {
        lappend arcs [list -1 0 0 $falls [dict create slews 0 loads {0 1e-12} delays [list [list 0 [expr {1e-12 * $ohms}]]] \
            output_slews [list [list $slew [expr {$slew + 1e-12 * $ohms}]]]]]
    }
    list "" 0 0 0 0 [list $pin] $arcs
}

# A table of one row: that at this input slew.
proc ::lt::opensta::RowAt {table slew} {
    set slews [dict get $table slews]
    for {set low 0} {$low + 2 < [llength $slews] && [lindex $slews $low+1] <= $slew} {incr low} {}
    set high [expr {min($low + 1, [llength $slews] - 1)}]
    set share [expr {$high == $low ? 0 : ($slew - [lindex $slews $low]) / ([lindex $slews $high] - [lindex $slews $low])}]
    foreach key {delays output_slews} {
        set row {}
        foreach first [lindex [dict get $table $key] $low] second [lindex [dict get $table $key] $high] {
            lappend row [expr {max(0, $first + $share * ($second - $first))}]
        }
        dict set table $key [list $row]
    }
    dict set table slews 0
}

# --- The same in the forms that a port of lt::shell gives, for one that replaces only some.

proc ::lt::opensta::AsCell {master output} {
    lassign $master - area role - - pins arcs
    lassign [lindex $pins $output] - - - - - - max_load max_fanout
    set cell [dict create area $area inverting [expr {$role == 2}] max_load $max_load max_fanout [expr {int($max_fanout)}]]
    set flat {slews 0 loads 0 delays 0 output_slews 0}
    foreach edge {rise fall} falls {0 1} {
        set own [lsearch -all -inline -index 3 [lsearch -all -inline -index 1 $arcs $output] $falls]
        dict set cell $edge [expr {$own eq "" ? $flat : [lindex $own 0 4]}]
    }
    return $cell
}

proc ::lt::shell::cells {} {
    if {$::lt::opensta::masters eq ""} {
        ::lt::opensta::prepare {}
    }
    set cells {}
    dict for {name master} $::lt::opensta::masters {
        if {[lindex $master 2] in {1 2} && ![lindex $master 4]} {
            lassign [lindex $master 6 0] input output
            lassign [lindex $master 5 $input] - - rise fall
            dict set cells $name [dict replace [::lt::opensta::AsCell $master $output] capacitance [expr {($rise + $fall) / 2}]]
        }
    }
    return $cells
}

proc ::lt::shell::driving_cells {drivers} {
    variable instances
    set found {}
    dict for {net pin} $drivers {
        lassign $pin instance port
        set master [expr {$instance eq "" ? [::lt::opensta::InputPort $port]
            : [dict get $::lt::opensta::masters [::lt::opensta::CellName $instances($instance)]]}]
        dict set found $net [::lt::opensta::AsCell $master [expr {max(0, [lsearch -exact -index 0 [lindex $master 5] $port])}]]
    }
    return $found
}

proc ::lt::shell::capacitance {pin} {
    variable instances
    lassign $pin instance port
    if {$instance eq ""} {
        return [expr {[::lt::opensta::PortLoad $pin pin] + [::lt::opensta::PortLoad $pin wire]}]
    }
    set pins [lindex [dict get $::lt::opensta::masters [::lt::opensta::CellName $instances($instance)]] 5]
    lassign [lsearch -inline -exact -index 0 $pins $port] - - rise fall
    expr {($rise + $fall) / 2}
}
