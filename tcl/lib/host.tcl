# Finds out what the host can do, by probing for commands and never by its version. No other file
# looks for a command of the host. A script of edits carries a copy of these procedures.

namespace eval ::lt::shell {}

proc ::lt::shell::Has {feature} {
    switch -- $feature {
        opensta {set command ::sta::network_is_linked}
        openroad {set command ::ord::get_db_block}
        scenes {set command ::sta::cmd_scene}
        corner_list {set command ::sta::corners}
        edge_loads {set command ::sta::Pin_capacitance}
        endpoint_list {set command ::sta::endpoints}
        leaf_list {set command ::sta::network_leaf_instances}
        slew_violators {set command ::sta::pin_slew_limit_violations}
        limit_violators {set command ::sta::check_slew_limits}
        activities {set command ::sta::set_power_pin_activity}
        activity_reset {set command ::sta::unset_power_pin_activity}
        delay_reset {set command ::sta::delays_invalid}
        threads {set command ::sta::thread_count}
        soft_halos {set command ::odb::dbBox_isSoft}
        turned_halos {set command ::odb::dbInst_getTransformedHalo}
        incremental_calls {set command ::grt::start_incremental}
        buffer_removal {set command ::rsz::remove_buffers_cmd}
        corner_slack {set command ::sta::worst_slack_corner}
        loop_report {set command ::sta::report_loops}
        package {set command ::lt::Call}
        paths {return [expr {[HasCommand ::sta::Path_slack] && [HasCommand ::sta::Vertex_path_iterator]}]}
        port_limits {return [expr {[Has openroad] && [HasCommand ::sta::report_fanout_limit_short] && [HasCommand ::sta::is_ideal_clock]}]}
        report_annotated {return [string match *-report_annotated* $::sta::cmd_args(report_annotated_delay)]}
        tricks {return [expr {![info exists ::env(LEAFTIME_PLAIN)] || $::env(LEAFTIME_PLAIN) ne "1"}]}
        default {error "\"$feature\" is no feature of a host"}
    }
    HasCommand $command
}

proc ::lt::shell::HasCommand {command} {
    expr {[namespace which $command] ne ""}
}

# Refuses a shell that is not known, before anything is touched. Gives OpenROAD's block, or "".
proc ::lt::shell::Identify {} {
    if {![Has opensta] || ![::sta::network_is_linked]} {
        Refuse "this needs OpenSTA, with a linked design"
    }
    foreach command {make_net_cmd make_instance_cmd connect_pin_cmd disconnect_pin_cmd delete_net_cmd
        delete_instance_cmd replace_cell_cmd arrivals_invalid worst_slack_cmd total_negative_slack_cmd} {
        if {![HasCommand ::sta::$command]} {
            Refuse "this build of OpenSTA [::sta::version] is not known: it has no sta::$command"
        }
    }
    if {![Has openroad]} {
        return
    }
    if {![HasCommand ::est::estimate_parasitic_net] || ![HasCommand ::sta::sta_to_db_inst]} {
        Refuse "this build of OpenROAD is not known: it has no est::estimate_parasitic_net or no sta::sta_to_db_inst"
    }
    ::ord::get_db_block
}

# The timer's handle for an instance. Its own lookup fails on some escaped names, and then the instance
# is found by way of its output's net.
proc ::lt::shell::TimersInstance {name} {
    variable instances
    if {![Has openroad]} {
        return $instances($name)
    }
    set own [DbInstance $name]
    if {[set found [Db ::sta::find_instance $name]] ne "NULL" && [Db ::sta::sta_to_db_inst $found] eq $own} {
        return $found
    }
    set net [TimersNets [list [Db ::odb::dbITerm_getNet [Db ::odb::dbInst_getFirstOutput $own]]]]
    foreach pin [Each [::sta::Net_connected_pin_iterator $net]] {
        if {![$pin is_top_level_port] && [[$pin instance] is_leaf] && [::sta::sta_to_db_inst [$pin instance]] eq $own} {
            return [$pin instance]
        }
    }
    Refuse "the timer does not know the instance $name"
}

# The timer's handles for some nets, which may be the database's. With -hier, the timer has no way
# to look up a flat net.
proc ::lt::shell::TimersNets {nets} {
    variable hierarchical
    if {![Has openroad]} {
        return $nets
    } elseif {[Has tricks] || $hierarchical} {
        # The timer knows a flat net by the same address, which SWIG spells out in its handle.
        return [split [string map {odb__dbNet Net} [join $nets]]]
    }
    set found {}
    foreach net $nets {
        set own [::sta::find_net [::odb::dbNet_getName $net]]
        if {$own eq "NULL" || [::sta::sta_to_db_net $own] ne $net} {
            foreach other [expr {[info exists all] ? "" : [Each [[::sta::top_instance] net_iterator]]}] {
                set all([::sta::sta_to_db_net $other]) $other
            }
            if {![info exists all($net)]} {
                Refuse "the timer does not know the net [::odb::dbNet_getName $net]"
            }
            set own $all($net)
        }
        lappend found $own
    }
    return $found
}
