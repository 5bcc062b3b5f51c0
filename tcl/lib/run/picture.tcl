# The picture of a run, as SVG: setup and hold slacks near 0, the worst path, and the changed cells.

namespace eval ::lt::rebuffer {
    # In pixels: the side of each of the four panels, and the margin around it.
    variable side 400
    variable margin 50
    variable bins 30
    # In the critical delay: the least that each histogram shows on both sides of 0.
    variable least_windows {0.15 0.05}
    variable colours {before #b8b8b8 after #1f6fb2 added #1f6fb2 resized #e0a010 rewritten #3a9d5d moved #b8b8b8 "" #666666}
    variable kind_labels {added added resized resized rewritten rewritten moved moved}
}

proc ::lt::rebuffer::Text {x y text {more {}}} {
    format {<text x="%.1f" y="%.1f" %s>%s</text>} $x $y $more [string map {& &amp; < &lt; > &gt;} $text]
}

proc ::lt::rebuffer::Box {x y width height style} {
    format {<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" %s/>} $x $y $width $height $style
}

proc ::lt::rebuffer::Fill {kind} {
    return "fill=\"[dict get $::lt::rebuffer::colours $kind]\""
}

proc ::lt::rebuffer::Title {text} {
    Text 0 -26 $text {font-weight="bold"}
}

# A row of coloured squares, for a dict from kind to label.
proc ::lt::rebuffer::Legend {labels} {
    lassign {0} x shapes
    dict for {kind label} $labels {
        lappend shapes [Box $x -16 9 9 [Fill $kind]] [Text [expr {$x + 12}] -8 $label {font-size="10"}]
        set x [expr {$x + 20 + 5.2 * [string length $label]}]
    }
    return $shapes
}

# The slacks within `window` of 0. Those beyond are only counted, so that they set no scale.
proc ::lt::rebuffer::Histogram {check before after window} {
    namespace upvar ::lt::rebuffer side side bins bins
    if {$before eq "" && $after eq ""} {
        return [list [Title "No endpoint has a $check check"]]
    }
    set most 1
    foreach when {before after} slacks [list $before $after] {
        array set beyond [list low,$when 0 high,$when 0 failing,$when 0]
        foreach slack $slacks {
            incr beyond(failing,$when) [expr {$slack < 0}]
            if {abs($slack) >= $window} {
                incr beyond([expr {$slack < 0 ? "low" : "high"}],$when)
            } else {
                set most [expr {max($most, [incr counts($when,[expr {int(floor(0.5 * $slack / $window * $bins)) + $bins / 2}])])}]
            }
        }
    }
    set shapes [list [Title "Endpoints by $check slack"] [Box 0 0 [expr {$side / 2}] $side {fill="#fdf0ec"}] \
        {*}[Legend [list before "before: $beyond(failing,before) fail" after "after: $beyond(failing,after) fail"]]]
    foreach key [lsort [array names counts]] {
        lassign [split $key ,] when bin
        set height [expr {max(2.0, 1.0 * $side * $counts($key) / $most)}]
        lappend shapes [Box [expr {($bin + 0.45 * ($when eq "after")) * $side / $bins}] [expr {$side - $height}] \
            [expr {0.45 * $side / $bins}] $height [Fill $when]]
    }
    lappend shapes [Box [expr {$side / 2}] 0 1 $side {fill="#444"}] [Box 0 $side $side 1 {fill="#444"}] [Text -4 10 $most {text-anchor="end"}]
    foreach slack [list -$window 0 $window] x [list 0 [expr {$side / 2}] $side] anchor {start middle end} end {low {} high} {
        lappend shapes [Text $x [expr {$side + 16}] [format %.3g $slack] "text-anchor=\"$anchor\""]
        if {$end ne ""} {
            lappend shapes [Text $x [expr {$side + 32}] "beyond: $beyond($end,before) before, $beyond($end,after) after" \
                "text-anchor=\"$anchor\" font-size=\"11\""]
        }
    }
    return $shapes
}

# Each cell of `worst_path` as a bar, from the arrival before it to its own. `kinds` is by name.
proc ::lt::rebuffer::PathBars {path kinds} {
    namespace upvar ::lt::rebuffer side side
    if {$path eq "" || [set end [lindex $path end]] <= 0} {
        return [list [Title "No path is known"]]
    }
    set height [expr {min(20.0, 3.0 * $side / [llength $path])}]
    set shapes [list [Title "The worst path after, cell by cell"] [Text 0 -8 "in the colours of the changes" {font-size="10"}]]
    lassign {0 0} y last
    foreach {name cell arrival} $path {
        set kind [expr {[dict exists $kinds $name] && [dict get $kinds $name] ne "moved" ? [dict get $kinds $name] : ""}]
        lassign [list [expr {$side * $last / $end}] [expr {$side * $arrival / $end}]] left right
        lappend shapes [Box $left $y [expr {max($right - $left, 1)}] [expr {0.85 * $height}] [Fill $kind]]
        if {$height >= 6} {
            set is_left [expr {$left > $side - $right}]
            lappend shapes [Text [expr {$is_left ? $left - 4 : $right + 4}] [expr {$y + 0.75 * $height}] "[Shown $name] [regsub {^.*__} $cell {}]" \
                [format {font-size="%.1f" text-anchor="%s"} [expr {min(11, $height)}] [expr {$is_left ? "end" : "start"}]]]
        }
        lassign [list [expr {$y + $height}] $arrival] y last
    }
    lappend shapes [Box 0 $side $side 1 {fill="#444"}] [Text 0 [expr {$side + 16}] 0] \
        [Text $side [expr {$side + 16}] "arrival [format %.4g $end]" {text-anchor="end"}]
}

# The changed cells where they stand, and the worst path as a line.
proc ::lt::rebuffer::Die {path kinds} {
    namespace upvar ::lt::rebuffer side side kind_labels labels
    if {[set die [Ask outline {}]] eq ""} {
        return [list [Title "The design is not placed"] {*}[Legend [dict remove $labels moved]]]
    }
    lassign $die left bottom right top
    set scale [expr {1.0 * $side / max($right - $left, $top - $bottom, 1)}]
    set shapes [list [Title "Changed cells, and the worst path"] [Box 0 0 [expr {($right - $left) * $scale}] [expr {($top - $bottom) * $scale}] {fill="#fafafa" stroke="#444"}]]
    lassign {} legend points
    # The rarer kinds come last, and so lie on top.
    foreach kind {moved rewritten resized added} {
        set names [dict keys [dict filter $kinds value $kind]]
        foreach name $names {
            lassign [Ask outline {} $name] x0 y0 x1 y1
            lappend shapes [Box [expr {($x0 - $left) * $scale}] [expr {($top - $y1) * $scale}] [expr {max(1, ($x1 - $x0) * $scale)}] \
                [expr {max(1, ($y1 - $y0) * $scale)}] [Fill $kind]]
        }
        if {$names ne ""} {
            dict set legend $kind "[llength $names] [dict get $labels $kind]"
        }
    }
    foreach {name - -} $path {
        lassign [Ask outline {} $name] x0 y0 x1 y1
        lappend points [format %.1f,%.1f [expr {(0.5 * ($x0 + $x1) - $left) * $scale}] [expr {($top - 0.5 * ($y0 + $y1)) * $scale}]]
    }
    lappend shapes "<polyline points=\"$points\" fill=\"none\" stroke=\"#d22\" stroke-width=\"1.5\"/>" {*}[Legend $legend]
}

proc ::lt::rebuffer::WritePicture {file} {
    namespace upvar ::lt::rebuffer run run side side margin margin least_windows least_windows
    lassign [list [Ask worst_path {}]] path kinds panels
    set changes [Changes]
    foreach id [lsort -integer [dict keys $changes]] {
        if {[dict get $changes $id] ne "removed"} {
            dict set kinds [NameOf cell $id] [dict get $changes $id]
        }
    }
    set delay [expr {[::lt::shell::worst_slack] == Inf ? 1 : [::lt::shell::critical_delay] / [::lt::shell::time_unit]}]
    foreach check {setup hold} before $run(first_slacks) after [list [Ask endpoint_slacks {}] [Ask endpoint_hold_slacks {}]] least $least_windows {
        # It has every violation that is left, and for hold those that were there.
        set worst [lindex [lsort -real [concat 0 $after [expr {$check eq "hold" ? $before : ""}]]] 0]
        lappend panels [Histogram $check $before $after [format %.2g [expr {max($least * $delay, -1.2 * $worst, 1e-30)}]]]
    }
    set panel [expr {$side + 2 * $margin}]
    set lines [list "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 [expr {2 * $panel}] [expr {2 * $panel}]\" font-family=\"sans-serif\" font-size=\"13\">" \
        [Box 0 0 [expr {2 * $panel}] [expr {2 * $panel}] {fill="white"}]]
    foreach shapes [lappend panels [PathBars $path $kinds] [Die $path $kinds]] column {0 1 0 1} row {0 0 1 1} {
        lappend lines "<g transform=\"translate([expr {$column * $panel + $margin}] [expr {$row * $panel + $margin}])\">" {*}$shapes </g>
    }
    WriteLines $file [lappend lines </svg>]
}
