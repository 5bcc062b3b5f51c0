"""Seeded input for the benchmarks, made under the output folder when none is given."""

import gzip
import random
import shutil
from pathlib import Path

from designs import OSU018, ROOT, run

# Each has its clock period in ns, and its Verilog.
CIRCUITS = {
    "rotator": (
        1.2,
        """(input [127:0] a, input [6:0] by, output [127:0] y);
        wire [255:0] twice = {a, a} >> by;
        assign y = twice[127:0];""",
    ),
    "multiplier": (
        3.5,
        """(input [19:0] a, b, output [39:0] y);
        assign y = a * b;""",
    ),
    "crossbar": (
        1.0,
        """(input [255:0] a, input [23:0] from, input [7:0] flip, output [255:0] y);
        for (genvar i = 0; i < 8; i = i + 1)
            assign y[32 * i +: 32] = a[32 * from[3 * i +: 3] +: 32] ^ {32{flip[i]}};""",
    ),
}
CONSTRAINTS = """create_clock -name clk -period {period}
set_input_delay 0 -clock clk [all_inputs]
set_output_delay 0 -clock clk [all_outputs]
set_driving_cell -lib_cell BUFX2 [all_inputs]
set_load 0.02 [all_outputs]
"""


def netlists(out: Path) -> Path:
    """The circuits on osu018's gates, with no buffers, and no buses: ABC cannot read wide ones."""
    for name, (period, body) in CIRCUITS.items():
        folder = out / "netlists" / name
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "rtl.v").write_text(f"module {name} {body}\nendmodule\n")
        (folder / f"{name}.sdc").write_text(CONSTRAINTS.format(period=period))
        script = (
            f"read_verilog -sv {folder}/rtl.v; synth -top {name};"
            f" abc -liberty {OSU018} -script +strash;dch;map;"
            " splitnets -ports -format __; opt_clean -purge;"
            f" write_verilog -noattr {folder}/{name}.v"
        )
        run("yosys", "-q", "-p", script)
    return out / "netlists"


def chip(out: Path, lanes: int) -> Path:
    """benches/core.v on osu018's gates with no buffers, placed by OpenROAD around one blockage."""
    platform, lef = out / "chips/platforms/osu018", OSU018.with_suffix(".lef")
    folder = out / f"chips/designs/core{lanes}_osu018"
    for made in (platform, folder):
        made.mkdir(parents=True, exist_ok=True)
    shutil.copy(lef, platform)
    # Clock tree synthesis needs a limit on slew in the library. This is that of core.sdc.
    limit = "default_max_transition : 1.0;"
    limited = OSU018.read_text().replace("nom_process", f"{limit} nom_process", 1)
    (platform / OSU018.name).write_text(limited)
    shutil.copy(ROOT / "tcl/tests/osu018.tcl", platform / "setup.tcl")
    shutil.copy(ROOT / "benches/osu018_routing.tcl", platform / "routing.tcl")
    shutil.copy(ROOT / "benches/core.sdc", folder / "constraints.sdc")
    netlist, placed = folder / "core.v", folder / "placed.def"
    script = (
        f"read_verilog -sv {ROOT}/benches/core.v; chparam -set LANES {lanes} core; synth -top core;"
        f" dfflibmap -liberty {OSU018}; abc -liberty {OSU018} -script +strash;dch;map; flatten;"
        f" splitnets; opt_clean -purge; write_verilog -noattr {netlist}"
    )
    run("yosys", "-q", "-p", script)
    files = [f"LEF={lef}", f"LIBERTY={OSU018}", f"NETLIST={netlist}", f"OUT={placed}"]
    run("env", *files, "TOP=core", ROOT / "packaging/openroad", ROOT / "tcl/tests/place.tcl")
    (folder / "placed.def.gz").write_bytes(gzip.compress(placed.read_bytes()))
    return folder


def nets(out: Path) -> Path:
    """Placed nets, most of them small, with about one sink in each 9 square micrometres."""
    dice, lines = random.Random(1), ["delays 27 0.5"]
    for net in range(1500):
        count = min(int(3 * dice.paretovariate(1.4)), 300)
        side, spread = 3 * count**0.5, dice.choice([20, 60, 200])
        lines.append(f"net n{net} {dice.uniform(0, side):.2f} {dice.uniform(0, side):.2f} 0")
        for sink in range(count):
            x, y, required = dice.uniform(0, side), dice.uniform(0, side), dice.uniform(0, spread)
            lines.append(f"sink s{sink} {x:.2f} {y:.2f} {100 + required:.1f} 0.6")
    (out / "random.nets").write_text("\n".join(lines) + "\n")
    return out / "random.nets"


def signatures(out: Path) -> Path:
    """Whole-number instances of 30 to 1,000 sinks. Their optima are left to be found."""
    dice, lines = random.Random(1), []
    for case in range(60):
        k, count = dice.choice([3, 4, 6, 8, 12, 16]), dice.choice([30, 100, 300, 1000])
        limits = " ".join(str(dice.randint(0, 4 * k)) for _ in range(count))
        lines.append(f"case{case} {k} ? {limits}")
    (out / "random.sig").write_text("\n".join(lines) + "\n")
    return out / "random.sig"
