# The part of the OpenSTA adapter that finds the broken limits on slew, load and fanout.

# The pins that break one kind of limit, in any corner or in one.
proc ::lt::opensta::Violators {kind {corner NULL}} {
    if {[Has slew_violators]} {
        return [::sta::pin_slew_limit_violations $corner max]
    } elseif {[Has limit_violators]} {
        set words [concat [expr {$kind eq "fanout" ? "" : $corner}] max]
        if {$kind ne "slew" && ![info exists ::lt::opensta::design] && [Has port_limits] && !$::lt::shell::hierarchical} {
            return [ViolatorsByNet $kind $words]
        }
        return [Call ::sta::check_${kind}_limits NULL 1 {*}$words]
    }
    lassign [list [expr {$corner eq "NULL" ? "" : [list -scenes [$corner name]]}]] only pins
    foreach name [ReportedViolators [Said report_check_types -violators -no_line_splits -max_$kind {*}$only] $kind] {
        if {[set pin [::sta::find_pin $name]] eq "NULL"} {
            Refuse "this OpenSTA reports a $kind violation at $name, but cannot find that pin"
        }
        dict set pins $pin 1
    }
    if {![dict size $pins] && $only eq "" && [::sta::max_${kind}_violation_count] > 0} {
        Refuse "cannot read this OpenSTA's report of $kind violations"
    }
    dict keys $pins
}

# The timer sorts its violators, and adds up the loads of two nets for each comparison. Before a repair
# they are many and large, so it is quicker to ask for each net. That leaves out the ports.
proc ::lt::opensta::ViolatorsByNet {kind words} {
    variable instances_at_once
    set pins {}
    set all [Column all_nets [Call ::odb::dbBlock_getNets $::lt::shell::block]]
    for {set first 0} {[llength [set nets [$all range $first $instances_at_once]]]} {incr first $instances_at_once} {
        lappend pins {*}[concat {*}[Map ::sta::check_${kind}_limits [list [TimersNets $nets]] 1 {*}$words]]
    }
    rename $all {}
    foreach pin [lindex [::lt::openroad::SignalPorts] 1] {
        # The report does not pass over those that the timer leaves unchecked.
        if {[::sta::pin_direction $pin] ne "output" && [::sta::pin_sim_logic_value $pin] ni {0 1} && ![::sta::is_ideal_clock $pin]
            && [string match *(VIOLATED)* [Said ::sta::report_${kind}_limit_short $pin {*}$words]]} {
            lappend pins $pin
        }
    }
    return $pins
}

# The names in a report of one kind of violation. A long name has a line to itself.
proc ::lt::opensta::ReportedViolators {report kind} {
    set names {}
    foreach {- name} [regexp -all -inline -line {^(\S+)(?:\s+[-\d.]+){2,3} +\(VIOLATED\)} [regsub -all -line {^-+$} $report {}]] {
        lappend names $name
    }
    if {[llength $names] != [regexp -all VIOLATED $report]} {
        Refuse "cannot read this OpenSTA's report of $kind violations"
    }
    return $names
}

# For each kind of limit that the shell checks: the net of each pin that breaks it.
proc ::lt::opensta::broken_limits {} {
    variable instances_at_once
    unset -nocomplain ::lt::opensta::known_names
    set broken {}
    foreach kind [expr {[Has slew_violators] ? "slew" : "slew capacitance fanout"}] {
        set all [Column violators [Violators $kind]]
        for {lassign {0} first names} {[llength [set run [$all range $first $instances_at_once]]]} {incr first $instances_at_once} {
            lassign {} pins ports
            foreach pin $run is_port [Map ::sta::Pin_is_top_level_port [list $run]] {
                if {$is_port eq "1"} {lappend ports $pin} else {lappend pins $pin}
            }
            foreach name [Host NetNames [concat [Host NetsOf $pins] [Host NetsOf $ports 1]]] {
                # The pins of a net share its name.
                if {![info exists shared($name)]} {
                    set shared($name) $name
                }
                lappend names $shared($name)
            }
        }
        rename $all {}
        dict set broken $kind $names
    }
    return $broken
}
