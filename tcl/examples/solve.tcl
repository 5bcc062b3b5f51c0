# TCLLIBPATH=PREFIX/lib tclsh solve.tcl
package require leaftime

# Sinks with no positions. A net that cannot be met says which sinks are at fault.
set tree [lt::solve -k 6 -names {u1/data[3] u2/A u3/A u4/A} -explain 0 {2 3 20 inf}]
puts "slack [dict get $tree slack], because of: [join [dict get $tree conflict] {, }]"

# A placed net, with the best slack and then with the least wire.
set sinks {
    {name a x 40 y 0 required 60}
    {name b x 40 y 30 required 64}
    {name c x 10 y 30 required 52}
    {name d x 60 y 30 required 70}
}
foreach margin {0 inf} {
    set tree [lt::solve_net -branch_delay 24 -wire_delay 0.25 -margin $margin {x 0 y 0} $sinks]
    puts "margin $margin: slack [dict get $tree slack], length [dict get $tree length]"
}
