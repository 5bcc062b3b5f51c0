"""lt::rebuffer beside OpenROAD's own commands, on placed designs.

A folder has `designs/NAME_PLATFORM/` with `placed.def.gz` and `constraints.sdc`, and
`platforms/PLATFORM/` with LEF files, Liberty files, a `setup.tcl` that sets the wire, and a
`routing.tcl` that calls `metals` of benches/chip.tcl.
"""

import gzip
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from designs import ROOT, package, run

Figures = dict[str, float]
QUICK_REPAIR = "repair_design; rsz::fully_rebuffer NULL"
REPAIR = f"{QUICK_REPAIR}; repair_timing -setup -repair_tns 100"
OURS = "leaftime -target 0"
# What all of the late that OpenROAD leaves is worth, in all of its power.
LATE_WORTHS = [0.01, 0.03, 0.1, 0.3, 1.0]
built_package = cache(package)


def find(folders: list[Path]) -> list[Path]:
    return sorted(p.parent for f in folders for p in f.resolve().glob("designs/*/placed.def.gz"))


def measure(design: Path, flow: str, routed: bool = True) -> Figures:
    platform = design.parents[1] / "platforms" / design.name.rpartition("_")[2]
    with tempfile.TemporaryDirectory() as scratch:
        placed, script = Path(scratch) / "placed.def", Path(scratch) / "flow.tcl"
        placed.write_bytes(gzip.decompress((design / "placed.def.gz").read_bytes()))
        values = {"platform": platform, "design": design, "def": placed, "flow": flow}
        lines = [f"set {key} {{{value}}}" for key, value in {**values, "routed": routed}.items()]
        lines += [f"load {{{built_package()}}} Leaftime", f"source {{{ROOT}/benches/chip.tcl}}"]
        script.write_text("\n".join(lines))
        said = run(ROOT / "packaging/openroad", script)
    return {key: float(value) for key, value in re.findall(r"^figure (\w+) (\S+)", said, re.M)}


def row(design: str, flow: str, own: Figures) -> dict[str, str]:
    return {
        "Design": design,
        "Flow": flow,
        "Delay": f"{own['delay']:,.4g}",
        "Late": f"{own['late']:,.{0 if own['late'] >= 100 else 1}f}",
        "Area": f"{own['area']:,.0f}",
        "Power, mW": f"{1e3 * own['power']:.4g}",
        "Broken limits": f"{own['broken']:,.0f}",
        "CPU, s": f"{own['cpu']:.1f}",
    }


def compare(design: Path) -> list[dict[str, str]]:
    flows = {"As placed": "", "OpenROAD": REPAIR, "leaftime": OURS}
    flows["`-rewrite 1`"] = f"{OURS} -rewrite 1"
    return [row(design.name, name, measure(design, flow)) for name, flow in flows.items()]


def on_one_core(design: Path, flows: list[str]) -> list[Figures]:
    """Runs flows at once, in turns on one core, so that a busy machine slows them all alike."""
    built_package()
    core = {min(os.sched_getaffinity(0))}
    with ThreadPoolExecutor(len(flows), initializer=lambda: os.sched_setaffinity(0, core)) as pool:
        return list(pool.map(lambda flow: measure(design, flow, routed=False), flows))


def ratios(design: Path) -> dict[str, str]:
    """Beside OpenROAD's quickest repair, and on two threads beside one."""
    flows = [QUICK_REPAIR, f"{OURS} -threads 1", f"{OURS} -threads 2"]
    theirs, ours = on_one_core(design, flows[:2])
    alone, threaded = (measure(design, flow, routed=False) for flow in flows[1:])
    return {
        "Design": design.name,
        "Cells": f"{ours['cells']:,.0f}",
        "CPU, s": f"{alone['cpu']:.1f}",
        "For 1,000 cells": f"{1e3 * alone['cpu'] / alone['cells']:.2f}",
        "CPU / OpenROAD's": f"{ours['cpu'] / theirs['cpu']:.2f}",
        "Memory / OpenROAD's": f"{ours['memory'] / theirs['memory']:.2f}",
        "Library on 1 thread / on 2": f"{alone['library'] / threaded['library']:.2f}",
    }


def trade_off(design: Path) -> dict[str, Figures]:
    """OpenROAD's repair without and with its power recovery, and then ours at a range of prices."""
    results = {
        "OpenROAD": measure(design, REPAIR),
        "With `-recover_power`": measure(design, f"{REPAIR}; repair_timing -recover_power 100"),
    }
    unit = results["OpenROAD"]["power"] / max(results["OpenROAD"]["late"], 1.0)
    for worth in LATE_WORTHS:
        flow = f"leaftime -cost {{dynamic 1 leakage 1 late {worth * unit:.3g}}}"
        results[f"leaftime, late at {worth * unit:.3g} W"] = measure(design, flow)
    return results
