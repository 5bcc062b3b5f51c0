# Reads a netlist through Yosys, which turns it into the plain Verilog that OpenSTA takes and
# changes no cell. What OpenSTA would drop is kept aside: attributes, and supply connections.

# Per library cell: the names of its supply pins.
array set supply_pins {}

proc read_supply_pins {path} {
    set cell ""
    foreach {- kind name} [regexp -all -inline {\m(cell|pg_pin)\s*\(\s*"?([^\s")]+)} [slurp $path]] {
        if {$kind eq "cell"} {
            set cell $name
        } else {
            lappend ::supply_pins($cell) $name
        }
    }
}

# Flattens all but the marked modules and the instances that match a pattern of `kept`. Gives:
#   text        the Verilog for OpenSTA
#   modules     the Verilog of the modules below the top
#   attributes  a dict from `instance NAME` and `net NAME` to its lines of attributes
#   supplies    a dict from an instance to a dict from its supply pins to their nets, as Verilog
#   aliases     the pairs of nets that are assigned to each other
proc read_netlist {kept} {
    set top $::env(LT_TOP)
    set script "read_verilog given.v; hierarchy -top $top; setattr -mod -set keep_hierarchy 1 A:keep A:dont_touch;"
    foreach pattern [linsert $kept end *] attribute [linsert [lrepeat [llength $kept] *] end {keep dont_touch}] {
        foreach mark $attribute {
            append script " setattr -set keep_hierarchy 1 c:$pattern [expr {$mark eq "*" ? "" : "a:$mark %i"}];"
        }
    }
    append script " flatten; splitnets $top; hierarchy -top $top; setattr -unset src -unset keep_hierarchy;\
        setattr -mod -set keep 1 A:keep_hierarchy; setattr -mod -unset src -unset keep_hierarchy -unset top -unset cells_not_processed;\
        setattr -unset module_not_derived; write_verilog -noexpr -nohex -nodec -simple-lhs flat.v"
    if {[catch {exec sh -c {cd "$1" && exec yosys -q -p "$2" 2>&1} - $::env(LT_WORK) $script} said]} {
        error "Yosys cannot read $::env(LT_NETLIST): $said"
    }
    set netlist [split_netlist [slurp $::env(LT_WORK)/flat.v]]
    if {[dict get $netlist paths] ne ""} {
        dict set netlist text [with_paths [dict get $netlist text] [dict get $netlist paths]]
    }
    return $netlist
}

# Yosys joins a flattened instance's path with dots, and constraints do with slashes.
proc with_paths {text paths} {
    set lines {}
    foreach line [split $text \n] {
        if {[regexp {^(  \S+ +\\)(\S+)( +\()$} $line - before name after] && [dict exists $paths $name]} {
            set line $before[dict get $paths $name]$after
        }
        lappend lines $line
    }
    join $lines \n
}

# Yosys writes one attribute, declaration or connection a line.
proc split_netlist {verilog} {
    foreach list {text modules attributes supplies aliases paths marks pins} {
        set $list {}
    }
    set in_top 0
    set path ""
    foreach line [split $verilog \n] {
        if {[regexp {^ *\(\* hdlname = "(.*)" \*\)$} $line - path]} {
            continue
        } elseif {[regexp {^ *\(\* .* \*\)$} $line]} {
            lappend marks $line
            continue
        }
        if {[regexp {^module \\?([^\s(]+)} $line - name]} {
            set in_top [expr {$name eq $::env(LT_TOP)}]
        }
        if {!$in_top} {
            lappend modules {*}$marks {*}[expr {[regexp {^(/\*|$)} $line] ? "" : [list $line]}]
        }
        if {[regexp {^    \.(\w+)\((.*)\),?$} $line - pin net] && $pin in $pins} {
            if {$in_top && $net ne ""} {
                dict set supplies $instance $pin $net
            }
            # The connection before it must not end with a comma if this was the last.
            if {[string index $line end] ne ","} {
                lset text end [string trimright [lindex $text end] ,]
            }
            continue
        } elseif {[regexp {^  \\?(\S+) +\\?(\S+) +\($} $line - cell instance]} {
            set pins [expr {[info exists ::supply_pins($cell)] ? $::supply_pins($cell) : ""}]
            if {$in_top && $path ne ""} {
                dict set paths $instance [set instance [string map {" " /} $path]]
            }
            set key [list instance $instance]
        } elseif {[regexp {^  wire (?:\[\S+\] )?\\?(\S+?) ?;$} $line - name]} {
            set key [list net $name]
        } else {
            set key ""
            if {$in_top && [regexp {^  assign \\?(\S+) += \\?(\S+?) ?;$} $line - left right]} {
                lappend aliases $left $right
            }
        }
        if {$in_top && $key ne "" && $marks ne ""} {
            dict set attributes $key $marks
        }
        lappend text $line
        lassign {} marks path
    }
    dict create text [join $text \n] modules [join $modules \n] attributes $attributes supplies $supplies aliases $aliases paths $paths
}

proc plain_name {object} {
    string map {\\ {}} [get_full_name $object]
}

# Pins what is marked `keep` or `dont_touch`, and each net that joins cells on different supplies.
proc pin_marked {netlist} {
    dict for {key lines} [dict get $netlist attributes] {
        if {[regexp -nocase {\* (keep|dont_touch)( = (?!\d+'[bd]0+ |"(false|no|0)")| \*)} [join $lines]]} {
            set marked($key) 1
        }
    }
    for {set count 0} {$count != [array size marked]} {} {
        set count [array size marked]
        foreach {left right} [dict get $netlist aliases] {
            if {[info exists marked([list net $left])] || [info exists marked([list net $right])]} {
                set marked([list net $left]) [set marked([list net $right]) 1]
            }
        }
    }
    set supplies [dict get $netlist supplies]
    foreach kind {instance net} iterator {child net} {
        foreach object [expr {$count || $supplies ne "" ? [each [[sta::top_instance] ${iterator}_iterator]] : ""}] {
            if {[info exists marked([list $kind [plain_name $object]])] || $kind eq "net" && [crosses_supplies $object $supplies]} {
                set_dont_touch [list $object]
            }
        }
    }
}

proc crosses_supplies {net supplies} {
    set seen {}
    foreach pin [each [$net pin_iterator]] {
        set name [plain_name [$pin instance]]
        dict for {supply source} [expr {[dict exists $supplies $name] ? [dict get $supplies $name] : ""}] {
            if {[dict exists $seen $supply] && [dict get $seen $supply] ne $source} {
                return 1
            }
            dict set seen $supply $source
        }
    }
    return 0
}
