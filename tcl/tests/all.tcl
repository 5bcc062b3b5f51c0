# Runs every *.test file here, each in its own process. LEAFTIME_PACKAGE is leaftime.so.
set scratch [exec mktemp -d]
set failed 0
foreach file [lsort [glob -directory [file dirname [info script]] *.test]] {
    # A file that crashes, or stops early, has failed too.
    set crashed [catch {exec [info nameofexecutable] $file -tmpdir $scratch {*}$argv 2>@1} said]
    puts $said
    incr failed [expr {$crashed || ![regexp {\tFailed\t0$} $said]}]
}
file delete -force $scratch
exit $failed
