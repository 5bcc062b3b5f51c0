# Records what lt::rebuffer gives the library, and replays that with no host, to time or profile it.
#
#   In the host, before lt::rebuffer:   source benches/replay.tcl; record FILE
#   Then:                               tclsh benches/replay.tcl PACKAGE FILE ?THREADS?
#
# A build whose edits are not the recorded ones has no timing of them, so its replay ends there. On a
# large design that is after nearly all of the search. With TRACE=1 it prints the trace.

namespace eval ::replay {
    variable trace_flag 32
}

proc record {file} {
    rename ::lt::Optimize ::replay::Optimize
    interp alias {} ::lt::Optimize {} ::replay::Record $file
}

proc ::replay::Record {file args} {
    variable commands [lrange $args end-2 end]
    variable tape [dict create options [lrange $args 0 end-3] timings {} edits {}]
    set report [Optimize {*}[dict get $tape options] ::replay::RecordDesign ::replay::RecordTiming ::replay::RecordEdits]
    set channel [open $file wb]
    puts -nonewline $channel [encoding convertto utf-8 $tape]
    close $channel
    return $report
}

proc ::replay::RecordDesign {} {
    set design [[lindex $::replay::commands 0]]
    set table [dict get $design pins table]
    dict set ::replay::tape pins [lmap field {instance port place output net} {$table range $field 0 [$table size]}]
    dict get [dict set ::replay::tape design $design] design
}

proc ::replay::RecordTiming {} {
    dict lappend ::replay::tape timings [set timing [[lindex $::replay::commands 1]]]
    return $timing
}

proc ::replay::RecordEdits {edits args} {
    if {[llength $edits]} {
        dict lappend ::replay::tape edits $edits
    }
    [lindex $::replay::commands 2] $edits {*}$args
}

proc ::replay::Design {} {
    return $::replay::design
}

proc ::replay::Timing {} {
    variable timings
    if {$::replay::differs} {
        throw {REPLAY DIFFERS} "the edits are not the recorded ones"
    }
    set timings [lassign $timings timing]
    set ::replay::started [clock microseconds]
    return $timing
}

proc ::replay::Edits {edits trace count} {
    namespace upvar ::replay started started seconds seconds recorded recorded
    if {$started ne ""} {
        lappend seconds [format %.3f [expr {([clock microseconds] - $started) / 1e6}]]
        set started ""
    }
    puts -nonewline $trace
    if {[llength $edits]} {
        set recorded [lassign $recorded own]
        set ::replay::differs [expr {$::replay::differs || $own ne $edits}]
    }
}

proc ::replay::Replay {package file {threads 1}} {
    load $package Leaftime
    set channel [open $file rb]
    set tape [encoding convertfrom utf-8 [read $channel]]
    close $channel
    variable design [dict replace [dict get $tape design] threads $threads]
    dict set design pins table [set table [::lt::PinTable replayed]]
    $table add {*}[dict get $tape pins]
    variable timings [dict get $tape timings] recorded [dict get $tape edits] differs 0 seconds {}
    if {[info exists ::env(TRACE)]} {
        dict set design flags [expr {[dict get $design flags] | $::replay::trace_flag}]
    }
    try {
        ::lt::Optimize {*}[dict get $tape options] ::replay::Design ::replay::Timing ::replay::Edits
    } trap {REPLAY DIFFERS} {} {}
    puts "seconds in each step: $seconds; the edits are [expr {$differs ? "not " : ""}]the recorded ones"
}

if {[info exists argv0] && $argv0 eq [info script]} {
    ::replay::Replay {*}$argv
}
