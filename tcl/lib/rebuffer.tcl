# lt::rebuffer: its options and its report. The library does the work.

namespace eval ::lt {
    namespace export {[a-z]*}
}

namespace eval ::lt::rebuffer {
    variable usage {[-target slack] [-resize 0|1] [-relax share] [-nets nets] [-dont_use patterns]\
        [-dont_touch patterns] [-liberty files] [-script file] [-time_limit seconds] [-cancel script]\
        [-engine engine]}
    # The state of the run: its options, and the design as the library numbers it.
    variable run
}

proc ::lt::rebuffer {args} {
    namespace upvar ::lt::rebuffer run run
    if {[info exists run]} {
        rebuffer::Refuse USAGE "lt::rebuffer is running already"
    }
    set given [rebuffer::Options $args]
    array set run $given
    set code [catch rebuffer::Run result options]
    if {$code && [catch rebuffer::Undo also]} {
        set result "$result; and the design could not be put back: $also"
    }
    rebuffer::Forget
    unset run
    return -options $options $result
}

proc ::lt::rebuffer::Refuse {code message} {
    return -code error -errorcode [list LEAFTIME $code] $message
}

proc ::lt::rebuffer::Options {words} {
    set known {-nets -relax -dont_use -script -engine -target -resize -dont_touch -liberty -time_limit -cancel}
    if {[llength $words] % 2} {
        Refuse USAGE {wrong # args: should be "lt::rebuffer ?-option value ...?"}
    }
    set options {-dont_use {} -dont_touch {} -liberty {} -script {} -engine fast -resize 0}
    foreach {name value} $words {
        if {$name ni $known} {
            Refuse OPTION "bad option \"$name\": must be one of $known"
        }
        set number [expr {[string is double -strict $value] && ![catch {expr {$value + 0}}]}]
        if {$name in {-relax -time_limit} && !($number && $value >= 0)} {
            Refuse VALUE "$name is \"$value\", but must be 0 or more"
        } elseif {$name eq "-target" && !$number} {
            Refuse VALUE "$name is \"$value\", but must be a number"
        } elseif {$name eq "-resize" && ![string is boolean -strict $value]} {
            Refuse VALUE "$name is \"$value\", but must be 0 or 1"
        }
        dict set options $name $value
    }
    if {[dict exists $options -target] && [dict exists $options -relax]} {
        Refuse OPTION "give -target or -relax, not both"
    }
    ::lt::solve -engine [dict get $options -engine] 0
    if {[dict get $options -script] ne ""} {
        # A file that cannot be written is found before the design is touched.
        close [open [dict get $options -script] a]
    }
    dict set options -resize [expr {!![dict get $options -resize]}]
}

# The command for one of the adapter's optional procedures, or "". Those of the package's own
# adapter only serve once its `begin` has run: a port has its own.
proc ::lt::rebuffer::Optional {name} {
    variable run
    foreach namespace [list shell {*}$run(adapters)] {
        if {[info commands ::lt::${namespace}::$name] ne ""} {
            set alias [interp alias {} ::lt::${namespace}::$name]
            return [expr {[llength $alias] == 1 ? $alias : "::lt::${namespace}::$name"}]
        }
    }
}

proc ::lt::rebuffer::Ask {name default args} {
    expr {[set command [Optional $name]] eq "" ? $default : [$command {*}$args]}
}

# Whether all of these procedures of lt::shell are still the package's own.
proc ::lt::rebuffer::Unchanged {args} {
    foreach name $args {
        if {[info procs ::lt::shell::$name] eq "" || [info body ::lt::shell::$name] ne $::lt::own_bodies($name)} {
            return 0
        }
    }
    return 1
}

proc ::lt::rebuffer::Matches {patterns name} {
    foreach pattern $patterns {
        if {$pattern eq $name || [string match $pattern $name]} {
            return 1
        }
    }
    return 0
}

proc ::lt::rebuffer::Run {} {
    variable run
    set ::lt::shell::adapters {}
    ::lt::shell::begin
    array set run [list adapters $::lt::shell::adapters start [clock milliseconds] passes 0]
    Ask prepare {} $run(-liberty)
    set unit [::lt::shell::time_unit]
    set options [Ask floorplan {}]
    foreach name {-engine -resize -relax -time_limit -cancel -target} {
        if {[info exists run($name)]} {
            lappend options $name [expr {$name eq "-target" ? [Rounded [expr {$run($name) * $unit}]] : $run($name)}]
        }
    }
    set netlist [Describe]
    if {[catch {::lt::Optimize {*}$options {*}$netlist ::lt::rebuffer::Time ::lt::rebuffer::Edit} done failure]} {
        return -options $failure [Named $done]
    }
    set report [dict filter [dict get $done after] key trees changed]
    foreach when {before after} standing [list $run(before) [Standing]] {
        set own [dict get $done $when]
        dict set standing broken [dict merge [dict filter $own key slew capacitance fanout] [dict get $standing broken]]
        dict set report $when [dict merge [dict filter $standing key worst_slack total_negative_slack] [dict filter $own key cells area] $standing]
    }
    dict set report resized [dict get $done after resized]
    dict set report outcome [dict get $done outcome]
    dict set report left_alone $run(left_alone)
    dict set report unfixable {}
    foreach {pin slack bound} [dict get $done unfixable] {
        dict lappend report unfixable [dict create net [NetOf $pin] slack [expr {$slack / $unit}] bound [expr {$bound / $unit}]]
    }
    if {$run(-script) ne ""} {
        WriteScript $run(-script)
    }
    return $report
}

# A shell holds its units in single precision. Without those last bits, no unit changes a result.
proc ::lt::rebuffer::Rounded {value} {
    scan [format %.6g $value] %f
}

# The design's figures, in the shell's unit of time.
proc ::lt::rebuffer::Standing {} {
    ::lt::shell::finish
    set standing {}
    foreach {key value} [list worst_slack [::lt::shell::worst_slack] \
        total_negative_slack [::lt::shell::total_negative_slack] hold_slack [Ask worst_hold_slack Inf]] {
        dict set standing $key [expr {$value / [::lt::shell::time_unit]}]
    }
    dict set standing broken {}
    dict for {kind nets} [Ask broken_limits {}] {
        dict set standing broken $kind [llength $nets]
    }
    return $standing
}

# The timing of each pin, the nets with a broken limit, and the critical delay.
proc ::lt::rebuffer::Time {} {
    variable run
    variable net_ids
    set first [expr {[incr run(passes)] == 1}]
    if {$first} {
        set run(before) [Standing]
    } else {
        ::lt::shell::finish
    }
    if {[Unchanged slacks] && [Optional timings] ne "" && [info commands ::lt::shell::hold_slack] eq ""} {
        set timings [[Optional timings] $run(timed) [expr {$first ? $run(slews_wanted) : ""}]]
    } else {
        set timings {}
        foreach pin $run(timed) {
            lappend timings {*}[expr {$pin eq "" ? {0 0 0} : [list {*}[::lt::shell::slacks $pin] [Ask hold_slack Inf $pin]]}] 0
        }
    }
    set broken {}
    foreach net [concat {*}[dict values [Ask broken_limits {}]]] {
        if {[info exists net_ids($net)]} {
            lappend broken $net_ids($net)
        }
    }
    set worst [::lt::shell::worst_slack]
    set seconds [expr {([clock milliseconds] - $run(start)) / 1000.0}]
    Ask progress {} $run(passes) $seconds $worst [llength $broken]
    list $timings $broken [expr {$worst == Inf ? 0 : [::lt::shell::critical_delay]}]
}
