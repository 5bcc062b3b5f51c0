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

# Runs a script on a DEF, with its wires timed. Gives what it passes to `say`.
proc on_def {def script {wires {estimate_parasitics -placement}}} {
    set said [openroad [written run.tcl [join [list {
        proc say {args} {puts "said: $args"}
        proc worst {} {format %.5f [worst_slack -max]}
        proc state {} {
            write_def $::env(DEF).now
            set file [open $::env(DEF).now]
            list [worst] [zlib crc32 [lsort [regexp -all -inline {[^\s;]+} [read $file]]]] [close $file]
        }
        proc broken {} {
            expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count] + [sta::max_fanout_violation_count]}
        }
        proc power {} {
            set_power_activity -input -activity 0.1
            lindex [sta::design_power [sta::cmd_corner]] 3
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
        set lt::rebuffer::edits_at_once 20
        read_lef $env(LEF)
        read_liberty $env(LIBERTY)
    } [list read_def $def] {read_sdc $env(SDC); source $env(SETUP)} $wires $script] \n]]]
    concat {*}[lmap {- words} [regexp -all -inline -line {^said: (.*)$} $said] {set words}]
}

proc on_placed {args} {
    on_def $::env(DEF) {*}$args
}
