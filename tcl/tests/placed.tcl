# What the tests in OpenROAD share: router.v, placed, and a way to run scripts on it.
source [file dirname [info script]]/support.tcl

proc openroad {script} {
    exec $::here/../../packaging/openroad $script 2>@1
}

array set env [list LEF [file rootname $liberty].lef LIBERTY $liberty SDC $here/router.sdc \
    SETUP $here/osu018.tcl TOP router OUT $work/placed.def DEF $work/placed.def]
set env(NETLIST) [mapped_router flat.v {flatten; splitnets; opt_clean -purge; insbuf -buf BUFX2 A Y;
    opt_expr; delete router/w:version; setattr -unset src -unset hdlname;}]
openroad $here/place.tcl

# Runs a script with the library read and the package loaded. Gives what it passes to `say`.
proc in_openroad {args} {
    set said [openroad [written run.tcl [join [list {
        proc say {args} {puts "said: $args"}
        proc worst {} {format %.5f [worst_slack -max]}
        proc state {} {
            write_def $::env(DEF).now
            set file [open $::env(DEF).now]
            list [worst] [zlib crc32 [lsort [regexp -all -inline {[^\s;]+} [read $file]]]] [close $file]
        }
        proc broken {} {
            # OpenSTA 3.1 crashes if it counts fanout violations before it has reported on them.
            report_check_types -max_fanout > /dev/null
            expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count] + [sta::max_fanout_violation_count]}
        }
        proc power {} {
            set_power_activity -input -activity 0.1
            lindex [sta::design_power [lindex [lt::opensta::Corners] 0]] 3
        }
        proc route {} {
            set_routing_layers -signal metal2-metal6
            foreach level {1 2 3 4 5 6} {set_layer_rc -layer metal$level -resistance 2.7e-4 -capacitance 2e-4}
            global_route -allow_congestion
            estimate_parasitics -global_routing
        }
        proc new_cells {} {
            lmap cell [[ord::get_db_block] getInsts] {if {[string match lt_* [$cell getName]]} {set cell} continue}
        }
        load $env(LEAFTIME_PACKAGE) Leaftime
        # So that this small design is read and edited in several runs, as a large one is.
        set lt::opensta::instances_at_once 100
        set lt::opensta::pins_at_once 100
        set lt::rebuffer::edits_at_once 20
        read_lef $env(LEF)
        read_liberty $env(LIBERTY)
    } {*}$args] \n]]]
    concat {*}[lmap {- words} [regexp -all -inline -line {^said: (.*)$} $said] {set words}]
}

# The same on a DEF, with its wires timed.
proc on_def {def script {wires {estimate_parasitics -placement}}} {
    in_openroad [list read_def $def] {read_sdc $env(SDC); source $env(SETUP)} $wires $script
}

# The same on the module `top` of some Verilog, placed in a square of this side, with a clock on `clk`.
proc on_netlist {verilog script {side 150} {link {}}} {
    in_openroad [list read_verilog [written top.v $verilog]] [list link_design {*}$link top] \
        [list initialize_floorplan -die_area [list 0 0 $side $side] -core_area [list 10 10 [incr side -10] $side] -site core] {
        make_tracks
        source $env(SETUP)
        create_clock -name clk -period 5 [get_ports clk]
        set_input_delay 0 -clock clk [all_inputs -no_clocks]
        set_output_delay 0 -clock clk [all_outputs]
        place_pins -hor_layers metal3 -ver_layers metal4
        global_placement -density 0.5
        detailed_placement
        estimate_parasitics -placement
        proc own_slack {pin {kind max}} {expr {1e9 * [[lindex [find_timing_paths -to $pin -path_delay $kind] 0] slack]}}
        proc master {name} {[[[ord::get_db_block] findInst $name] getMaster] getName}
        proc net_at {pin} {[[[ord::get_db_block] findITerm $pin] getNet] getName}
    } $script
}

# Some text, once for each number below `count`, with that in place of @.
proc times {count text} {
    for {set index 0} {$index < $count} {incr index} {
        append all [string map [list @ $index] $text] \n
    }
    return $all
}

proc on_placed {args} {
    on_def $::env(DEF) {*}$args
}
