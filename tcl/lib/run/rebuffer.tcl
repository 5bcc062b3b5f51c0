# lt::rebuffer: one run, between the shell's adapter and the library, which does the work.

namespace eval ::lt::rebuffer {
    # The state of the run: its options, and the design as the library numbers it.
    variable run
    # The library's flags for instances and nets, its roles of masters, and its flags for a run.
    variable flag
    array set flag {fixed 1 port 2 selected 4 kept 8 diode 16 sizable 32 clocked 64}
    variable role
    array set role {gate 0 buffer 1 inverter 2}
    variable run_flag
    array set run_flag {keep 0 fix 8 ignore 16 trace 32 first 64 eco 128}
}

proc ::lt::rebuffer {args} {
    namespace upvar ::lt::rebuffer run run
    if {[info exists run]} {
        rebuffer::Refuse USAGE "lt::rebuffer is running already"
    }
    set given [dict replace [rebuffer::Options $args] journal [Column journal] notes {}]
    array set run $given
    array set ::lt::rebuffer::new_names [list net [Column new_net_names] cell [Column new_cell_names]]
    set code [catch rebuffer::Run result options]
    if {$code && [catch rebuffer::Undo also]} {
        set result "$result; and the design could not be put back: $also"
    }
    catch {rebuffer::Ask end {}}
    if {[catch ::lt::shell::Close also failure]} {
        lassign [list "[expr {$code ? "$result; and " : ""}]the guides or the modules could not be brought up to date: $also" $failure] result options
    }
    rebuffer::Forget
    unset run
    return -options $options $result
}

# The command for one of the adapter's optional procedures, or "". Those of the package's own
# adapter only serve once its `begin` has run: a port has its own.
proc ::lt::rebuffer::Optional {name} {
    variable run
    foreach namespace [list shell {*}$run(adapters)] {
        if {[namespace which ::lt::${namespace}::$name] ne ""} {
            set alias [interp alias {} ::lt::${namespace}::$name]
            return [expr {[llength $alias] == 1 ? $alias : "::lt::${namespace}::$name"}]
        }
    }
}

# `expr` would make a string of the answer, which may be of all pins.
proc ::lt::rebuffer::Ask {name default args} {
    if {[set command [Optional $name]] eq ""} {
        return $default
    }
    $command {*}$args
}

# Whether the package's own adapter answers for all of these. It lends its procedures to lt::shell
# as imports, so one that a user defines there has another origin.
proc ::lt::rebuffer::IsOwn {args} {
    variable run
    foreach name $args {
        if {[namespace which ::lt::shell::$name] ne "" && [namespace origin ::lt::shell::$name] ne "::lt::opensta::$name"} {
            return 0
        }
    }
    expr {$run(adapters) ne ""}
}

proc ::lt::rebuffer::Matches {patterns name} {
    foreach pattern $patterns {
        if {$pattern eq $name || [string match $pattern $name] || [string match $pattern [Shown $name]] || $pattern eq [Shown $name]} {
            return 1
        }
    }
    return 0
}

# A name without the escapes that a database keeps in it.
proc ::lt::rebuffer::Shown {name} {
    string map {\\ {}} $name
}

# A shell holds its units in single precision. Without those last bits, no unit changes a result.
proc ::lt::rebuffer::Rounded {value} {
    scan [format %.6g $value] %f
}

proc ::lt::rebuffer::Run {} {
    variable run
    set ::lt::shell::adapters {}
    ::lt::shell::begin
    array set run [list adapters $::lt::shell::adapters start [clock milliseconds] passes 0 library_seconds 0]
    set run(dynamic) [expr {[dict get $run(-cost) dynamic] > 0}]
    set ::lt::shell::eco $run(-eco)
    Ask prepare {} $run(-liberty)
    set options [Ask floorplan {}]
    foreach name {-engine -resize -relax -time_limit -cancel -target} {
        if {[info exists run($name)]} {
            lappend options $name [expr {$name eq "-target" ? [Rounded [expr {$run($name) * [::lt::shell::time_unit]}]] : $run($name)}]
        }
    }
    if {[catch {::lt::Optimize {*}$options ::lt::rebuffer::Describe ::lt::rebuffer::Time ::lt::rebuffer::Edit} done failure]} {
        return -options $failure [Named $done]
    }
    set report [Report $done]
    if {$run(-script) ne ""} {
        WriteScript $run(-script)
    }
    if {$run(-picture) ne ""} {
        WritePicture $run(-picture)
    }
    foreach line [expr {$run(-quiet) ? "" : [Summary $report]}] {
        Ask log {} $line
    }
    return $report
}

# Fills `run(broken)`, unless nothing was edited since it was filled.
proc ::lt::rebuffer::FindBroken {} {
    variable run
    ::lt::shell::finish
    if {![info exists run(broken)]} {
        set run(broken) [Ask broken_limits {}]
    }
}

# The design's timing now, as tcl/src/design.c takes it.
proc ::lt::rebuffer::Time {} {
    variable run
    FindBroken
    set first [expr {[incr run(passes)] == 1}]
    if {$first} {
        set run(before) [Metrics]
        set run(first_slacks) [expr {$run(-picture) eq "" ? "" : [list [Ask endpoint_slacks {}] [Ask endpoint_hold_slacks {}]]}]
    }
    set timing {broken_nets {}}
    if {$run(in_bulk) && [IsOwn slacks hold_slack]} {
        set timing [dict merge $timing [::lt::opensta::Timings $first]]
    } else {
        set values {}
        foreach timed [$run(pins) range timed 0 [$run(pins) size]] {
            set pin [PinAt [expr {[llength $values] / 4}]]
            if {!$timed} {
                lappend values 0 0 0 0
            } else {
                lappend values {*}[::lt::shell::slacks $pin] [Ask hold_slack Inf $pin] 0
            }
        }
        dict set timing pins [binary format d* $values]
    }
    foreach net [concat {*}[dict values $run(broken)]] {
        dict set broken $net 1
    }
    if {[info exists broken]} {
        dict set timing broken_nets [dict values [NetNumbers $broken]]
    }
    if {$run(dynamic) && $run(in_bulk) && $run(passes) <= 2} {
        dict set timing activities [::lt::opensta::Activities]
    }
    if {$run(in_bulk) && [dict size [set segments [::lt::opensta::WithLoads [Ask Segments {}]]]]} {
        dict set timing segments $segments
    }
    set worst [::lt::shell::worst_slack]
    if {!$run(-quiet)} {
        set seconds [expr {([clock milliseconds] - $run(start)) / 1000.0}]
        Ask progress {} $run(passes) $seconds $worst [llength [concat {*}[dict values $run(broken)]]]
    }
    dict set timing critical_delay [expr {$worst == Inf ? 0 : [::lt::shell::critical_delay]}]
    if {$run(in_bulk)} {
        Ask DropPaths {} $first
    }
    set run(stepping) [clock microseconds]
    return $timing
}

# The name of a pin of the netlist, for people.
proc ::lt::rebuffer::PinName {index} {
    Shown [string trimleft [join [PinAt $index] /] /]
}

# The library names what is at fault by its number.
proc ::lt::rebuffer::Named {message} {
    variable run
    if {![regexp {^(pin|net|master) (\d+)(.*)} $message - kind index rest]} {
        return $message
    }
    switch $kind {
        pin {set name [PinName $index]}
        net {set name [NameOf net $index]}
        master {set name [dict get [lindex $run(masters) $index] name]}
    }
    return "$kind $name$rest"
}
