# The part of the OpenSTA adapter that reads constraints. The shell has no calls that give them, so
# they are written out and searched.

namespace eval ::lt::opensta {
    # From the constraints: the limits of the design and of pins, and how each input is driven.
    variable limits {}
    variable drives {}
    # A dict from the name of each net with `set_load` to that load.
    variable loads {}
    # The derates of all cells on data paths, under -early and -late.
    variable derates {}
    # Whether any clock is propagated.
    variable propagated 0
    # Whether any constraint can end a path before an endpoint.
    variable cuts_paths 0
    # If none is: the clocks' `slew`, and the time of their `rise`, or Inf if they differ.
    variable ideal_clock
    # What the shell cannot write out is noted as it is set, from the loading of the package on.
    variable noted
    array set noted {slews {} fanouts {} dont_touch {} dont_use {} libraries {} padding {} spef 0}
}

# A dict from `design`, and from pins, to the most slew, load and fanout. 0 is no limit.
proc ::lt::opensta::limits {} {
    return $::lt::opensta::limits
}

# What a command writes to the file that is its last word.
proc ::lt::opensta::Written {args} {
    set folder [expr {[info exists ::env(TMPDIR)] ? $::env(TMPDIR) : "/tmp"}]
    set path [file join $folder leaftime-[pid]-[clock microseconds]]
    set file [open $path {RDWR CREAT EXCL} 0600]
    set code [catch {{*}$args $path; read $file} text options]
    close $file
    file delete $path
    if {$code} {
        return -options $options $text
    }
    return $text
}

# A value in the shell's unit of this kind, as seconds, farads or ohms.
proc ::lt::opensta::Plain {kind value} {
    ::lt::rebuffer::Rounded [expr {$kind eq "fanout" ? $value : $value * [::sta::${kind}_ui_sta 1.0]}]
}

proc ::lt::opensta::Limit {key kind value} {
    variable limits
    set all [expr {[dict exists $limits $key] ? [dict get $limits $key] : {0 0 0}}]
    set index [lsearch {time capacitance fanout} $kind]
    if {[lindex $all $index] == 0 || [Plain $kind $value] < [lindex $all $index]} {
        dict set limits $key [lreplace $all $index $index [Plain $kind $value]]
    }
}

# Some builds of OpenROAD cannot find the pin of a port with an escaped name. They put its input or
# output delay on no pin, where it constrains nothing, and crash when they write that out. They also
# crash when it is taken off, unless the timer has no timing to keep up to date.
proc ::lt::opensta::DropPhantomDelays {} {
    if {$::lt::shell::block eq "" || [Has scenes]
        || [lsearch [Map ::odb::dbBTerm_getName [list [$::lt::shell::block getBTerms]]] {*\\*}] < 0} {
        return
    }
    ::sta::delays_invalid
    ::sta::arrivals_invalid
    foreach clock [concat NULL [all_clocks]] {
        foreach {kind edge} {input rise input fall output rise output fall} {
            ::sta::unset_${kind}_delay_cmd NULL rise_fall $clock $edge all
        }
    }
}

# A new port would lead around a module's pin, net or instance that a constraint names.
proc ::lt::opensta::PinCrossings {kind name} {
    if {[set object [::sta::find_[dict get {pins pin nets net cells instance} $kind] $name]] eq "NULL"} {
        return
    }
    set crossings [expr {$kind eq "cells" ? ([$object is_leaf] ? "" : [Each [$object pin_iterator]])
        : $kind eq "nets" || [$object is_hierarchical] ? [list $object] : ""}]
    foreach crossing $crossings {
        foreach pin [Each [$crossing connected_pin_iterator]] {
            if {![$pin is_hierarchical]} {
                PinNetOf $pin constraint
            }
        }
    }
}

