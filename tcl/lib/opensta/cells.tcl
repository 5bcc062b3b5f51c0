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
    variable liberty_files [lsort -unique $files]
    set power [expr {[info exists ::lt::rebuffer::run(dynamic)] && $::lt::rebuffer::run(dynamic)}]
    foreach master [::lt::Masters $liberty_files $power] {
        set name [dict get $master name]
        if {[::sta::find_liberty_cell $name] ne "NULL"} {
            if {$name in $barred || $::lt::shell::block ne "" && [DbMaster $name] eq "NULL"} {
                dict set master barred 1
            }
            dict set masters $name $master
        }
    }
}

# For a port, which need not call `prepare`.
proc ::lt::opensta::Prepared {} {
    variable masters
    if {![dict size $masters]} {
        prepare {}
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
    if {[catch {::lt::Masters [list $path] 0} masters]} {
        return 0
    }
    foreach master $masters {
        lassign [dict values [dict merge {name "" rise_capacitance 0} [lindex [dict get $master pins] 0]]] pin load
        if {[set cell [$library find_liberty_cell [dict get $master name]]] eq "NULL"} {
            return 0
        }
        if {[Has edge_loads] && $pin ne "" && [set port [$cell find_liberty_port $pin]] ne "NULL"
            && abs([$port capacitance rise max] - $load) > 0.2 * $load + 1e-18} {
            return 0
        }
    }
    return 1
}

# The masters that a design may need, and the index among them for each of `keys`: the name of a
# cell, or a port's pin and whether it drives its net.
proc ::lt::opensta::MastersOf {keys resize {rewrite 0}} {
    variable masters
    variable wire_load
    set list {}
    foreach key $keys {
        set used($key) ""
    }
    foreach key [lsort [array names used]] {
        if {[dict exists $masters $key]} {
            set index($key) ""
            set families([dict get $masters $key family]) $key
            continue
        }
        lassign $key pin drives
        if {!$drives} {
            set master [Master "" [list [InputPin 0 [capacitance $pin] 0]] {}]
        } elseif {[info exists inputs([set drive [DriveOf [lindex $pin 1]]])]} {
            set master $inputs($drive)
        } else {
            set master [set inputs($drive) [InputPort $drive]]
        }
        if {![info exists ports($master)]} {
            set ports($master) [llength $list]
            lappend list $master
        }
        set index($key) $ports($master)
    }
    dict for {name master} $masters {
        set family [dict get $master family]
        if {$rewrite && [dict exists $master function] && [dict get $master function] && ![IsRegister $master]
            && ![dict get $master barred] && ![info exists families($family)]} {
            set families($family) $name
        }
    }
    dict for {name master} $masters {
        set family [dict get $master family]
        # The shell has the last word on which cells are alike.
        set sized [expr {$resize && $family && [info exists families($family)]
            && [::sta::equiv_cells [::sta::find_liberty_cell $name] [::sta::find_liberty_cell $families($family)]]}]
        if {$sized || [IsRepeater $master] || [info exists index($name)]} {
            set pins {}
            foreach pin [dict get $master pins] {
                foreach edge [expr {[dict get $pin output] ? "" : {rise_capacitance fall_capacitance}}] {
                    dict set pin $edge [expr {[dict get $pin $edge] + $wire_load}]
                }
                lappend pins $pin
            }
            set index($name) [llength $list]
            lappend list [dict replace $master pins $pins family [expr {$sized || [IsRepeater $master] ? $family : 0}]]
        }
    }
    set indices {}
    foreach key $keys {
        lappend indices $index($key)
    }
    list $list $indices
}

# Whether a master that has a function has two outputs, and so takes no gate's place.
proc ::lt::opensta::IsRegister {master} {
    set outputs 0
    foreach pin [dict get $master pins] {
        incr outputs [dict get $pin output]
    }
    expr {$outputs > 1}
}

# What the constraints say of how an input is driven.
proc ::lt::opensta::DriveOf {port} {
    variable drives
    if {[dict exists $drives [Shown $port]]} {
        dict get $drives [Shown $port]
    }
}

# The master of an input with this drive: a cell, with its limits, or else a resistance.
proc ::lt::opensta::InputPort {drive} {
    variable masters
    lassign [list 0 0 [OutputPin 1 {}]] ohms slew pin arcs
    foreach {command words value} $drive {
        set given {-lib_cell {} -pin {} -from_pin {}}
        if {$command eq "driving_cell"} {
            set given [dict merge $given [lsearch -all -inline -not -regexp $words {^-(rise|fall)$}]]
        }
        if {$command eq "drive"} {
            set ohms [expr {max($ohms, [Plain resistance $value])}]
        } elseif {$command eq "input_transition"} {
            set slew [expr {max($slew, [Plain time $value])}]
        } elseif {[dict exists $masters [dict get $given -lib_cell]]} {
            set master [dict get $masters [dict get $given -lib_cell]]
            foreach arc [Arcs $master] {
                set from [dict merge {name ""} [lindex [dict get $master pins] [dict get $arc from]]]
                set to [lindex [dict get $master pins] [dict get $arc to]]
                if {[dict get $given -pin] in [list "" [dict get $to name]] && [dict get $given -from_pin] in [list "" [dict get $from name]]} {
                    set pin [OutputPin 1 $to]
                    set slew [Plain time [dict get $given -input_transition_[lindex {rise fall} [dict get $arc from_falls]]]]
                    lappend arcs [Arc -1 0 0 [dict get $arc to_falls] [RowAt [TableOf $arc] $slew]]
                }
            }
        }
    }
    foreach falls [expr {$arcs eq "" ? {0 1} : ""}] {
        lappend arcs [Arc -1 0 0 $falls [dict create slews 0 loads {0 1e-12} delays [list [list 0 [expr {1e-12 * $ohms}]]] \
            output_slews [list [list $slew [expr {$slew + 1e-12 * $ohms}]]]]]
    }
    Master "" [list $pin] $arcs
}

# The table of a packed one of `Arcs`, as a dict.
proc ::lt::opensta::TableOf {arc} {
    binary scan [dict get $arc bytes] x48d2 counts
    lassign [list [expr {int([lindex $counts 0])}] [expr {int([lindex $counts 1])}]] height width
    binary scan [dict get $arc bytes] "x64 d$height d$width d*" slews loads values
    set rows [Runs $values $width]
    dict create slews $slews loads $loads delays [lrange $rows 0 $height-1] \
        {*}[expr {[llength $rows] > $height ? [list output_slews [lrange $rows $height end]] : ""}]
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
