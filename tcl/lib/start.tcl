# Runs last, when the package is loaded.

namespace eval ::lt::opensta {
    namespace export nets removable_cell cells driving_cells capacitance slacks
}
namespace eval ::lt::shell {
    namespace import -force ::lt::opensta::*
}

if {[::lt::shell::Has opensta]} {
    ::lt::opensta::Watch
}
