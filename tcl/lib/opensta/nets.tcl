# The part of the OpenSTA adapter that says which nets and instances must be left alone.

namespace eval ::lt::opensta {
    # The reason for each net,NAME and instance,NAME that must stay, and by reason all their names.
    variable pinned
    variable left_alone {}
}

proc ::lt::opensta::left_alone {} {
    return $::lt::opensta::left_alone
}

# Why no net with this pin can be buffered, or "".
proc ::lt::opensta::Hindrance {pin} {
    if {[::sta::pin_direction $pin] ni {input output}} {
        return [expr {[::sta::pin_direction $pin] in {power ground} ? "supply" : "drivers"}]
    }
    # The clock pin of a register counts even if no clock is defined for it.
    foreach edge [expr {[::sta::Pin_is_top_level_port $pin] || [Vertex $pin] eq "" ? "" : [Each [::sta::Vertex_out_edge_iterator [Vertex $pin]]]}] {
        if {[$edge role] in {"Reg Clk to Q" "Latch En to Q"}} {
            return clock
        }
    }
}

# For each driving pin: `clock` if it is one in any mode, `constant` if it is so in all, or "".
proc ::lt::opensta::Uses {pins} {
    set uses [lrepeat [llength $pins] constant]
    EachMode {
        if {[Has scenes]} {
            set clocks [Map ::sta::is_clock [list $pins]]
        } else {
            set clocks [Map ::sta::Vertex_is_clock [list [Vertices $pins]]]
        }
        set before $uses
        set uses {}
        foreach use $before clock $clocks value [Map ::sta::pin_sim_logic_value [list $pins]] {
            if {$clock eq "1" || $use eq "clock"} {lappend uses clock} elseif {$value in {0 1}} {lappend uses $use} else {lappend uses ""}
        }
    }
    return $uses
}

# Keeps the nets that are timed, and numbers them anew.
proc ::lt::opensta::ReadNets {} {
    variable design
    variable left_alone
    variable instances_at_once
    lassign [list $design(nets) [$design(pins) drivers] [$design(pins) loads]] all all_drivers all_loads design(loose) ids
    while {[set first [llength $ids]] < [llength $all_drivers]} {
        set last [expr {$first + $instances_at_once - 1}]
        lassign [list [$all range $first $instances_at_once] [lrange $all_drivers $first $last] [lrange $all_loads $first $last]] \
            nets drivers loads sources names objects
        foreach driver $drivers {
            lappend sources [$design(pin_objects) at $driver]
        }
        foreach net $nets name [Host NetNames $nets] driver $drivers count $loads use [Uses $sources] {
            if {$net eq "NULL"} {
                lappend ids -1
            } elseif {[dict exists $design(reasons) $net] || $driver < -1 || $count && $use ne ""} {
                set reason [expr {[dict exists $design(reasons) $net] ? [dict get $design(reasons) $net] : $driver < -1 ? "drivers" : $use}]
                lappend ids [expr {-2 - [dict size $design(loose)]}]
                dict set design(loose) [lindex $ids end] [list $reason $net]
                if {$reason ne "supply"} {
                    dict lappend left_alone $reason $name
                }
            } elseif {$count && $driver >= 0} {
                lappend ids 0
                lappend names $name
                lappend objects $net
            } else {
                lappend ids -1
            }
        }
        $design(net_names) add {*}$names
        $design(net_objects) add {*}$objects
    }
    rename $all {}
    $design(pins) renumber $ids
}

# The indices of the pins on those nets that are not timed, and for whose `reason` and `object` an
# expression holds.
proc ::lt::opensta::LoosePins {condition} {
    variable design
    set nets {}
    dict for {net both} $design(loose) {
        lassign $both reason object
        if $condition {lappend nets $net}
    }
    $design(pins) find net $nets
}

# Notes why each net and each instance is pinned, in dicts by the indices of those that are.
proc ::lt::opensta::GiveReasons {} {
    namespace upvar ::lt::opensta design design pinned pinned left_alone left_alone loads loads
    set design(given_loads) {}
    set any_pinned [array size pinned]
    foreach kind {net instance} {
        set design(${kind}_reasons) {}
        set names $design(${kind}_names)
        set count [expr {$any_pinned || [dict size $loads] ? [$names size] : 0}]
        for {set index 0} {$index < $count} {incr index} {
            set name [$names at $index]
            set reason ""
            if {$any_pinned && [info exists pinned([set key $kind,[string map {\\ {}} $name]])] && $name ne ""} {
                dict lappend left_alone [set reason $pinned($key)] $name
            }
            if {$reason eq "" && $kind eq "net" && [dict size $loads] && [dict exists $loads [Shown $name]]} {
                dict lappend left_alone [set reason parasitics] $name
                dict set design(given_loads) $index [dict get $loads [Shown $name]]
            }
            if {$reason ne ""} {
                dict set design(${kind}_reasons) $index $reason
            }
        }
    }
}

# The library's flags for each instance.
proc ::lt::opensta::InstanceFlags {rewrite} {
    variable design
    variable propagated
    upvar #0 ::lt::rebuffer::flag flag
    set flags {}
    foreach cell $design(instance_cells) {
        if {$cell eq ""} {lappend flags $flag(port)} else {lappend flags $flag(sizable)}
    }
    foreach index [dict keys $design(instance_reasons)] {
        lset flags $index $flag(fixed)
    }
    foreach cell [dict keys [dict filter $::lt::opensta::masters script {- master} {dict exists $master black_box}]] {
        foreach index [lsearch -all -exact $design(instance_cells) $cell] {
            lset flags $index [expr {$flag(fixed) | $flag(port)}]
        }
    }
    foreach pin [LoosePins {$reason ni {constant supply}}] {
        set own [lindex $flags [set instance [$design(pins) at instance $pin]]]
        if {[lindex [dict get $design(loose) [$design(pins) at net $pin]] 0] ne "clock" || [$design(pins) at output $pin]} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(fixed)}]
        } elseif {$propagated} {
            lset flags $instance [expr {$own & ~$flag(sizable) | $flag(clocked)}]
        }
    }
    if {$::lt::shell::block eq ""} {
        return $flags
    }
    ::lt::openroad::MarkedFlags $flags $rewrite
}
