# Rebuffers a placed design in OpenROAD, and writes a new DEF. It reads the environment:
#
#   LEF="tech.lef cells.lef" LIBERTY=cells.lib DEF=placed.def SDC=design.sdc SETUP=wires.tcl \
#       OUT=buffered.def openroad -exit openroad.tcl
#
# SETUP is your script with set_wire_rc, and any set_dont_use or set_dont_touch. OPTIONS are those
# of lt::rebuffer, by default "-target 0 -resize 1".

foreach name {LEF LIBERTY DEF SDC SETUP OUT} {
    if {![info exists env($name)]} {
        error "set $name in the environment; the head of openroad.tcl says how"
    }
}
if {[info exists env(LEAFTIME_PACKAGE)]} {
    load $env(LEAFTIME_PACKAGE) Leaftime
} else {
    lappend auto_path [file dirname [file normalize [info script]]]/../../../../lib
    package require leaftime
}

foreach file $env(LEF) {read_lef $file}
foreach file $env(LIBERTY) {read_liberty $file}
read_def $env(DEF)
read_sdc $env(SDC)
source $env(SETUP)

estimate_parasitics -placement
set report [lt::rebuffer {*}[expr {[info exists env(OPTIONS)] ? $env(OPTIONS) : "-target 0 -resize 1"}]]
detailed_placement
estimate_parasitics -placement

dict for {key value} $report {
    puts "$key: $value"
}
report_worst_slack -max
write_def $env(OUT)
