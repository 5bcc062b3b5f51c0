# Keeps the modules of a design that was linked with -hier in step with edits to its flat nets.
#
# A flat net that crosses modules has a module net in each, and ports between them: its *skeleton*.
# While the run lasts, the pins of a net that is edited are off that, and the timer sees the flat net
# alone. `Relink` puts them back once, at the end. So no port or module net is ever destroyed.
#
# The skeleton stays with the driver. Each new cell goes in the lowest module above all its loads, and
# its output reaches them through new inputs. So no module needs a new output, which Tcl cannot make.
# Say `u1/g` drives `u2/a` and `u3/b`. A buffer for both is in the top module, on the net that leaves
# `u1`, and `u2` and `u3` each get an input.
#
#   unlinked(NAME)   for each flat net that was edited: its driver, and each pin with its module net

# Runs before the pins of a net change.
proc ::lt::shell::Unlink {net} {
    variable unlinked
    variable hierarchical
    if {!$hierarchical || $net eq "NULL" || [info exists unlinked([set name [$net getName]])]} {
        return
    }
    lassign {} driver links
    foreach term [concat [$net getBTerms] [$net getITerms]] kind [lrepeat [$net getBTermCount] B] {
        set pin [list [expr {$kind eq "B" ? "findBTerm" : "findITerm"}] [$term getName]]
        if {[$term getIoType] eq ($kind eq "B" ? "INPUT" : "OUTPUT")} {
            set driver $pin
        }
        if {[$term getModNet] ne "NULL"} {
            lappend links $pin [$term getModNet]
            $term disconnectDbModNet
        }
    }
    set unlinked($name) [list $driver $links]
}

# The database refuses this for a marked instance, though its flat net stays the same.
proc ::lt::shell::Link {term module_net} {
    set instance [$term getInst]
    set marked [$instance isDoNotTouch]
    $instance setDoNotTouch 0
    $term connect $module_net
    $instance setDoNotTouch $marked
}

# Notes in the array `joined` which module nets the ports below a module join. Tcl cannot walk the
# database's ports, so their names come from the timer, whose `instance` stands for the module.
proc ::lt::shell::JoinPorts {module instance} {
    upvar 1 joined joined
    foreach child [Each [$instance child_iterator]] {
        if {[$child is_leaf]} {
            continue
        } elseif {[set own [Find $module findModInst [::sta::get_name $child]]] eq "NULL"} {
            Refuse "the database does not know the module instance [::sta::get_full_name $child]"
        }
        foreach pin [Each [$child pin_iterator]] {
            set outer [Find $own findModITerm [$pin port_name]]
            set inner [Find [$own getMaster] findModBTerm [$pin port_name]]
            if {$outer ne "NULL" && $inner ne "NULL" && "NULL" ni [set nets [list [$outer getModNet] [$inner getModNet]]]} {
                lappend joined([lindex $nets 0]) [lindex $nets 1]
                lappend joined([lindex $nets 1]) [lindex $nets 0]
            }
        }
        JoinPorts [$own getMaster] $child
    }
}

# Looks up a name of the timer's, which may lack the escapes that the database has.
proc ::lt::shell::Find {owner method name} {
    foreach spelling [list $name [string map {[ \\[ ] \\]} $name] [Escaped $name] [string map {/ \\/} $name]] {
        if {[set found [$owner $method $spelling]] ne "NULL"} {
            break
        }
    }
    return $found
}

# A dict from each module that the signal of some module nets reaches to its net there.
proc ::lt::shell::Skeleton {waiting} {
    upvar 1 joined joined
    set known {}
    for {set next 0} {$next < [llength $waiting]} {incr next} {
        if {[incr visits([set net [lindex $waiting $next]])] == 1} {
            set known [dict merge [list [$net getParent] $net] $known]
            lappend waiting {*}[expr {[info exists joined($net)] ? $joined($net) : ""}]
        }
    }
    return $known
}

# From the top down to a module.
proc ::lt::shell::ModulePath {module} {
    for {set path [list $module]} {[set instance [$module getModInst]] ne "NULL"} {} {
        set path [linsert $path 0 [set module [$instance getParent]]]
    }
    return $path
}

# A name that no port, net or instance of a module has.
proc ::lt::shell::FreshPort {module} {
    variable port_count
    while {[$module findModBTerm [set name lt_port[incr port_count]]] ne "NULL" || [$module getModNet $name] ne "NULL"} {}
    return $name
}