proc ::lt::opensta::ReadConstraints {} {
    variable limits {}
    variable drives {}
    variable pinned
    variable noted
    DropPhantomDelays
    set text ""
    EachMode {append text [Written write_sdc -digits 24]}
    if {![regexp -line {^current_design } $text]} {
        Refuse "cannot read the constraints that this OpenSTA writes"
    }
    variable propagated [regexp -line {^set_propagated_clock} $text]
    variable cuts_paths [regexp -line {^set_(false_path|max_delay|min_delay|sense|clock_sense)} $text]
    variable ideal_clock
    set ideal_clock(rise) [expr {[regexp -line {^(set_clock_latency|create_generated_clock|.* -waveform \{(?!0\.0* ))} $text] ? Inf : 0}]
    set ideal_clock(slew) 0
    foreach {- slew} [regexp -all -inline -line {^set_clock_transition (?:-\w+ +)* *([\d.]+) \[get_clocks} $text] {
        set ideal_clock(slew) [expr {max($ideal_clock(slew), [Plain time $slew])}]
    }
    variable derates {}
    foreach {- words factor} [regexp -all -inline -line {^set_timing_derate ((?:-\w+ +)*)([\d.]+)$} $text] {
        foreach {side pick} {-early min -late max} {
            if {$side in $words && ![regexp -- {-net_delay|-cell_check|-clock} $words]} {
                dict set derates $side [Rounded [tcl::mathfunc::$pick $factor {*}[dict values [dict filter $derates key $side]]]]
            }
        }
    }
    variable loads {}
    set line {^set_load (?:-\w+ +)* *([\d.]+) \[get_nets \{(\S+)\}\]$}
    foreach {- load name} [regexp -all -inline -line $line $text] {
        set name [Shown $name]
        dict set loads $name [expr {max([Plain capacitance $load], [dict exists $loads $name] ? [dict get $loads $name] : 0)}]
    }
    regsub -all -line $line $text {} text
    foreach {- kind names} [regexp -all -inline {\[get_(nets|cells|pins) \{([^\}]*)\}\]} $text] {
        foreach name [split [string map {\\ {}} $names]] {
            if {$::lt::shell::block ne "" && $::lt::shell::hierarchical} {
                PinCrossings $kind $name
            }
            if {$kind eq "pins"} {
                set name [string range $name 0 [string last / $name]-1]
            }
            set pinned([expr {$kind eq "nets" ? "net" : "instance"}],$name) constraint
        }
    }
    foreach key $noted(dont_touch) {
        set pinned([Shown $key]) dont_touch
    }
    foreach {port fanout} $noted(fanouts) {
        Limit [list {} $port] fanout $fanout
    }
    set line {^set_(max_\w+|drive|driving_cell|input_transition) (.*) \[(current_design|get_(\w+) \{(\S+)\})\]$}
    foreach {- command words - kind name} [regexp -all -inline -line $line $text] {
        set name [string map {\\ {}} $name]
        set value [lindex [lsearch -all -inline -regexp $words {^[-\d.]+$}] end]
        set unit [dict merge [list $command ""] {max_transition time max_capacitance capacitance max_fanout fanout}]
        if {[set unit [dict get $unit $command]] eq ""} {
            if {$kind eq "ports" && "-min" ni $words} {
                dict lappend drives $name $command [lsearch -all -inline -not -exact $words -max] $value
            }
        } elseif {$kind eq "ports" || $kind eq "pins"} {
            set slash [expr {$kind eq "pins" ? [string last / $name] : -1}]
            Limit [list [string range $name 0 $slash-1] [string range $name $slash+1 end]] $unit $value
        } elseif {"-clock_path" ni $words} {
            # A clock's limit is kept everywhere, and not only on that clock's paths.
            Limit design $unit $value
        }
    }
}

proc ::lt::opensta::Note {what command code args} {
    variable noted
    if {$code} {
        return
    }
    switch $what {
        link {array set noted {slews {} fanouts {} dont_touch {}}}
        spef {set noted(spef) 1}
        libraries {lappend noted(libraries) [lindex $command 1] [file normalize [lindex $command 1]]}
        fanouts {
            if {[lindex $command 2] eq "max"} {
                dict set noted(fanouts) [::sta::get_full_name [lindex $command 1]] [lindex $command 3]
            }
        }
        padding {dict set noted(padding) [expr {[llength $command] > 3 ? [lindex $command 1] : "global"}] [lrange $command end-1 end]}
        slews {
            set pin [lindex $command 1]
            lappend noted(slews) [::sta::get_full_name [expr {[string match *Vertex $pin] ? [$pin pin] : $pin}]]
        }
    }
}

# Stands in for set_dont_touch and set_dont_use in a shell that has none. A last word of false
# takes the mark off.
proc ::lt::opensta::Mark {what objects {flag true}} {
    variable noted
    set finders [expr {$what eq "dont_use" ? "get_lib_cells" : "get_cells get_nets"}]
    foreach word $objects {
        set found [expr {[regexp {^_[0-9a-f]+_p_} $word] ? [list $word] : ""}]
        foreach finder $finders {
            foreach pattern [list $word */$word] {
                if {$found eq "" && ($pattern eq $word || $what eq "dont_use")} {
                    catch {set found [$finder -quiet $pattern]}
                }
            }
        }
        if {$found eq ""} {
            Refuse "set_$what: \"$word\" is not found"
        }
        foreach object $found {
            regexp {_p_(\w+)$} $object - type
            if {$type ni {Instance Net LibertyCell}} {
                Refuse "set_$what takes instances, nets and library cells, not a [string tolower $type]"
            }
            lassign [expr {$type eq "LibertyCell" ? [list dont_use [::sta::get_name $object]]
                : [list dont_touch [string tolower $type],[::sta::get_full_name $object]]}] list key
            if {$flag} {
                lappend noted($list) $key
            } else {
                set noted($list) [lsearch -all -inline -not -exact $noted($list) $key]
            }
        }
    }
}

# Called once, when the package is loaded into a shell that is built on OpenSTA.
proc ::lt::opensta::Watch {} {
    variable loaded_in [pwd]
    foreach {command what} {sta::link_design_cmd link sta::read_liberty_cmd libraries sta::set_port_fanout_limit fanouts
        sta::set_annotated_slew slews sta::read_spef_cmd spef sta::read_spef_file spef
        dpl::set_padding_global padding dpl::set_padding_master padding dpl::set_padding_inst padding} {
        if {[HasCommand ::$command]} {
            trace add execution ::$command leave [list apply {args {catch {::lt::opensta::Note {*}$args}}} $what]
        }
    }
    foreach what {dont_touch dont_use} {
        if {![HasCommand ::set_$what]} {
            interp alias {} ::set_$what {} ::lt::opensta::Mark $what
        }
    }
    set ::sta::cmd_args(lt::rebuffer) [subst -nocommands -novariables $::lt::rebuffer::usage]
}
