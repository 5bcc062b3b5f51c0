# lt::rebuffer: rebuilds the buffer trees of a design, first for speed and then for area.
#
# Trees are visited from the outputs back, with fresh timing from the shell for each batch.

namespace eval ::lt {
    namespace export {[a-z]*}
}

namespace eval ::lt::rebuffer {
    # The state of the run: options, cells, trees, and the best wirings so far.
    variable run
    variable trees
}

proc ::lt::rebuffer {args} {
    namespace upvar ::lt::rebuffer run run trees trees
    array unset run
    array set run [rebuffer::Options $args]
    shell::begin
    set before [rebuffer::Load]
    rebuffer::Keep
    set code [catch {rebuffer::Optimize $before} message options]
    rebuffer::Restore
    if {$code} {
        return -options $options $message
    }
    set report [rebuffer::Report $before [rebuffer::Standing]]
    if {$run(-script) ne ""} {
        rebuffer::WriteScript $run(-script)
    }
    array unset trees
    array unset run
    return $report
}

proc ::lt::rebuffer::Refuse {code message} {
    return -code error -errorcode [list LEAFTIME $code] $message
}

proc ::lt::rebuffer::Options {words} {
    set options {-dont_use {} -script {} -engine fast}
    if {[llength $words] % 2} {
        Refuse USAGE {wrong # args: should be "lt::rebuffer ?-option value ...?"}
    }
    foreach {name value} $words {
        if {$name ni {-nets -relax -dont_use -script -engine}} {
            Refuse OPTION "bad option \"$name\": must be one of -nets -relax -dont_use -script -engine"
        }
        dict set options $name $value
    }
    set relax [dict get [dict merge {-relax 0} $options] -relax]
    if {![string is double -strict $relax] || !($relax >= 0)} {
        Refuse VALUE "-relax is \"$relax\", but must be 0 or more"
    }
    ::lt::solve -engine [dict get $options -engine] 0
    if {[dict get $options -script] ne ""} {
        # A file that cannot be written is found before the design is touched.
        close [open [dict get $options -script] a]
    }
    return $options
}

# Reads cells and trees from the shell. Returns the design's standing.
proc ::lt::rebuffer::Load {} {
    variable run
    variable trees
    set nets [::lt::shell::nets]
    set run(cells) [dict create]
    dict for {name cell} [::lt::shell::cells] {
        if {![Matches $run(-dont_use) $name]} {
            dict set run(cells) $name [dict replace [Blend $cell 0.5] name $name]
        }
    }
    if {[dict size $run(cells)] == 0} {
        Refuse VALUE "there is no buffer or inverter that may be used"
    }
    set run(model) [list -k 4 -cells [dict values $run(cells)]]
    set run(branch_delay) [dict get [::lt::fitted_delays {*}$run(model)] branch_delay]
    set found [Chosen [::lt::trees::find $nets $run(cells)]]
    set drivers {}
    foreach tree $found {
        dict set drivers [dict get $tree first root] [dict get $tree driver]
    }
    set driving [::lt::shell::driving_cells $drivers]
    array unset trees
    set run(order) {}
    set levels {}
    foreach tree [lreverse $found] {
        dict set tree cell [dict get $driving [dict get $tree first root]]
        dict set tree bias 0.0
        foreach sink [dict get $tree sinks] {
            set load 0.0
            foreach pin [lindex $sink 0] {
                set load [expr {$load + [::lt::shell::capacitance $pin]}]
            }
            dict lappend tree loads $load
            dict lappend tree floors [expr {min(0, [Slack [lindex $sink 0]])}]
        }
        lappend run(order) [array size trees]
        dict lappend levels [dict get $tree level] [array size trees]
        set trees([array size trees]) $tree
    }
    set run(batches) [Batches [dict values $levels] [array size trees]]
    Standing
}

# The shell re-times the whole design after each batch. A small design has one level a batch. A
# large one has several, so that time does not grow as its size times its depth.
proc ::lt::rebuffer::Batches {levels tree_count} {
    set most [expr {max(24, 1000000 / max(1, $tree_count))}]
    set size [expr {([llength $levels] + $most - 1) / $most}]
    set batches {}
    for {set first 0} {$first < [llength $levels]} {incr first $size} {
        lappend batches [concat {*}[lrange $levels $first [expr {$first + $size - 1}]]]
    }
    return $batches
}

proc ::lt::rebuffer::Matches {patterns name} {
    foreach pattern $patterns {
        if {[string match $pattern $name]} {
            return 1
        }
    }
    return 0
}

# The trees that hold one of the nets asked for.
proc ::lt::rebuffer::Chosen {found} {
    variable run
    if {![info exists run(-nets)]} {
        return $found
    }
    foreach net $run(-nets) {
        if {[set name [::lt::shell::net_name $net]] eq ""} {
            Refuse VALUE "there is no net named \"$net\""
        }
        set wanted($name) 1
    }
    set chosen {}
    foreach tree $found {
        foreach name [dict keys [::lt::trees::nets [dict get $tree first]]] {
            if {[info exists wanted($name)]} {
                lappend chosen $tree
                break
            }
        }
    }
    return $chosen
}

# A cell with one table: the rising one at this weight, and the falling one for the rest.
proc ::lt::rebuffer::Blend {cell weight} {
    set table [dict get $cell rise]
    foreach key {delays output_slews} {
        set rows {}
        foreach rises [dict get $table $key] falls [dict get $cell fall $key] {
            set row {}
            foreach rise $rises fall $falls {
                lappend row [expr {$weight * $rise + (1 - $weight) * $fall}]
            }
            lappend rows $row
        }
        dict set table $key $rows
    }
    dict replace [dict remove $cell rise fall] table $table
}

proc ::lt::rebuffer::Slack {pins} {
    set worst Inf
    foreach pin $pins {
        set worst [::tcl::mathfunc::min $worst {*}[::lt::shell::slacks $pin]]
    }
    return $worst
}

proc ::lt::rebuffer::Area {wiring} {
    variable run
    set area 0
    foreach cell [dict get $wiring cells] {
        set area [expr {$area + [dict get $run(cells) [lindex $cell 1] area]}]
    }
    return $area
}

proc ::lt::rebuffer::Standing {} {
    variable trees
    ::lt::shell::finish
    set worst [::lt::shell::worst_slack]
    set total [::lt::shell::total_negative_slack]
    set area 0
    set cells 0
    foreach index [array names trees] {
        set area [expr {$area + [Area [dict get $trees($index) wiring]]}]
        incr cells [llength [dict get $trees($index) wiring cells]]
    }
    dict create worst_slack $worst total_negative_slack $total cells $cells area $area
}

# Remembers the present wirings as the best.
proc ::lt::rebuffer::Keep {} {
    variable run
    variable trees
    foreach index $run(order) {
        dict set trees($index) kept [dict get $trees($index) wiring]
    }
}

proc ::lt::rebuffer::Restore {} {
    variable run
    variable trees
    foreach index $run(order) {
        Rewire $index [dict get $trees($index) kept]
    }
}

proc ::lt::rebuffer::Rewire {index wiring} {
    variable trees
    foreach edit [::lt::trees::edits $trees($index) [dict get $trees($index) wiring] $wiring] {
        ::lt::shell::[lindex $edit 0] {*}[lrange $edit 1 end]
    }
    dict set trees($index) wiring $wiring
}

proc ::lt::rebuffer::Optimize {before} {
    variable run
    set start [dict get $before worst_slack]
    set best $start
    set near Inf
    # Later passes see the slews of the first, and another k gives other topologies.
    foreach k {4 4 2} {
        set slack [dict get [Pass [list Faster $k $near]] worst_slack]
        if {$slack > $best} {
            set best $slack
            Keep
        }
        set near [expr {$slack + 2 * $run(branch_delay)}]
    }
    Restore
    set fastest [Standing]
    set goal [dict get $fastest worst_slack]
    if {$goal == Inf || [dict get $fastest area] == 0} {
        return
    }
    set delay [expr {max([::lt::shell::critical_delay], $run(branch_delay))}]
    if {[info exists run(-relax)]} {
        set goal [expr {max($start, $goal - min($run(-relax), 1e30) * $delay)}]
    } else {
        set goal [expr {$goal - min(0.015 * $delay, 0.1 * ($goal - $start))}]
    }
    set least [Cost $fastest $before $fastest $goal $delay]
    # The first passes take only the savings that cost little time, before any tree can take a
    # whole path's slack.
    foreach allowance {0.1 0.5 Inf Inf} {
        set now [Pass [list Smaller $goal [expr {$allowance * $run(branch_delay)}]]]
        set cost [Cost $now $before $fastest $goal $delay]
        if {$cost < $least} {
            set least $cost
            Keep
        }
    }
}

# How to choose among the ends of the passes. A slower edge also slows other paths through a gate,
# so a pass can end short of the goal: one percent of delay weighs as much as a quarter of the
# area. More total negative slack is a last resort, and only for a better worst slack.
proc ::lt::rebuffer::Cost {now before fastest goal delay} {
    set gain [expr {[dict get $now worst_slack] - [dict get $before worst_slack]}]
    set harm [expr {[dict get $now total_negative_slack] < [dict get $before total_negative_slack]}]
    if {$gain < 0 || $harm && $gain == 0} {
        return Inf
    }
    set short [expr {max(0, $goal - [dict get $now worst_slack]) / $delay}]
    expr {25 * $short + $harm + [dict get $now area] / [dict get $fastest area]}
}

# Offers every tree to `propose`. A change is undone unless the shell confirms its slack.
proc ::lt::rebuffer::Pass {propose} {
    variable run
    variable trees
    foreach batch $run(batches) {
        set changes {}
        # Per gate: how much the changes so far in this batch add to the slack at its inputs.
        set shifts [dict create]
        foreach index $batch {
            set tree $trees($index)
            set timed [Slack [list [dict get $tree driver]]]
            set slacks [SinkSlacks $tree $shifts]
            set slack [::tcl::mathfunc::min {*}$slacks]
            set change [{*}$propose $tree $slack $slacks]
            if {$change ne ""} {
                lappend changes $index [dict get $tree wiring] {*}$change
                set slack [lindex $change end]
            }
            if {$slack != $timed && [lindex [dict get $tree driver] 0] ne ""} {
                dict set shifts [lindex [dict get $tree driver] 0] [expr {$slack - $timed}]
            }
        }
        foreach {index old new floor predicted} $changes {
            Rewire $index $new
        }
        set undone {}
        foreach {index old new floor predicted} $changes {
            set slack [Slack [list [dict get $trees($index) driver]]]
            if {$slack < $floor} {
                set error [expr {max($predicted - $slack, 0.25 * $run(branch_delay))}]
                set bias [expr {[dict get $trees($index) bias] + min($error, $run(branch_delay))}]
                dict set trees($index) bias $bias
                lappend undone $index $old
            }
        }
        foreach {index old} $undone {
            Rewire $index $old
        }
    }
    Standing
}

proc ::lt::rebuffer::Report {before after} {
    variable run
    variable trees
    set changed 0
    foreach index $run(order) {
        incr changed [expr {[dict get $trees($index) wiring] ne [dict get $trees($index) first]}]
    }
    foreach when {before after} {
        foreach key {worst_slack total_negative_slack} {
            dict set $when $key [expr {[dict get [set $when] $key] / [::lt::shell::time_unit]}]
        }
    }
    dict create before $before after $after trees [llength $run(order)] changed $changed
}

# The script needs only the shell: it carries the adapter's editing procedures with it.
proc ::lt::rebuffer::WriteScript {path} {
    variable run
    variable trees
    set lines [list "# Edits by lt::rebuffer. Source this with the same design linked, as it was before." \
        "namespace eval ::lt_edits \{"]
    foreach name [::lt::shell::editing_procedures] {
        lappend lines [list proc $name [info args ::lt::shell::$name] [info body ::lt::shell::$name]]
    }
    lappend lines "\}" ::lt_edits::begin
    foreach index $run(order) {
        set tree $trees($index)
        foreach edit [::lt::trees::edits $tree [dict get $tree first] [dict get $tree wiring]] {
            lappend lines ::lt_edits::$edit
        }
    }
    set file [open $path w]
    puts $file [join [lappend lines ::lt_edits::finish] \n]
    close $file
}
