# What the OpenSTA adapter takes from OpenROAD's database: the netlist, its marks, and its wires.

namespace eval ::lt::openroad {
    namespace path {::lt::shell ::lt::opensta ::lt::rebuffer ::lt}
    # Whether the standard cells have positions, and the micrometres in a database unit.
    variable placed 0
    variable unit 1
    # An lt::Column of the database's own of each instance that was read.
    variable cells {}
    # How much longer than now wires are taken to be: before routing, and once they are routed,
    # when only the nets that change will move.
    variable placed_margin 0.25
    # The first, where gates are rewritten toward a target. That leaves weaker cells on more paths
    # with no slack, which lose more to a detour.
    variable rewriting_margin 0.35
    variable routed_margin 0.05
    # In a large design with more edits than this for each net, all wires are estimated anew.
    variable wholesale_share 0.3
    # In pins.
    variable large_design 250000
}

proc ::lt::openroad::Get {command objects} {
    Map ::odb::$command [list $objects]
}

# For each of an lt::Column of objects.
proc ::lt::openroad::GetEach {command column} {
    MapColumn ::odb::$command $column
}

# Gives the cells that `set_dont_use` bars.
proc ::lt::openroad::Prepare {} {
    namespace upvar ::lt::shell block block
    variable unit [expr {1.0 / [$block getDbUnitsPerMicron]}]
    variable placed 0
    set all [Call ::odb::dbBlock_getInsts $block]
    foreach instance $all master [Get dbInst_getMaster $all] status [Get dbInst_getPlacementStatus $all] {
        if {![info exists types($master)]} {
            set types($master) [::odb::dbMaster_getType $master]
        }
        if {$status eq "PLACED" && [string match CORE* $types($master)]} {
            set placed 1
            if {$types($master) eq "CORE_SPACER" && ![string match TAP* [::odb::dbInst_getName $instance]]} {
                Refuse "the design has fillers, such as [::odb::dbInst_getName $instance]: run remove_fillers first"
            }
        }
    }
    catch {rename ::lt::openroad::place_cell {}}
    if {$placed} {
        interp alias {} ::lt::openroad::place_cell {} ::lt::shell::Place
    }
    if {$placed && ($::lt::shell::eco || ![::est::have_estimated_parasitics] && [HasWireRC])} {
        set has_spef [HasExtraction [Call ::odb::dbBlock_getNets $block]]
        if {!$has_spef && ![::est::have_estimated_parasitics]} {
            Refuse "the design is placed, but its wires are not timed: run [expr {$::lt::shell::eco ? "read_spef" : "estimate_parasitics -placement"}] first"
        } elseif {$has_spef && $::lt::shell::eco} {
            lassign {1 0} ::lt::shell::extracted ::lt::shell::routed
        }
    }
    if {![regexp {^Don't Use Cells:(.*)} [string trim [Said report_dont_use]] - barred]} {
        Refuse "cannot read this OpenROAD's report of the cells that it must not use"
    }
    regexp -all -inline {\S+} $barred
}

proc ::lt::openroad::Children {} {
    if {![Has leaf_list]} {
        set objects [Each [::sta::leaf_instance_iterator]]
    } else {
        set objects [Call ::sta::network_leaf_instances]
    }
    list $objects {*}[SignalPorts]
}

# Their names, and their pins.
proc ::lt::openroad::SignalPorts {} {
    lassign {} names pins
    foreach port [Call ::odb::dbBlock_getBTerms $::lt::shell::block] {
        if {[::odb::dbBTerm_getSigType $port] ni {POWER GROUND} && ![::odb::dbBTerm_isSpecial $port]} {
            lappend names [::odb::dbBTerm_getName $port]
            lappend pins [::sta::Instance_find_pin [::sta::top_instance] [lindex $names end]]
        }
    }
    list $names $pins
}

proc ::lt::openroad::InstanceNames {instances} {
    Get dbInst_getName [Map ::sta::sta_to_db_inst [list $instances]]
}

proc ::lt::openroad::Ports {pins} {
    set ports {}
    foreach pin $pins {
        lappend ports [::sta::sta_to_db_port [::sta::Pin_port $pin]]
    }
    return $ports
}

proc ::lt::openroad::NetsOf {pins {are_ports 0}} {
    if {$are_ports} {
        return [Get dbBTerm_getNet [Ports $pins]]
    }
    Get dbITerm_getNet [Terms $pins]
}

# They are kept for `Points`.
proc ::lt::openroad::Terms {pins} {
    variable terms [Map ::sta::sta_to_db_pin [list $pins]]
    return $terms
}

proc ::lt::openroad::NetNames {nets} {
    Get dbNet_getName $nets
}

# The x and y of each of the pins whose nets were last asked for, as bytes.
proc ::lt::openroad::Points {pins are_ports} {
    variable unit
    variable terms
    if {$are_ports} {
        set points [Get dbBTerm_getFirstPinLocation [Ports $pins]]
    } else {
        set points [Get dbITerm_getAvgXY $terms]
    }
    Scaled $points $unit
}

proc ::lt::openroad::position {pin} {
    variable unit
    lassign [expr {[lindex $pin 0] eq "" ? [[$::lt::shell::block findBTerm [lindex $pin 1]] getFirstPinLocation]
        : [[::odb::dbInst_findITerm [DbInstance [lindex $pin 0]] [lindex $pin 1]] getAvgXY]}] - x y
    list [expr {$x * $unit}] [expr {$y * $unit}]
}

proc ::lt::openroad::anchored_instances {} {
    variable cells
    set anchored {}
    Read
    foreach cell [Items $cells] marked [GetEach dbInst_isDoNotTouch $cells] {
        if {$marked} {
            dict set anchored [::odb::dbInst_getName $cell] 1
        }
    }
    return $anchored
}

# Adds the database's marks to what is pinned.
proc ::lt::openroad::PinMarked {} {
    variable placed
    namespace upvar ::lt::opensta design design pinned pinned
    variable cells [Column cells]
    while {[llength [set run [$design(instance_objects) range [$cells size] $::lt::opensta::instances_at_once]]]} {
        $cells add {*}[Map ::sta::sta_to_db_inst [list $run]]
    }
    set index -1
    foreach marked [GetEach dbInst_isDoNotTouch $cells] status [GetEach dbInst_getPlacementStatus $cells] {
        incr index
        if {$marked || $status in {LOCKED FIRM COVER}} {
            set pinned(instance,[Shown [$design(instance_names) at $index]]) [expr {$marked ? "dont_touch" : "fixed"}]
        } elseif {$placed && $status ne "PLACED"} {
            set unplaced($index) 1
        }
    }
    set nets $design(net_objects)
    set guides {}
    if {!$::lt::shell::routed && !$::lt::shell::eco && [HasGuides] && ![::grt::have_detailed_routes]} {
        set guides [GetEach dbNet_getGuides $nets]
    }
    set index -1
    foreach marked [GetEach dbNet_isDoNotTouch $nets] special [GetEach dbNet_isSpecial $nets] wire [GetEach dbNet_getWire $nets] \
        guide $guides rule [GetEach dbNet_getNonDefaultRule $nets] abuts [GetEach dbNet_isConnectedByAbutment $nets] {
        incr index
        set reason [expr {$marked || $special ? "dont_touch" : $wire ne "NULL" && !$::lt::shell::eco || [llength $guide] ? "routed"
            : $rule ne "NULL" || $abuts ? "wiring_rule" : ""}]
        if {$reason ne ""} {
            set pinned(net,[Shown [$design(net_names) at $index]]) $reason
        }
    }
    foreach {port pin} [PortPins] {
        if {$placed && ![lindex [[$::lt::shell::block findBTerm $port] getFirstPinLocation] 0]} {
            set unplaced([$design(pins) at instance $pin]) 1
        }
    }
    if {[array exists unplaced]} {
        foreach pin [$design(pins) find instance [array names unplaced]] {
            if {[set net [$design(pins) at net $pin]] >= 0} {
                set pinned(net,[Shown [$design(net_names) at $net]]) unplaced
            }
        }
    }
}

# The database's own of a pin of an instance.
proc ::lt::openroad::Term {pin} {
    variable cells
    upvar #0 ::lt::opensta::design(pins) pins
    Call ::odb::dbInst_findITerm [$cells at [$pins at instance $pin]] [$pins at port $pin]
}

# Whether a pin must stay on its net.
proc ::lt::openroad::IsHeld {term} {
    set net [expr {$term eq "NULL" ? "NULL" : [Call ::odb::dbITerm_getNet $term]}]
    expr {$net ne "NULL" && ([::odb::dbNet_isDoNotTouch $net] || [::odb::dbITerm_getModNet $term] ne "NULL")}
}

# Adds to the instances' flags what only the database knows.
proc ::lt::openroad::MarkedFlags {flags rewrite} {
    variable cells
    variable placed
    namespace upvar ::lt::opensta design design design(pins) pins masters masters
    namespace upvar ::lt::rebuffer flag flag role role
    set index -1
    foreach master [GetEach dbInst_getMaster $cells] marked [GetEach dbInst_isDoNotTouch $cells] {
        if {![info exists kinds($master)]} {
            set type [::odb::dbMaster_getType $master]
            set kinds($master) [expr {$type eq "CORE_ANTENNACELL" ? $flag(diode) : [string match CORE* $type] ? 0 : $flag(fixed)}]
        }
        incr index
        if {$kinds($master) || $marked} {
            lset flags $index [expr {[lindex $flags $index] | $kinds($master) | $marked * $flag(port)}]
        }
    }
    # A cell on a clock or a constant with detailed wires must stay under them.
    set marks {}
    foreach pin [LoosePins {[::odb::dbNet_getWire $object] ne "NULL" || [::odb::dbNet_isDoNotTouch $object] && $reason ne "clock"}] {
        lappend marks $pin $flag(fixed)
    }
    # The placer would give a removed cell's own padding to the next new one.
    foreach index [dict keys [InstancePaddings]] {
        lset flags $index [expr {[lindex $flags $index] | $flag(kept)}]
    }
    dict for {name master} $masters {
        set roles($name) [dict get $master role]
    }
    set roles() $role(gate)
    # A port keeps its own buffer.
    lassign [list [$pins loads]] loads shielded
    foreach {- pin} [PortPins] {
        if {$placed && [set net [$pins at net $pin]] >= 0 && [lindex $loads $net] == 1} {
            lappend shielded $net
        }
    }
    foreach pin [$pins find net $shielded] {
        if {$roles([lindex $design(instance_cells) [$pins at instance $pin]]) == $role(buffer)} {
            lappend marks $pin $flag(kept)
        }
    }
    # A repeater stays if a net of it crosses modules, and a gate whose output does is part of no fan-in tree.
    lassign {-1} index repeaters
    foreach cell [expr {$::lt::shell::hierarchical ? $design(instance_cells) : ""}] {
        incr index
        if {$roles($cell) == $role(buffer) || $roles($cell) == $role(inverter)} {
            lappend repeaters $index
        }
    }
    foreach pin [concat [$pins find instance $repeaters] [expr {$::lt::shell::hierarchical && $rewrite ? [$pins find output 1] : ""}]] {
        if {[$pins at instance $pin] < [$cells size] && [set term [Term $pin]] ne "NULL" && [::odb::dbITerm_getModNet $term] ne "NULL"} {
            lappend marks $pin $flag(kept)
        }
    }
    # A register keeps its outputs if the idle one's net must stay.
    foreach pin [expr {$rewrite ? [$pins find net -1] : ""}] {
        if {[$pins at output $pin] && [$pins at instance $pin] < [$cells size] && [IsHeld [Term $pin]]} {
            lappend marks $pin $flag(fixed)
        }
    }
    foreach {pin mark} $marks {
        set instance [$pins at instance $pin]
        lset flags $instance [expr {[lindex $flags $instance] | $mark}]
    }
    return $flags
}

# The keys of the design's dict for its rows and its wires.
proc ::lt::openroad::Physical {masters} {
    variable placed
    if {!$placed || [Rows] eq ""} {
        return
    }
    set placement [Placement $masters]
    rename $::lt::openroad::cells {}
    dict create placement $placement via_resistance [ViaResistance] wire_margin [WireMargin]
}

proc ::lt::openroad::WireMargin {} {
    namespace upvar ::lt::openroad placed_margin placed rewriting_margin rewriting routed_margin routed
    upvar #0 ::lt::rebuffer::run run
    expr {$::lt::shell::eco ? 0 : $::lt::shell::routed ? $routed : $run(-rewrite) && [info exists run(-target)] ? $rewriting : $placed}
}

# The timer frees its paths for the library's turn: in the first pass, which changes all timing
# anyway, and in a large design, where memory counts for more than the time to find them again.
proc ::lt::openroad::DropPaths {is_first} {
    variable large_design
    if {$is_first || [$::lt::opensta::design(pins) size] >= $large_design} {
        ::sta::arrivals_invalid
    }
}

# Runs before the edits of a pass. To estimate all wires takes a little longer than to note the nets
# that change, but less memory.
proc ::lt::openroad::ExpectEdits {count} {
    variable wholesale_share
    variable large_design
    namespace upvar ::lt::opensta design design left_alone left_alone
    # All is timed anew afterwards, so the timer need not keep track.
    ::sta::delays_invalid
    ::sta::arrivals_invalid
    if {[$design(pins) size] >= $large_design && $count > $wholesale_share * [$design(net_names) size]
        && !$::lt::shell::hierarchical && !$::lt::shell::eco && ![HasGuides] && [::est::have_estimated_parasitics]
        && ![dict exists $left_alone parasitics] && ![dict exists $left_alone routed]} {
        set ::lt::shell::wholesale 1
        # That takes a list of all cells, whose memory then serves the edits.
        CoreSupplies
    }
}

# A line for each timing, once the run has gone on for some seconds.
proc ::lt::openroad::progress {pass seconds worst broken} {
    if {$seconds >= 3} {
        ::utl::report [format "lt::rebuffer: timing %d after %.0f s: worst slack %.4g, %d broken limits" \
            $pass $seconds [expr {$worst / [time_unit]}] $broken]
    }
}