# Gives a flat net a module net in `to`, from the nearest module above that has one, or else from
# its driver's. `known_name` names the dict of those that it has.
proc ::lt::shell::Punch {net from to known_name} {
    upvar 1 $known_name known
    if {[dict exists $known $to]} {
        return
    } elseif {$to ne $from} {
        if {[$to getModInst] eq "NULL"} {
            Refuse "the net [$net getName] would need a new output of the module [$from getName]"
        }
        Punch $net $from [set above [[$to getModInst] getParent]] known
    }
    dict set known $to [set own [::odb::dbModNet_create $to [set name [FreshPort $to]]]]
    if {$to ne $from} {
        ::odb::dbModBTerm_connect [set inner [::odb::dbModBTerm_create $to $name]] $own
        ::odb::dbModITerm_connect [::odb::dbModITerm_create [$to getModInst] $name $inner] [dict get $known $above]
    }
}

# Gives a new cell or net the name that the timer looks up in a module: that path, then its own.
proc ::lt::shell::NameWithin {module object} {
    if {[$module getModInst] ne "NULL"} {
        set name [[$module getModInst] getHierarchicalName]/[$object getName]
        while {![$object rename $name]} {
            append name _
        }
    }
}

# The module of an instance, once it has been put there if it is new.
proc ::lt::shell::Home {instance} {
    variable block
    variable homeless
    if {[info exists homeless([set name [$instance getName]])]} {
        unset homeless($name)
        set net [[set output [$instance getFirstOutput]] getNet]
        set path [expr {[$net getBTermCount] ? [list [$block getTopModule]] : ""}]
        foreach term [lsearch -all -inline -not -exact [$net getITerms] $output] {
            set own [ModulePath [Home [$term getInst]]]
            for {set path [expr {$path eq "" ? $own : $path}]} {[lindex $path end] ni $own} {} {
                set path [lrange $path 0 end-1]
            }
        }
        if {[llength $path] > 1} {
            NameWithin [lindex $path end] $instance
            [lindex $path end] addInst $instance
        }
    }
    $instance getModule
}

# Puts the pins that are still on their driver's net back on their module nets. Gives a dict from
# flat net to the module nets that it has, as of `Skeleton`.
proc ::lt::shell::RestoreLinks {} {
    variable block
    variable unlinked
    set known {}
    JoinPorts [$block getTopModule] [::sta::top_instance]
    foreach name [lsort -dictionary [array names unlinked]] {
        lassign $unlinked($name) driver links
        if {$links eq ""} {
            continue
        }
        set source [expr {$driver eq "" ? "NULL" : [$block {*}$driver]}]
        # The output of a gate that was rewritten may have another name.
        if {$source eq "NULL" && [regexp {^(.*)/[^/]*$} [lindex $driver 1] - gate] && [$block findInst $gate] ne "NULL"} {
            set source [[$block findInst $gate] getFirstOutput]
        }
        set root [expr {$source eq "NULL" ? [$block findNet $name] : [$source getNet]}]
        dict set known $root [Skeleton [dict values $links]]
        foreach {pin own} $links {
            if {[set term [$block {*}$pin]] eq "NULL"} {
                continue
            } elseif {[lindex $pin 0] eq "findITerm"} {
                if {[$term getNet] eq $root} {Link $term $own}
                continue
            } elseif {[$term getNet] ne $root} {
                # A new cell drives this port, whose module net must keep its name.
                if {![dict exists $known [$term getNet]]} {
                    set old_name [$own getName]
                    $own rename [FreshPort [set top [$own getParent]]]
                    dict set known [$term getNet] $top [::odb::dbModNet_create $top $old_name]
                    set renamed($own) 1
                } elseif {![info exists renamed($own)]} {
                    $own rename [FreshPort [$own getParent]]
                    set renamed($own) 1
                }
                set own [dict get $known [$term getNet] [$own getParent]]
            }
            $term connect $own
        }
    }
    return $known
}

proc ::lt::shell::Relink {} {
    variable block
    variable unlinked
    variable homeless
    variable new_nets
    if {![array size unlinked]} {
        return
    }
    set skeletons [RestoreLinks]
    foreach name [lsort -dictionary [array names homeless]] {
        if {[set instance [$block findInst $name]] ne "NULL"} {
            Home $instance
        }
    }
    foreach name [lsort -dictionary [array names unlinked]] {
        if {[set net [$block findNet $name]] eq "NULL"} {
            continue
        }
        set known [expr {[dict exists $skeletons $net] ? [dict get $skeletons $net] : ""}]
        set from [expr {[set driver [$net getFirstOutput]] eq "NULL" ? [$block getTopModule] : [[$driver getInst] getModule]}]
        foreach term [$net getITerms] {
            if {[set module [[$term getInst] getModule]] ne $from} {
                Punch $net $from $module known
            }
        }
        foreach term [expr {$known eq "" ? "" : [$net getITerms]}] {
            if {[$term getModNet] eq "NULL"} {
                Link $term [dict get $known [[$term getInst] getModule]]
            }
        }
        if {[info exists new_nets($name)]} {
            NameWithin $from $net
        }
    }
    array unset unlinked
    array unset homeless
}
