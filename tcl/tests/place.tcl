# Places a netlist on osu018 in OpenROAD, with supplies and one blockage, for tests and benchmarks.
# The environment has LEF, LIBERTY, NETLIST, TOP and OUT, and any UTILIZATION in percent.
read_lef $env(LEF)
read_liberty $env(LIBERTY)
read_verilog $env(NETLIST)
link_design $env(TOP)
initialize_floorplan -utilization [expr {[info exists env(UTILIZATION)] ? $env(UTILIZATION) : 45}] \
    -core_space 10 -site core
make_tracks
foreach {net kind} {vdd -power gnd -ground} {
    add_global_connection -net $net -pin_pattern ^$net$ $kind
}
global_connect
set core [[ord::get_db_block] getCoreArea]
odb::dbBlockage_create [ord::get_db_block] [expr {[$core xMin] + [$core dx] * 2 / 5}] \
    [expr {[$core yMin] + [$core dy] * 2 / 5}] [expr {[$core xMin] + [$core dx] * 3 / 5}] \
    [expr {[$core yMin] + [$core dy] * 3 / 5}]
global_placement -skip_io -density 0.6
place_pins -hor_layers metal3 -ver_layers metal4
global_placement -density 0.6
detailed_placement
write_def $env(OUT)
