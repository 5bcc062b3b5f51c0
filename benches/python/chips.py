"""lt::rebuffer beside OpenROAD's own commands, on placed designs with no buffers.

A folder has `designs/NAME_PLATFORM/` with `placed.def.gz` and `constraints.sdc`, and
`platforms/PLATFORM/` with LEF files, Liberty files and a `setup.tcl` that sets the wire.
"""

import gzip
import re
import tempfile
from pathlib import Path

from designs import package, run
from solvers import ROOT

Figures = dict[str, float]
FLOWS = {
    "As placed": "",
    "`repair_design`, `fully_rebuffer`": "repair_design; legalise; rsz::fully_rebuffer NULL",
    "OpenROAD's whole flow": (
        "repair_design; legalise; rsz::fully_rebuffer NULL; repair_timing -setup -repair_tns 100"
    ),
    "`repair_design`, `lt::rebuffer`": "repair_design; legalise; lt::rebuffer -target 0",
    "`lt::rebuffer -resize 1` alone": "lt::rebuffer -target 0 -resize 1",
}
SCRIPT = """
proc legalise {} {
    detailed_placement
    estimate_parasitics -placement
}
foreach file [lsort [glob $platform/*.lef]] {read_lef $file}
foreach file [lsort [glob $platform/*.lib*]] {read_liberty $file}
read_def $def
read_sdc $design/constraints.sdc
source $platform/setup.tcl
estimate_parasitics -placement
set seconds [expr {[lindex [time $flow] 0] / 1e6}]
legalise
puts "figure seconds $seconds"
puts "figure delay [expr {[get_property [lindex [all_clocks] 0] period] - [worst_slack -max]}]"
puts "figure late [expr {abs([total_negative_slack -max])}]"
puts "figure area [expr {1e12 * [rsz::design_area]}]"
puts "figure broken [expr {[sta::max_slew_violation_count] + [sta::max_capacitance_violation_count]
    + [sta::max_fanout_violation_count]}]"
"""


def find(folders: list[Path]) -> list[Path]:
    return sorted(p.parent for f in folders for p in f.resolve().glob("designs/*/placed.def.gz"))


def compare(design: Path) -> dict[str, Figures]:
    platform = design.parents[1] / "platforms" / design.name.rpartition("_")[2]
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        placed, script = Path(scratch) / "placed.def", Path(scratch) / "flow.tcl"
        placed.write_bytes(gzip.decompress((design / "placed.def.gz").read_bytes()))
        for name, flow in FLOWS.items():
            values = {"platform": platform, "design": design, "def": placed, "flow": flow}
            head = "".join(f"set {key} {{{value}}}\n" for key, value in values.items())
            script.write_text(f"load {{{package()}}} Leaftime\n{head}{SCRIPT}")
            said = run(ROOT / "packaging/openroad", script)
            found = re.findall(r"^figure (\w+) (\S+)", said, re.M)
            results[name] = {key: float(value) for key, value in found}
    return results


def rows(results: dict[str, dict[str, Figures]]) -> list[dict[str, str]]:
    return [
        {
            "Design": design if flow == "As placed" else "",
            "Flow": flow,
            "Delay": f"{own['delay']:,.5g}",
            "Late": f"{own['late']:,.{0 if own['late'] >= 100 else 1}f}",
            "Area": f"{own['area']:,.0f}",
            "Broken limits": f"{own['broken']:,.0f}",
            "Seconds": f"{own['seconds']:.1f}" if FLOWS[flow] else "",
        }
        for design, flows in results.items()
        for flow, own in flows.items()
    ]
