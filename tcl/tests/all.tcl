# Runs the *.test files that are named, or all, each in its own process. LEAFTIME_PACKAGE is the
# package's shared library.
set here [file dirname [info script]]
set scratch [exec mktemp -d]
set failed 0
foreach name [expr {[llength $argv] ? $argv : [lsort [glob -tails -directory $here *.test]]}] {
    # A file that crashes, or stops early, has failed too.
    set crashed [catch {exec [info nameofexecutable] $here/$name -tmpdir $scratch 2>@1} said]
    puts $said
    incr failed [expr {$crashed || ![regexp -line {^\S+\.test:\t.*\tFailed\t0$} $said]}]
}
file delete -force $scratch
exit $failed
