# Writes OpenSTA's top module as Verilog. The shell's own write_verilog drops assignments and
# constants, and so changes what the design does.

proc each {iterator} {
    set all {}
    while {[$iterator has_next]} {
        lappend all [$iterator next]
    }
    $iterator finish
    return $all
}

# A name as it is, or escaped if it is not an identifier or is a word of Verilog-2005.
proc identifier {name} {
    set keywords {
        always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config
        deassign default defparam design disable edge else end endcase endconfig endfunction
        endgenerate endmodule endprimitive endspecify endtable endtask event for force forever fork
        function generate genvar highz0 highz1 if ifnone incdir include initial inout input instance
        integer join large liblist library localparam macromodule medium module nand negedge nmos
        nor noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 pull1
        pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release
        repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify
        specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1
        triand trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor
    }
    expr {[regexp {^[A-Za-z_][A-Za-z0-9_]*$} $name] && $name ni $keywords ? $name : "\\$name "}
}

# The bits of a port, most significant first, or the port itself.
proc bits {port} {
    expr {[$port is_bus] ? [each [$port member_iterator]] : [list $port]}
}

# The supply connections of an instance: those that it had, or else those of the nearest cell that
# it is wired to.
proc supplies_of {instance known} {
    set name [plain_name $instance]
    set cell [get_name [$instance cell]]
    if {[dict exists $known $name] || $known eq "" || ![info exists ::supply_pins($cell)] || ![string match lt_* $name]} {
        return [expr {[dict exists $known $name] ? [dict get $known $name] : ""}]
    }
    set queue [list $instance]
    set found [lindex $known 1]
    for {set next 0} {$next < [llength $queue]} {incr next} {
        if {[dict exists $known [set name [plain_name [lindex $queue $next]]]]} {
            set found [dict merge $found [dict get $known $name]]
            break
        }
        foreach pin [each [[lindex $queue $next] pin_iterator]] {
            foreach other [expr {[$pin net] eq "NULL" ? "" : [each [[$pin net] pin_iterator]]}] {
                if {![info exists queued([$other instance])]} {
                    lappend queue [set queued([$other instance]) [$other instance]]
                }
            }
        }
    }
    dict filter $found key {*}$::supply_pins($cell)
}

proc attributes_of {netlist kind object} {
    set key [list attributes [list $kind [plain_name $object]]]
    expr {[dict exists $netlist {*}$key] ? [dict get $netlist {*}$key] : ""}
}

# `netlist` is what read_netlist gave.
proc write_netlist {path netlist} {
    set top [sta::top_instance]
    set names {}
    set body {}
    set port_pins {}
    foreach pin [each [$top pin_iterator]] {
        set pin_of([$pin port]) $pin
    }
    foreach port [each [[$top cell] port_iterator]] {
        set name [identifier [get_name $port]]
        set taken([get_name $port]) 1
        set direction [string map {bidirect inout tristate output} [sta::port_direction $port]]
        set range ""
        if {[$port is_bus]} {
            regexp {\[[^\[]*\]$} [$port bus_name] range
        }
        lappend names $name
        lappend body "  [string trimright "$direction $range"] $name;"
        foreach bit [bits $port] {
            set index ""
            if {[$port is_bus]} {
                regexp {\[[^\[]*\]$} [get_name $bit] index
            }
            if {[info exists pin_of($bit)] && [set term [$pin_of($bit) term]] ne "NULL"} {
                lappend port_pins [list [$term net] $name$index [expr {$direction eq "output"}]]
            }
        }
    }

    # A net is spelled as its constant, or else as its first port, inputs before outputs.
    set nets [each [$top net_iterator]]
    foreach net $nets {
        if {[$net is_power] || [$net is_ground]} {
            set spelling($net) 1'b[$net is_power]
        }
    }
    set assignments {}
    foreach entry [lsort -integer -index 2 $port_pins] {
        lassign $entry net name
        if {[info exists spelling($net)]} {
            lappend assignments "  assign $name = $spelling($net);"
        } else {
            set spelling($net) $name
        }
    }
    set instances [each [$top child_iterator]]
    foreach instance $instances {
        set taken([get_full_name $instance]) 1
    }
    foreach net $nets {
        if {![info exists spelling($net)]} {
            for {set name [get_full_name $net]} {[info exists taken($name)]} {append name _} {}
            set taken($name) 1
            lappend body {*}[attributes_of $netlist net $net] "  wire [set spelling($net) [identifier $name]];"
        }
    }

    foreach instance $instances {
        array unset net_of
        foreach pin [each [$instance pin_iterator]] {
            if {[$pin net] ne "NULL"} {
                set net_of([$pin port]) $spelling([$pin net])
            }
        }
        set connections {}
        foreach port [each [[$instance cell] port_iterator]] {
            set wires {}
            foreach bit [bits $port] {
                lappend wires [expr {[info exists net_of($bit)] ? [set net_of($bit)] : "1'bz"}]
            }
            if {[lsort -unique $wires] ne "1'bz"} {
                set joined [expr {[$port is_bus] ? "{[join $wires {, }]}" : [lindex $wires 0]}]
                lappend connections ".[identifier [get_name $port]]($joined)"
            }
        }
        dict for {pin net} [supplies_of $instance [dict get $netlist supplies]] {
            lappend connections .${pin}($net)
        }
        set cell [identifier [get_name [$instance cell]]]
        lappend body {*}[attributes_of $netlist instance $instance] "  $cell [identifier [get_full_name $instance]] ([join $connections {, }]);"
    }

    set file [open $path w]
    if {[dict get $netlist modules] ne ""} {
        puts $file [dict get $netlist modules]
    }
    puts $file "module [get_name [$top cell]] (\n  [join $names ",\n  "]\n);"
    puts $file [join [concat $body $assignments] \n]
    puts $file endmodule
    close $file
}
