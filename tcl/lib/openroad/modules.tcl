# Keeps the modules of a design that was linked with -hier in step with edits to its flat nets.
#
# A flat net that crosses modules has a module net in each, and ports between them. Those that it
# had at first stay, and a pin that comes to it joins the one in its own module. Where there is
# none, inputs are punched from above. These are made anew whenever the net changes. Tcl cannot make
# a module's output, and none is needed: each new cell goes in the lowest module above all its loads.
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

# Gives a flat net a module net in `to`, from the nearest module above that has one, or else from
# its driver's. `known_name` names the dict of those that it has.
proc ::lt::shell::Punch {name from to known_name} {
    variable punched
    variable port_count
    upvar 1 $known_name known
    if {[dict exists $known $to]} {
        return
    } elseif {$to ne $from} {
        if {[$to getModInst] eq "NULL"} {
            Refuse "the net $name would need a new output of the module [$from getName]"
        }
        Punch $name $from [set above [[$to getModInst] getParent]] known
    }
    while {[$to findModBTerm [set fresh lt_port[incr port_count]]] ne "NULL" || [$to getModNet $fresh] ne "NULL"} {}
    dict set known $to [set net [::odb::dbModNet_create $to $fresh]]
    lappend punched($name) [list ::odb::dbModNet_destroy $net]
    if {$to ne $from} {
        ::odb::dbModBTerm_connect [set inner [::odb::dbModBTerm_create $to $fresh]] $net
        set outer [::odb::dbModITerm_create [$to getModInst] $fresh $inner]
        ::odb::dbModITerm_connect $outer [dict get $known $above]
        lappend punched($name) [list ::odb::dbModBTerm_destroy $inner] [list ::odb::dbModITerm_destroy $outer]
    }
}

# The module of an instance, once it has been put there if it is new.
proc ::lt::shell::Home {instance} {
    variable block
    variable links
    variable fresh
    if {[info exists fresh([set name [$instance getName]])]} {
        unset fresh($name)
        set net [[set output [$instance getFirstOutput]] getNet]
        if {[dict exists $links([$net getName]) driver]} {
            set path [list [dict get $links([$net getName]) driver]]
        } elseif {[$net getBTerms] ne ""} {
            set path [list [$block getTopModule]]
        } else {
            foreach term [lsearch -all -inline -not -exact [$net getITerms] $output] {
                set own [ModulePath [Home [$term getInst]]]
                for {lappend path {*}[expr {[info exists path] ? "" : $own}]} {[lindex $path end] ni $own} {} {
                    set path [lrange $path 0 end-1]
                }
            }
        }
        if {[info exists path] && [$instance getModule] ne [lindex $path end]} {
            [lindex $path end] addInst $instance
        }
    }
    $instance getModule
}

proc ::lt::shell::Relink {nets} {
    variable block
    variable links
    variable homes
    variable fresh
    foreach name [lsort -dictionary [array names fresh]] {
        Home [DbInstance $name]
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
