# TCLLIBPATH=PREFIX/lib tclsh buffer.tcl
package require leaftime

set cells {
    {name INV1 capacitance 1 area 2 delay 5 resistance 2.6 inverting 1}
    {name INV4 capacitance 4 area 5 delay 5 resistance 0.7 inverting 1}
    {name BUF2 capacitance 1 area 4 delay 16 resistance 1.3 max_fanout 8}
}
set sinks {{name urgent required 40 capacitance 1}}
for {set bit 0} {$bit < 12} {incr bit} {
    lappend sinks [list name "r\[$bit\]/E" required 90 capacitance 2]
}

# The least area that meets timing.
set result [lt::buffer_net -cells $cells -target 0 {cell {delay 10 resistance 4}} $sinks]
set index -1
foreach node [dict get $result nodes] {
    incr index
    dict with node {
        set net [expr {$source eq "" ? "root" : "n$source"}]
        puts [expr {$cell ne "" ? "$cell from $net to n$index" : "$sink on $net"}]
    }
}
puts [format "predicted slack %.1f, area %g" [dict get $result slack] [dict get $result area]]
