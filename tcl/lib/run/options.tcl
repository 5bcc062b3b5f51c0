# The options of lt::rebuffer. All are checked before the design is touched.

namespace eval ::lt {
    namespace export {[a-z]*}
}

namespace eval ::lt::rebuffer {
    variable usage {[-target slack] [-resize 0|1] [-rewrite 0|1|pins|polarity] [-relax share] [-hold keep|fix|first|ignore]\
        [-hold_margin slack] [-slew_margin percent] [-cap_margin percent] [-max_wire_length length] [-eco 0|1]\
        [-cost area|power|prices] [-wire_margin share] [-nets nets] [-dont_use patterns]\
        [-dont_touch patterns] [-liberty files] [-threads count] [-script file] [-picture file]\
        [-trace file] [-quiet 0|1] [-time_limit seconds] [-cancel script] [-engine engine]}
}

proc ::lt::rebuffer::Refuse {code message} {
    return -code error -errorcode [list LEAFTIME $code] $message
}

proc ::lt::rebuffer::IsNumber {value} {
    expr {[string is double -strict $value] && ![catch {expr {$value + 0}}]}
}

# What a value must be, if it is not that.
proc ::lt::rebuffer::BrokenRule {name value} {
    set number [IsNumber $value]
    switch -- $name {
        -relax - -time_limit - -max_wire_length {set rule [list [expr {$number && $value >= 0}] "0 or more"]}
        -target {set rule [list $number "a number"]}
        -hold_margin {set rule [list [expr {$number && abs($value) < 1e30}] "a finite number"]}
        -slew_margin - -cap_margin {set rule [list [expr {$number && $value >= 0 && $value < 100}] "a percentage from 0 to below 100"]}
        -wire_margin {set rule [list [expr {$number && $value >= 0 && $value <= 10}] "from 0 to 10"]}
        -threads {set rule [list [expr {[string is digit -strict $value] && $value >= 1 && $value <= 1024}] "from 1 to 1024"]}
        -resize - -quiet - -eco {set rule [list [string is boolean -strict $value] "0 or 1"]}
        -rewrite {set rule [list [expr {[string is boolean -strict $value] || $value in {pins polarity}}] "0, 1, pins or polarity"]}
        -hold {set rule [list [expr {$value in {keep fix first ignore}}] "keep, fix, first or ignore"]}
        default return
    }
    expr {[lindex $rule 0] ? "" : [lindex $rule 1]}
}

proc ::lt::rebuffer::Prices {cost} {
    set named {area {area 1} power {dynamic 1 leakage 1}}
    if {[dict exists $named $cost]} {
        set cost [dict get $named $cost]
    }
    if {[catch {dict size $cost} size] || !$size} {
        Refuse VALUE "-cost is \"$cost\", but must be area, power, or a dict of prices"
    }
    set prices {area 0 dynamic 0 leakage 0 late 0}
    dict for {key price} $cost {
        if {![dict exists $prices $key]} {
            Refuse VALUE "-cost has the key \"$key\": must be one of [dict keys $prices]"
        } elseif {!([IsNumber $price] && $price >= 0 && $price < 1e60)} {
            Refuse VALUE "the price of $key is \"$price\", but must be 0 or more"
        }
        dict set prices $key $price
    }
    return $prices
}

proc ::lt::rebuffer::Options {words} {
    variable usage
    set known [regexp -all -inline -- {-\w+} $usage]
    if {[llength $words] % 2} {
        Refuse USAGE {wrong # args: should be "lt::rebuffer ?-option value ...?"}
    }
    set options {-dont_use {} -dont_touch {} -liberty {} -script {} -picture {} -trace {} -engine fast -rewrite 0
        -hold keep -cost area -quiet 0 -hold_margin 0 -slew_margin 0 -cap_margin 0 -max_wire_length 0 -eco 0}
    foreach {name value} $words {
        if {$name ni $known} {
            Refuse OPTION "bad option \"$name\": must be one of $known"
        } elseif {[set rule [BrokenRule $name $value]] ne ""} {
            Refuse VALUE "$name is \"$value\", but must be $rule"
        }
        dict set options $name $value
    }
    if {[dict exists $options -target] && [dict exists $options -relax]} {
        Refuse OPTION "give -target or -relax, not both"
    }
    if {[dict get $options -eco] && [dict exists $options -relax]} {
        Refuse OPTION "give -eco or -relax, not both"
    }
    # The library's flags for the kinds of rewrite.
    set kinds [dict get $options -rewrite]
    dict set options -rewrite [set kinds [expr {$kinds eq "pins" ? 1 : $kinds eq "polarity" ? 2 : $kinds ? 3 : 0}]]
    set options [dict merge [list -resize $kinds] $options]
    if {$kinds && ![dict get $options -resize]} {
        Refuse OPTION "-rewrite changes the sizes of gates, so it cannot have -resize 0"
    }
    dict set options -cost [Prices [dict get $options -cost]]
    if {[dict exists $options -relax] && [dict get $options -cost late] > 0} {
        Refuse OPTION "give -relax or a price on late, not both"
    }
    ::lt::solve -engine [dict get $options -engine] 0
    foreach name {-script -picture -trace} mode {a a w} {
        if {[dict get $options $name] ne ""} {
            close [open [dict get $options $name] $mode]
        }
    }
    dict set options -eco [expr {!![dict get $options -eco]}]
    dict set options -resize [expr {!![dict get $options -resize]}]
}
