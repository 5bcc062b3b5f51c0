# Timing on extracted wires, for -eco. The library gets each net's load. A net that is changed has no
# wires yet, so the timer gets its old load, changed by what its new length adds, in each corner.
#
#   lt::shell::first_loads(NAME)   a net's length when it was first touched, and its load in each corner
#   lt::shell::first_loads()       the same of some nets together, which says what a new length adds

namespace eval ::lt::openroad {
    # So many nets give the mean load of a length to a few percent.
    variable sampled_nets 200
    # In micrometres: the length at which a net's own load says as much of its new wires as the mean.
    variable telling_length 20
    # A net with more pins is too slow to measure, and is not sampled.
    variable most_sampled_pins 30
}

# One segment of no length for each net.
proc ::lt::openroad::ExtractedSegments {} {
    lassign {} ids nets
    dict for {name id} [NetNumbers] {
        if {[set net [Call ::odb::dbBlock_findNet $::lt::shell::block $name]] ne "NULL"} {
            lappend ids $id
            lappend nets $net
        }
    }
    set loads {}
    foreach net [TimersNets $nets] {
        lappend loads [WireLoad $net]
    }
    dict create net $ids capacitance $loads
}

proc ::lt::openroad::Length {pins} {
    set length 0
    foreach {- - own} [SpanningTree $pins] {
        incr length $own
    }
    expr {$length * $::lt::openroad::unit}
}

proc ::lt::openroad::Loads {net} {
    set loads {}
    foreach corner [Corners] {
        lappend loads [::sta::Net_wire_capacitance [TimersNets [list $net]] $corner max]
    }
    return $loads
}

proc ::lt::openroad::NoteLoad {net pins} {
    variable sampled_nets
    variable most_sampled_pins
    upvar #0 ::lt::shell::first_loads first
    if {![info exists first()]} {
        set sums [lrepeat [expr {1 + [llength [Corners]]}] 0]
        set all [Call ::odb::dbBlock_getNets $::lt::shell::block]
        for {set index 0} {$index < [llength $all]} {incr index [expr {1 + [llength $all] / $sampled_nets}]} {
            set own [lindex $all $index]
            if {![::odb::dbNet_isSpecial $own] && [::odb::dbNet_getTermCount $own] <= $most_sampled_pins && [lindex [Loads $own] 0] > 0} {
                set values [list [Length [WiredPins $own]] {*}[Loads $own]]
                for {set place 0} {$place < [llength $sums]} {incr place} {
                    lset sums $place [expr {[lindex $sums $place] + [lindex $values $place]}]
                }
            }
        }
        set first() $sums
    }
    set first([::odb::dbNet_getName $net]) [list [Length $pins] {*}[Loads $net]]
}

# A name as SPEF spells it. The database has escaped its brackets and slashes already.
proc ::lt::openroad::SpefName {name} {
    regsub -all {[^][\w/\\]} $name {\\&}
}

# A net as one node with all its load, and a resistance to each pin.
proc ::lt::openroad::SpefNet {net pins farads ohms} {
    set name [SpefName [::odb::dbNet_getName $net]]
    lassign {} connections resistors
    dict for {pin term} $pins {
        if {[llength $pin] == 1} {
            lappend connections "*P [set node [SpefName [$term getName]]] [string index [$term getIoType] 0]"
        } else {
            set node [SpefName [[$term getInst] getName]]:[SpefName [[$term getMTerm] getName]]
            lappend connections "*I $node [string index [$term getIoType] 0]"
        }
        lappend resistors "[expr {1 + [llength $resistors]}] $name:1 $node [format %.6g $ohms]"
    }
    set load [format %.6g [expr {1e12 * $farads}]]
    join [list "*D_NET $name $load" *CONN {*}$connections *CAP "1 $name:1 $load" *RES {*}$resistors *END] \n
}

proc ::lt::openroad::ReadSpef {nets options path} {
    WriteLines $path [list {*SPEF "IEEE 1481-1998"} "*DESIGN \"[$::lt::shell::block getName]\"" {*DATE ""} {*VENDOR ""} {*PROGRAM "leaftime"} \
        {*VERSION ""} {*DESIGN_FLOW ""} {*DIVIDER /} {*DELIMITER :} {*BUS_DELIMITER []} {*T_UNIT 1 NS} {*C_UNIT 1 PF} {*R_UNIT 1 OHM} \
        {*L_UNIT 1 HENRY} {*}$nets]
    Quietly {} read_spef {*}$options $path
}

# Gives the timer the loads of some nets that have been edited.
proc ::lt::openroad::Reannotate {nets} {
    variable telling_length
    upvar #0 ::lt::shell::first_loads first
    if {$nets eq ""} {
        return
    }
    lassign [list [lindex [WireRC] 0] [Corners]] ohms corners
    foreach net $nets {
        set length [Length [set pins [WiredPins $net]]]
        set olds [lassign $first([::odb::dbNet_getName $net]) old_length]
        foreach corner $corners old $olds all [lassign $first() all_length] {
            set per_length [expr {($old + $telling_length * $all / max($all_length, 1e-9)) / ($old_length + $telling_length)}]
            set load [expr {max($old + $per_length * ($length - $old_length), 0.5 * $per_length * $length, 1e-18)}]
            lappend texts($corner) [SpefNet $net $pins $load [expr {max(0.5 * $ohms * $length / sqrt([dict size $pins]), 1e-3)}]]
            lappend wanted($net) $load
        }
    }
    # The timer does not say whether its corners share their parasitics, so both ways are tried.
    set witness [Witness $nets]
    foreach corner [expr {[llength $corners] > 1 || [Has scenes] ? $corners : ""}] {
        Written ::lt::openroad::ReadSpef $texts($corner) [list [expr {[Has scenes] ? "-name" : "-corner"}] [$corner name]]
    }
    if {![HasLoads $witness] || ![HasLoads [array get wanted]]} {
        Written ::lt::openroad::ReadSpef $texts([lindex $corners 0]) [expr {[Has scenes] ? "-name default" : ""}]
    }
    foreach net $nets {
        if {![HasLoads [list $net $wanted($net)]]} {
            ::est::estimate_parasitic_net [TimersNets [list $net]]
        }
    }
}

# A net that is not one of these and has a load, with its loads.
proc ::lt::openroad::Witness {nets} {
    foreach net [Call ::odb::dbBlock_getNets $::lt::shell::block] {
        if {$net ni $nets && ![::odb::dbNet_isSpecial $net] && [lindex [set loads [Loads $net]] 0] > 0} {
            return [list $net $loads]
        }
    }
}

# Whether the timer has about these loads, in a dict by net.
proc ::lt::openroad::HasLoads {wanted} {
    dict for {net loads} $wanted {
        foreach load $loads own [Loads $net] {
            if {abs($own - $load) > 0.02 * $load + 1e-17} {
                return 0
            }
        }
    }
    return 1
}
