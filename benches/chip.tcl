# Runs one flow on a placed design in OpenROAD, and prints its figures. benches/python/chips.py sets
# `platform`, `design`, `def`, `flow` and `routed`.

# For a platform's routing.tcl: the signal layers, their wires, the vias, and the tracks kept free.
proc metals {layers wires vias {kept_free 0}} {
    set_routing_layers -signal $layers -clock $layers
    foreach {name ohms farads} $wires {
        set_layer_rc -layer $name -resistance $ohms -capacitance $farads
    }
    dict for {name ohms} $vias {
        set_layer_rc -via $name -resistance $ohms
    }
    if {$kept_free} {
        set_global_routing_layer_adjustment $layers $kept_free
    }
}

proc own {name} {
    set file [open /proc/self/$name]
    try {read $file} finally {close $file}
}

proc cpu {} {
    expr {([lindex [own stat] 13] + [lindex [own stat] 14]) / 100.0}
}

proc figure {name value} {
    puts "figure $name $value"
}

proc leaftime {args} {
    figure library [dict get [lt::rebuffer -resize 1 {*}$args] library_seconds]
}

proc measure_cells {} {
    figure area [expr {1e12 * [rsz::design_area]}]
    figure broken [expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count] + [sta::max_fanout_violation_count]}]
    # Setting an activity makes the timer work all of them out anew.
    set_power_activity -input -activity 0.1
    figure power [lindex [sta::design_power [sta::cmd_corner]] 3]
}

foreach file [lsort [glob $platform/*.lef]] {read_lef $file}
foreach file [lsort [glob $platform/*.lib*]] {read_liberty $file}
read_def $def
read_sdc $design/constraints.sdc
source $platform/setup.tcl
source $platform/routing.tcl
estimate_parasitics -placement

set start [cpu]
eval $flow
figure cpu [expr {[cpu] - $start}]
figure memory [expr {[lindex [regexp -inline {VmHWM:\s*(\d+)} [own status]] 1] / 1024.0}]
figure cells [llength [[ord::get_db_block] getInsts]]
if {$routed} {
    detailed_placement
    global_route -allow_congestion -congestion_iterations 5
    estimate_parasitics -global_routing
    figure delay [expr {[get_property [lindex [all_clocks] 0] period] - [worst_slack -max]}]
    figure late [expr {abs([total_negative_slack -max])}]
    measure_cells
}
