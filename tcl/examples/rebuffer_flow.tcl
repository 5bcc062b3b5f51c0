# The OpenSTA side of rebuffer.sh, which passes its arguments in the environment.

proc slurp {path} {
    set file [open $path]
    set text [read $file]
    close $file
    return $text
}

# The shell's readers print their errors and go on. Here any such error is final.
proc strictly {args} {
    sta::redirect_string_begin
    set code [catch {uplevel #0 $args} result]
    set said [sta::redirect_string_end]
    puts -nonewline $said
    if {$code || [regexp -line {^Error|not found} $said]} {
        error "[lindex $args 0] failed. $result"
    }
}

proc spit {path text} {
    set file [open $path w]
    puts -nonewline $file $text
    close $file
}

# The constraints as the shell writes them, a sorted word at a time, with no escapes in names.
proc constraints_now {} {
    write_sdc $::env(LT_WORK)/now.sdc
    regsub -all -line {^#.*$|\\} [slurp $::env(LT_WORK)/now.sdc] {} text
    lsort [regexp -all -inline {[^\s{}]+} $text]
}

# Links a netlist, and reads the constraints. With `reader` as `lenient`, names may be missing.
proc open_netlist {text {reader strictly}} {
    spit $::env(LT_WORK)/linked.v $text
    strictly read_verilog $::env(LT_WORK)/linked.v
    strictly link_design $::env(LT_TOP)
    $reader read_sdc $::env(LT_CONSTRAINTS)
}

proc lenient {args} {
    sta::redirect_string_begin
    catch {uplevel #0 $args}
    sta::redirect_string_end
}

# Links the flattest form of the netlist on which the constraints mean what they did. A pin of a
# module, or a pattern that stops at a module's edge, needs that module's instance to stay.
proc open_flattest {} {
    set whole [read_netlist *]
    open_netlist [dict get $whole text]
    if {[dict get $whole modules] eq ""} {
        return $whole
    }
    set wanted [constraints_now]
    set kept {}
    foreach attempt {flat named} {
        set netlist [read_netlist $kept]
        open_netlist [dict get $netlist text] lenient
        if {[set found [constraints_now]] eq $wanted} {
            return $netlist
        }
        foreach word $found {
            set seen($word) 1
        }
        foreach word $wanted {
            if {![info exists seen($word)] && [regexp {^\w+} $word instance] && $instance ni $kept} {
                lappend kept $instance
            }
        }
    }
    open_netlist [dict get $whole text]
    return $whole
}

proc print_report {report} {
    puts "[dict get $report changed] of [dict get $report trees] trees changed"
    foreach when {before after} {
        dict with report $when {
            puts [format "%-6s worst slack %.3f, total negative slack %.3f, %d buffers and inverters of area %g" \
                $when $worst_slack $total_negative_slack $cells $area]
            puts [format "       hold slack %.3f, broken limits: %d slew, %d capacitance, %d fanout" \
                $hold_slack [dict get $broken slew] [dict get $broken capacitance] [dict get $broken fanout]]
        }
    }
    dict for {reason names} [dict get $report left_alone] {
        puts "left alone, $reason: [join [lrange $names 0 4] {, }][expr {[llength $names] > 5 ? ", ... ([llength $names])" : ""}]"
    }
    foreach net [dict get $report unfixable] {
        puts [format "no buffering fixes %s: slack %.3f, at best %.3f" {*}[dict values $net]]
    }
}

proc flow {} {
    global env
    load $env(LEAFTIME_PACKAGE) Leaftime
    uplevel #0 [slurp $env(LT_HERE)/read_netlist.tcl]
    uplevel #0 [slurp $env(LT_HERE)/write_netlist.tcl]
    for {set index 1} {$index <= $env(LT_LIBRARIES)} {incr index} {
        strictly read_liberty $env(LT_WORK)/cells$index.lib
        read_supply_pins $env(LT_WORK)/cells$index.lib
    }
    set netlist [open_flattest]
    if {abs([sta::worst_slack_cmd max]) > 1e20} {
        error "$env(LT_CONSTRAINTS) constrains no path"
    }
    pin_marked $netlist
    print_report [lt::rebuffer {*}[lrange [split [slurp $env(LT_WORK)/options] \n] 0 end-1]]
    write_netlist $env(LT_WORK)/out.v $netlist
    close [open $env(LT_WORK)/done w]
}

# The shell's own `exit` always gives status 0.
if {[catch flow message]} {
    flush stdout
    puts stderr $message
    [interp create] eval {exit 1}
}
flush stdout
