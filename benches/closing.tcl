# For benches/chip.tcl: takes a placed design on osu018 through a clock tree and global routing.

# `repair` is a command that gets the stage: placed, clocked or routed.
proc close_with {repair} {
    {*}$repair placed
    detailed_placement
    clock_tree_synthesis -root_buf CLKBUF1 -buf_list CLKBUF1 -sink_clustering_enable
    set_propagated_clock clk
    detailed_placement
    estimate_parasitics -placement
    set_clock_uncertainty -hold 0.1 clk
    {*}$repair clocked
    detailed_placement
    global_route -allow_congestion -congestion_iterations 5
    estimate_parasitics -global_routing
    {*}$repair routed
    figure setup [worst_slack -max]
    figure hold [worst_slack -min]
    measure_cells
}

# Adds the processor time of a script to `spent`.
proc timed {script} {
    set start [cpu]
    uplevel 1 $script
    figure spent [set ::spent [expr {$::spent + [cpu] - $start}]]
}
set spent 0

proc with_openroad {stage} {
    timed {
        if {$stage eq "placed"} {
            repair_design
            rsz::fully_rebuffer NULL
        } else {
            repair_timing -setup -repair_tns 100
            repair_timing -hold -max_buffer_percent 100
        }
    }
    if {$stage eq "routed"} {
        global_route -start_incremental
        detailed_placement
        global_route -end_incremental -allow_congestion
        estimate_parasitics -global_routing
    }
}

# `folder` gets a picture of each stage.
proc with_leaftime {options folder stage} {
    timed {
        lt::rebuffer -target 0 -hold [expr {$stage eq "placed" ? "ignore" : "fix"}] -picture $folder/$stage.svg {*}$options
    }
}
