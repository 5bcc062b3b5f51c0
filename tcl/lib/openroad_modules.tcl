# Keeps the modules of a design that was linked with -hier in step with edits to its flat nets.
#
# A flat net that crosses modules has a module net in each, and ports between them. Those that it
# had at first stay, and a pin that comes to it joins the one in its own module. Where there is
# none, ports are punched from the driver's module. These are made anew whenever the net changes.
#
#   links(NAME)     a flat net's first module nets: a dict from module, and `driver` for the driver's
#   homes(PIN,NAME) the module net that a pin first had on that net
#   punched(NAME)   the commands that destroy what was made for it

# Runs before a net is first changed in a pass.
proc ::lt::shell::Unlink {net} {
    variable links
    variable homes
    variable punched
    set name [::odb::dbNet_getName $net]
    set first [expr {![info exists links($name)]}]
    if {$first} {
        set links($name) {}
    }
    foreach term [concat [::odb::dbNet_getBTerms $net] [::odb::dbNet_getITerms $net]] {
        if {[set own [$term getModNet]] eq "NULL"} {
            continue
        } elseif {$first} {
            dict set links($name) [$own getParent] $own
            set homes([$term getName],$name) $own
            if {[$term getIoType] eq ([string match *BTerm $term] ? "INPUT" : "OUTPUT")} {
                dict set links($name) driver [$own getParent]
            }
        } elseif {[info exists punched($name)] && "::odb::dbModNet_destroy $own" in $punched($name)} {
            $term disconnectDbModNet
        }
    }
    foreach command [expr {[info exists punched($name)] ? [lreverse $punched($name)] : ""}] {
        {*}$command
    }
    unset -nocomplain punched($name)
}

# From the top down to a module.
proc ::lt::shell::ModulePath {module} {
    for {set path [list $module]} {[set instance [$module getModInst]] ne "NULL"} {} {
        set path [linsert $path 0 [set module [$instance getParent]]]
    }
    return $path
}

# Gives a flat net a module net in `to`, by way of ports from `from`. `known_name` names the dict of
# those that it has.
proc ::lt::shell::Punch {name from to known_name} {
    variable punched
    variable port_count
    upvar 1 $known_name known
    lassign [list [ModulePath $from] [ModulePath $to]] up down
    for {set shared 0} {$shared + 1 < [llength $up] && [lindex $up $shared+1] eq [lindex $down $shared+1]} {incr shared} {}
    set path [concat [lreverse [lrange $up $shared end]] [lrange $down $shared+1 end]]
    foreach module $path before [linsert [lrange $path 0 end-1] 0 ""] {
        if {[dict exists $known $module]} {
            continue
        }
        set child [expr {$before eq "" || [lsearch $down $module] > $shared ? $module : $before}]
        while {[$child findModBTerm [set fresh lt_port[incr port_count]]] ne "NULL" || [$module getModNet $fresh] ne "NULL"} {}
        dict set known $module [set net [::odb::dbModNet_create $module $fresh]]
        lappend punched($name) [list ::odb::dbModNet_destroy $net]
        if {$before ne ""} {
            set inner [::odb::dbModBTerm_create $child [[dict get $known $child] getName]]
            if {[$inner getModNet] ne "NULL"} {
                set inner [::odb::dbModBTerm_create $child $fresh]
            } else {
                set fresh [$inner getName]
            }
            $inner setIoType [expr {$child eq $module ? "INPUT" : "OUTPUT"}]
            $inner connect [dict get $known $child]
            set outer [::odb::dbModITerm_create [$child getModInst] $fresh $inner]
            $outer connect [dict get $known [expr {$child eq $module ? $before : $module}]]
            lappend punched($name) [list ::odb::dbModBTerm_destroy $inner] [list ::odb::dbModITerm_destroy $outer]
        }
    }
}

proc ::lt::shell::Relink {nets} {
    variable block
    variable links
    variable homes
    variable fresh
    # A new cell goes where its net was first driven from, or else where all its loads are.
    foreach name [lreverse [lsort -dictionary [array names fresh]]] {
        set output [[set instance [DbInstance $name]] getFirstOutput]
        set modules {}
        foreach term [[set net [$output getNet]] getITerms] {
            if {$term ne $output} {
                dict set modules [[$term getInst] getModule] 1
            }
        }
        if {[dict exists $links([$net getName]) driver]} {
            set modules [dict create [dict get $links([$net getName]) driver] 1]
        } elseif {[$net getBTerms] ne ""} {
            set modules [dict create [$block getTopModule] 1]
        }
        if {[dict size $modules] == 1 && [$instance getModule] ne [lindex $modules 0]} {
            [lindex $modules 0] addInst $instance
        }
    }
    foreach net $nets {
        lappend named [list [$net getName] $net]
    }
    foreach pair [expr {$nets eq "" ? "" : [lsort -dictionary -index 0 $named]}] {
        lassign $pair name net
        set known $links($name)
        set driver [$net getFirstOutput]
        set from [expr {$driver eq "NULL" ? [$block getTopModule] : [[$driver getInst] getModule]}]
        foreach term [$net getITerms] {
            if {[set module [[$term getInst] getModule]] ne $from} {
                Punch $name $from $module known
            }
        }
        foreach term [expr {$known eq "" ? "" : [$net getITerms]}] {
            set key [$term getName],$name
            if {[$term getModNet] eq "NULL"} {
                $term connect [expr {[info exists homes($key)] ? $homes($key) : [dict get $known [[$term getInst] getModule]]}]
            }
        }
    }
}
