# Keeps OpenROAD's routes and parasitics in step with the edits, and leaves them as its own repair would.

# To ask the router sets it up, which is slow, and leaves its grid in a design that had none.
proc ::lt::shell::HasGuides {} {
    variable block
    expr {[$block getGCellGrid] ne "NULL" && [::grt::have_routes]}
}

# The router crashes at a change on a net that it does not route, such as a constant's, unless that
# is special. So it is, until the next `finish`.
proc ::lt::shell::HideFromRouter {net} {
    variable rerouting
    variable hidden
    if {$rerouting && $net ne "NULL" && ![::odb::dbNet_isSpecial $net]
        && ([::odb::dbNet_getSigType $net] in {POWER GROUND} || [::odb::dbNet_isConnectedByAbutment $net])} {
        ::odb::dbNet_setSpecial $net
        set hidden($net) 1
    }
}

# Runs before the first edit since the last `finish`.
proc ::lt::shell::StartEdits {} {
    variable routed
    variable rerouting
    DetachEstimator
    if {$routed} {
        # `global_route` would reset every setting that it is not given.
        if {[Has incremental_calls]} {::grt::start_incremental} else {::grt::global_route 1 0}
        set rerouting 1
    }
}

# After each estimate, the estimator notes the nets that are edited, and while any is noted the
# resizer refuses to start (EST-0104). Nothing that Tcl can call clears the note of one net. But the
# estimator stops listening after any repair, so one is run that does nothing: it is asked to remove
# the top instance, which is no buffer.
proc ::lt::shell::DetachEstimator {} {
    if {[::est::have_estimated_parasitics] && [Has buffer_removal]} {
        Quietly {RSZ 97 RSZ 26} ::rsz::remove_buffers_cmd [list [::sta::top_instance]]
    }
}

# Runs a command without its output and these messages. Gives whether it succeeded.
proc ::lt::shell::Quietly {messages args} {
    foreach {tool number} $messages {
        ::utl::suppress_message $tool $number
    }
    ::sta::redirect_string_begin
    set code [catch $args]
    ::sta::redirect_string_end
    foreach {tool number} $messages {
        ::utl::unsuppress_message $tool $number
    }
    expr {!$code}
}

proc ::lt::shell::Reroute {} {
    variable hidden
    variable rerouting 0
    foreach net [array names hidden] {
        ::odb::dbNet_clearSpecial $net
    }
    array unset hidden
    set command [expr {[Has incremental_calls] ? "::grt::end_incremental" : "::grt::global_route 0 1"}]
    if {[catch $command]} {
        ::utl::report "Warning: lt::rebuffer: the changed nets cannot be routed without overflow, so that is now allowed"
        ::grt::set_allow_congestion 1
        {*}$command
    }
}

# Brings the routes and the wires up to date with the edits.
proc ::lt::shell::DbFinish {} {
    variable changed
    variable rerouting
    variable wholesale
    variable extracted
    unset -nocomplain changed(NULL)
    AdoptFresh
    if {$rerouting} {
        Reroute
        estimate_parasitics -global_routing
    } elseif {$extracted} {
        ::lt::openroad::Reannotate [array names changed]
    } elseif {$wholesale} {
        set wholesale 0
        estimate_parasitics -placement
    } elseif {[::est::have_estimated_parasitics]} {
        foreach net [TimersNets [array names changed]] {
            ::est::estimate_parasitic_net $net
        }
    }
    array unset changed
    ::sta::delays_invalid
    ::sta::arrivals_invalid
}
