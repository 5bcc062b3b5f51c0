"""The main program that OpenROAD's wheel lacks: it runs the Tcl script that it is given."""

import ctypes
import importlib
import os
import sys


def main(script: str) -> None:
    openroad = importlib.import_module("openroad")
    technology = openroad.Tech()
    design = openroad.Design(technology)

    # Floorplanning expects the design among the interpreter's data. Only the timer, through two
    # C++ methods, knows the interpreter.
    native = ctypes.CDLL(importlib.import_module("_openroadpy").__file__)
    pointer = ctypes.c_void_p
    timer = ctypes.CFUNCTYPE(pointer)(("_ZN3sta3Sta3staEv", native))
    interpreter = ctypes.CFUNCTYPE(pointer, pointer)(("_ZN3sta3Sta9tclInterpEv", native))
    signature = ctypes.CFUNCTYPE(None, pointer, ctypes.c_char_p, pointer, pointer)
    signature(("Tcl_SetAssocData", native))(interpreter(timer()), b"design", None, int(design.this))

    design.evalTclString(
        f"set env(LEAFTIME_SCRIPT) [binary decode hex {os.fsencode(script).hex()}]"
    )
    design.evalTclString(
        "try {source $env(LEAFTIME_SCRIPT)} on error {} {puts stderr $errorInfo; exit 1}; exit 0"
    )


if __name__ == "__main__":
    main(sys.argv[1])
