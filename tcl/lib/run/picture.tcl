# The picture of a run, as SVG: the endpoints' slacks before and after, and the changed cells.

namespace eval ::lt::rebuffer {
    # In pixels: the side of each of the two panels, and the margin around it.
    variable side 400
    variable margin 50
    variable bins 40
    variable colours {before #c9622b after #1f6fb2 added #1f6fb2 resized #e0a010}
}

proc ::lt::rebuffer::Text {x y text {more {}}} {
    format {<text x="%.1f" y="%.1f" %s>%s</text>} $x $y $more $text
}

proc ::lt::rebuffer::Box {x y width height style} {
    format {<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" %s/>} $x $y $width $height $style
}

# `series` is a dict from `before` and `after` to slacks.
proc ::lt::rebuffer::Histogram {series} {
    namespace upvar ::lt::rebuffer side side bins bins colours colours
    set all [lsort -real [concat 0 {*}[dict values $series]]]
    set low [lindex $all 0]
    set span [expr {max([lindex $all end] - $low, 1e-30)}]
    set most 1
    dict for {when slacks} $series {
        foreach slack $slacks {
            set most [expr {max($most, [incr counts($when,[expr {min(int(($slack - $low) / $span * $bins), $bins - 1)}])])}]
        }
    }
    set shapes [list [Text 0 -14 "Endpoints by setup slack"] [Text -4 10 $most {text-anchor="end"}] \
        [Text 0 [expr {$side + 16}] [format %.3g $low]] [Text $side [expr {$side + 16}] [format %.3g [lindex $all end]] {text-anchor="end"}]]
    foreach key [lsort [array names counts]] {
        lassign [split $key ,] when bin
        set height [expr {max(1.0, 1.0 * $side * $counts($key) / $most)}]
        lappend shapes [Box [expr {($bin + 0.5 * ($when eq "after")) * $side / $bins}] [expr {$side - $height}] \
            [expr {0.5 * $side / $bins}] $height "fill=\"[dict get $colours $when]\""]
    }
    set zero [expr {-$low / $span * $side}]
    lappend shapes [Box $zero 0 1 $side {fill="#444"}] [Text $zero [expr {$side + 32}] "slack 0" {text-anchor="middle"}]
    foreach when {before after} x {300 360} {
        lappend shapes [Text $x -14 $when "fill=\"[dict get $colours $when]\""]
    }
    return $shapes
}

# `die` is a box, and `cells` has `added` or `resized`, and a box, for each.
proc ::lt::rebuffer::Die {die cells} {
    namespace upvar ::lt::rebuffer side side colours colours
    if {$die eq ""} {
        return [list [Text 0 -14 "The design is not placed"]]
    }
    lassign $die left bottom right top
    set scale [expr {1.0 * $side / max($right - $left, $top - $bottom, 1)}]
    set shapes [list [Text 0 -14 "Changed cells"] [Box 0 0 [expr {($right - $left) * $scale}] [expr {($top - $bottom) * $scale}] {fill="#f4f4f4" stroke="#444"}]]
    foreach {kind box} $cells {
        lassign $box x0 y0 x1 y1
        lappend shapes [Box [expr {($x0 - $left) * $scale}] [expr {($top - $y1) * $scale}] [expr {max(1, ($x1 - $x0) * $scale)}] \
            [expr {max(1, ($y1 - $y0) * $scale)}] "fill=\"[dict get $colours $kind]\""]
    }
    foreach kind {added resized} x {290 345} {
        lappend shapes [Text $x -14 $kind "fill=\"[dict get $colours $kind]\""]
    }
    return $shapes
}

proc ::lt::rebuffer::WritePicture {path} {
    namespace upvar ::lt::rebuffer run run was was is is side side margin margin
    set die [Ask outline {}]
    set cells {}
    foreach key [expr {$die eq "" ? "" : [lsort -dictionary [array names is -regexp {^(cell|size),}]]}] {
        lassign [split $key ,] kind id
        if {$is($key) ne "" && $is($key) ne $was($key)} {
            lappend cells [expr {$kind eq "cell" ? "added" : "resized"}] [Ask outline {} [NameOf cell $id]]
        }
    }
    set panel [expr {$side + 2 * $margin}]
    WriteLines $path [list "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 [expr {2 * $panel}] $panel\" font-family=\"sans-serif\" font-size=\"13\">" \
        [Box 0 0 [expr {2 * $panel}] $panel {fill="white"}] "<g transform=\"translate($margin $margin)\">" \
        {*}[Histogram [dict create before $run(first_slacks) after [Ask endpoint_slacks {}]]] \
        "</g><g transform=\"translate([expr {$panel + $margin}] $margin)\">" {*}[Die $die $cells] </g></svg>]
}
