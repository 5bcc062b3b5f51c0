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

proc flow {} {
    global env
    load $env(LEAFTIME_PACKAGE) Leaftime
    eval [slurp $env(LT_HERE)/write_netlist.tcl]
    strictly read_liberty $env(LT_WORK)/cells.lib
    strictly read_verilog $env(LT_WORK)/flat.v
    strictly link_design $env(LT_TOP)
    strictly read_sdc $env(LT_CONSTRAINTS)
    if {abs([sta::worst_slack_cmd max]) > 1e20} {
        error "$env(LT_CONSTRAINTS) constrains no path"
    }
    set report [lt::rebuffer {*}[lrange [split [slurp $env(LT_WORK)/options] \n] 0 end-1]]
    puts "[dict get $report changed] of [dict get $report trees] trees changed"
    foreach when {before after} {
        dict with report $when {
            puts [format "%-6s worst slack %.3f, total negative slack %.3f, %d buffers and inverters of area %g" \
                $when $worst_slack $total_negative_slack $cells $area]
        }
    }
    write_netlist $env(LT_WORK)/out.v
    close [open $env(LT_WORK)/done w]
}

# The shell's own `exit` always gives status 0.
if {[catch flow message]} {
    flush stdout
    puts stderr $message
    [interp create] eval {exit 1}
}
flush stdout
