"""lt::rebuffer beside ABC, on a folder of designs, each `NAME/NAME.v` with `NAME/NAME.sdc`.

ABC is told that a BUFX2 drives each input and that each output has a load of 20 fF. Every result
is timed by a fresh OpenSTA under the design's own constraints.
"""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
OSU018 = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
ABC_SIZED = "buffer -p; upsize; dnsize"
FLATTEN = "hierarchy -top top; flatten; splitnets; opt_clean -purge;"
ABC_FANOUTS = [2, 3, 4, 5, 6, 8, 10, 12, 16, 24]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def measure(liberty: Path, design: Path, netlist: Path) -> tuple[float, float]:
    """The arrival at the end of the worst path, and the area of all cells."""
    script = netlist.with_suffix(".tcl")
    script.write_text(
        f"read_liberty {{{liberty}}}\nread_verilog {{{netlist}}}\nlink_design {design.name}\n"
        f"read_sdc {{{design / design.name}.sdc}}\nreport_checks -digits 3\n"
    )
    arrival = re.search(r"(\S+)\s+data arrival time", run("sta", "-no_init", "-exit", script))
    commands = f'read_liberty -lib "{liberty}"; read_verilog "{netlist}"; stat -liberty {liberty}'
    area = re.search(r"Chip area for .*: (\S+)", run("yosys", "-p", commands))
    if not arrival or not area:
        raise RuntimeError(f"cannot measure {design.name}")
    return float(arrival[1]), float(area[1])


def unbuffered(liberty: Path, design: Path, out: Path) -> None:
    out.write_text((design / f"{design.name}.v").read_text())


def leaftime(options: list[str], liberty: Path, design: Path, out: Path) -> None:
    stem = design / design.name
    script = ROOT / "tcl/examples/rebuffer.sh"
    run(script, liberty, f"{stem}.v", design.name, f"{stem}.sdc", out, *options)


def abc(commands: str, liberty: Path, design: Path, out: Path) -> None:
    constraints = out.with_suffix(".constr")
    constraints.write_text("set_driving_cell BUFX2\nset_load 20\n")
    out.unlink(missing_ok=True)
    script = (
        f"read_lib -w {liberty}; read -m {design / design.name}.v; read_constr {constraints};"
        f" topo; {commands}; write_verilog {out}"
    )
    run("berkeley-abc", "-c", script)


def compare(folder: Path, liberty: Path) -> list[dict[str, str]]:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out.v"

        def result(
            method: Callable[[Path, Path, Path], None], design: Path
        ) -> tuple[float, float, float]:
            start = time.perf_counter()
            method(liberty, design, out)
            seconds = time.perf_counter() - start
            return *measure(liberty, design, out), seconds

        for design in sorted(path.parent for path in folder.resolve().glob("*/*.sdc")):
            swept = (result(partial(abc, f"buffer -p -N {n}"), design) for n in ABC_FANOUTS)
            results = {
                "Unbuffered": result(unbuffered, design),
                f"ABC `{ABC_SIZED}`": result(partial(abc, ABC_SIZED), design),
                "ABC, fastest `buffer -p -N`": min(swept),
                "`lt::rebuffer`": result(partial(leaftime, []), design),
                "`-engine greedy`": result(partial(leaftime, ["-engine", "greedy"]), design),
            }
            cells = {k: f"{d:.3f} / {a:,.0f} / {s:.1f} s" for k, (d, a, s) in results.items()}
            rows.append({"Design": design.name, **cells})
    return rows


def package() -> str:
    return run("make", "-s", "--no-print-directory", "-C", ROOT, "tcl-path").splitlines()[-1]


def copies(folder: Path) -> list[dict[str, str]]:
    """The time of `lt::rebuffer`, and the shell's peak memory, on one copy of a design and ten."""
    rows = []
    for design in sorted(path.parent for path in folder.glob("*/*.sdc")):
        source, figures = design / design.name, []
        text = source.with_suffix(".v").read_text()
        ports = re.findall(r"^  (input|output) (\w+);", text, re.M)
        for count in [1, 10]:
            lines = [f"{way} {name}_{i};" for way, name in ports for i in range(count)]
            names = [line.split()[-1][:-1] for line in lines]
            for i in range(count):
                pins = ", ".join(f".{name}({name}_{i})" for _, name in ports)
                lines.append(f"{design.name} copy{i} ({pins});")
            top, flat, script = (design / name for name in ["top.v", "flat.v", "copies.tcl"])
            top.write_text(f"{text}\nmodule top({', '.join(names)});{''.join(lines)} endmodule")
            run("yosys", "-q", "-p", f"read_verilog {top}; {FLATTEN} write_verilog -noattr {flat}")
            script.write_text(
                f"load {package()} Leaftime; read_liberty {OSU018}; read_verilog {flat}\n"
                f"link_design top; read_sdc {source}.sdc\n"
                "puts [time lt::rebuffer]; puts [read [open /proc/self/status]]; flush stdout\n"
            )
            said = run("sta", "-no_init", "-exit", script)
            found = re.search(r"(\d+) microseconds.*VmHWM:\s*(\d+)", said, re.S)
            if not found:
                raise RuntimeError(said)
            figures.append((int(found[1]) / 1e6, int(found[2]) / 1e3))
        (time_one, memory_one), (time_ten, memory_ten) = figures
        cells = [f"{seconds:.1f} s, {memory:.0f} MB" for seconds, memory in figures]
        ratios = f"{time_ten / time_one:.1f}, {memory_ten / memory_one:.1f}"
        rows.append({"Design": design.name, "One": cells[0], "Ten": cells[1], "Ratios": ratios})
    return rows
