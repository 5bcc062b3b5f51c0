# Runs last, when the package is loaded.

# So that lt::rebuffer can tell which procedures a user has replaced.
apply {{} {
    foreach name {cells driving_cells capacitance slacks} {
        set ::lt::own_bodies($name) [info body ::lt::shell::$name]
    }
}}

if {[info commands ::sta::network_is_linked] ne ""} {
    ::lt::opensta::Watch
}
