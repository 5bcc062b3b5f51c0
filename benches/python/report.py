"""Runs the benchmarks, and writes their tables and plots to a folder."""

import argparse
import csv
import math
import multiprocessing
import statistics
import subprocess
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import chips
import designs
import generate
import plots
from designs import ROOT
from solvers import Leaftime, confirm

Row = dict[str, str]
CP_SAT_SECONDS = 20.0


def bench(name: str, *arguments: Path) -> list[Row]:
    command = [
        "cargo",
        "bench",
        "-q",
        "--bench",
        name,
        "--",
        *(str(a.resolve()) for a in arguments),
    ]
    text = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    lines = [line for line in text.splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines, delimiter="\t"))


def table(title: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    body = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    return f"## {title}\n\n{body}\n"


def duration(seconds: float) -> str:
    scale, unit = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{seconds * scale:.3g} {unit}"


def memory(field: str) -> int:
    """A figure of this process, in bytes. That of getrusage would include its parent's."""
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def cp_sat_row(row: Row) -> Row:
    """CP-SAT on the instance of one of the fast engine's rows. It runs in a new process."""
    counts = {time: int(n) for time, n in enumerate(row["sinks_per_time"].split()) if int(n)}
    before = memory("VmRSS")
    agrees, seconds = confirm(6, counts, int(row["slack"]), CP_SAT_SECONDS)
    if agrees is False:
        raise ValueError(f"CP-SAT disagrees on {row['sinks']} sinks")
    peak = memory("VmHWM") - before
    slack = row["slack"] if agrees else "NaN"
    return {**row, "method": "cp-sat", "seconds": str(seconds), "bytes": str(peak), "slack": slack}


def scaling(out: Path) -> str:
    runs: dict[tuple[str, str], list[Row]] = {}
    for row in bench("scaling"):
        runs.setdefault((row["method"], row["sinks"]), []).append(row)
    rows = [min(same, key=lambda row: float(row["seconds"])) for same in runs.values()]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows += pool.map(cp_sat_row, [row for row in rows if row["method"] == "fast"], 1)
    found = {(row["method"], int(row["sinks"])): row for row in rows}
    plots.scaling(rows, out / "scaling.svg")

    def cell(method: str, sinks: int) -> str:
        row = found.get((method, sinks))
        if row is None or math.isnan(float(row["slack"])):
            return "" if row is None else "gave up"
        return f"{duration(float(row['seconds']))}, {int(row['bytes']) / 1e6:.1f} MB"

    def seconds(method: str, sinks: int) -> float:
        return float(found[method, sinks]["seconds"])

    methods = ["fast", "greedy-engine", "huffman", "paper-pruned", "cp-sat"]
    unplaced = [
        [
            f"{n:,}",
            *(cell(method, n) for method in methods),
            f"{seconds('fast', n) / seconds('greedy-engine', n):.2f}",
            int(found["fast", n]["slack"]) - int(found["huffman", n]["slack"]),
        ]
        for method, n in found
        if method == "fast"
    ]
    large = [
        [m, cell(m, 10**4), cell(m, n), f"{seconds(m, n) / seconds(m, 10**4):.1f}"]
        for m, n in found
        if n == 10**5 and m.startswith(("placed", "buffer"))
    ]
    threads = [[m, f"{n:,}", duration(seconds(m, n))] for m, n in found if m.startswith("threads")]
    header = ["Sinks", "Fast engine", "Greedy engine", "Greedy on a heap", "Algorithm 1", "CP-SAT"]
    return "\n".join(
        [
            table("Unplaced", [*header, "Fast / greedy engine", "Steps greedy loses"], unplaced),
            table("Large nets", ["Call", "10,000 sinks", "100,000 sinks", "Ratio"], large),
            table("Threads", ["Run", "Nets", "Time"], threads),
        ]
    )


def signatures(path: Path) -> list[object]:
    """A line is `name k slack limits...`, where `4..6*2` is two each of 4, 5 and 6."""
    leaftime, ratios, unsettled = Leaftime(), [], 0
    for line in filter(str.strip, path.read_text().splitlines()):
        _, k, _, *words = line.split()
        limits: list[int] = []
        for word in words:
            span, _, copies = word.partition("*")
            first, _, last = span.partition("..")
            limits += list(range(int(first), int(last or first) + 1)) * int(copies or 1)
        slack, _, ours = min(leaftime.solve(int(k), limits) for _ in range(3))
        agrees, theirs = confirm(int(k), Counter(limits), slack, CP_SAT_SECONDS)
        if agrees is False:
            raise ValueError(f"CP-SAT disagrees on: {line}")
        unsettled += agrees is None
        ratios.append(theirs / ours)
    return [path.name, len(ratios), f"{statistics.geometric_mean(ratios):,.0f}", unsettled]


def of_rows(title: str, rows: list[Row]) -> str:
    return table(title, list(rows[0]), (row.values() for row in rows))


def of_chips(found: list[Path]) -> str:
    return of_rows("After routing", [row for path in found for row in chips.compare(path)])


def of_speed(found: list[Path]) -> str:
    return of_rows("Time and memory", [chips.ratios(path) for path in found])


def of_power(found: list[Path], out: Path) -> str:
    results = {path.name: chips.trade_off(path) for path in found}
    plots.power(results, out / "power.svg")
    rows = [chips.row(name, *each) for name, own in results.items() for each in own.items()]
    return of_rows("Late against power", rows)


def of_nets(paths: list[Path], out: Path) -> str:
    curves = {path.stem: bench("placed", path) for path in paths}
    plots.wire(curves, out / "wire.svg")
    parts = [of_rows(f"Placed: {name}", rows) for name, rows in curves.items()]
    parts += [of_rows(f"Exact against greedy: {p.stem}", bench("buffering", p)) for p in paths]
    return "\n".join([*parts, of_rows("One net with real cells", bench("cells", *paths))])


def of_designs(folders: list[Path], liberty: Path) -> str:
    return of_rows("Unplaced designs", [r for f in folders for r in designs.compare(f, liberty)])


def of_signatures(paths: list[Path]) -> str:
    header = ["File", "Cases", "Times faster than CP-SAT", "CP-SAT gave up"]
    return table("Signatures", header, map(signatures, paths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    for name in ["chips", "designs", "nets", "signatures"]:
        parser.add_argument(f"--{name}", type=Path, nargs="*", help="by default, generated")
    parser.add_argument("--liberty", type=Path, default=designs.OSU018)
    parser.add_argument("--only", nargs="*", help="the parts to run")
    given = parser.parse_args()
    out = given.out.resolve()
    out.mkdir(parents=True, exist_ok=True)

    def placed(*lanes: int) -> list[Path]:
        return chips.find(given.chips) if given.chips else [generate.chip(out, n) for n in lanes]

    parts: dict[str, Callable[[], str]] = {
        "chips": lambda: of_chips(placed(1)),
        "speed": lambda: of_speed(placed(2, 14)),
        "power": lambda: of_power(placed(1), out),
        "designs": lambda: of_designs(given.designs or [generate.netlists(out)], given.liberty),
        "copies": lambda: of_rows("Copies side by side", designs.copies(generate.netlists(out))),
        "nets": lambda: of_nets(given.nets or [generate.nets(out)], out),
        "stops": lambda: of_rows("Stopping", bench("cells")),
        "scaling": lambda: scaling(out),
        "signatures": lambda: of_signatures(given.signatures or [generate.signatures(out)]),
    }
    if set(given.only or []) - set(parts):
        parser.error(f"the parts are: {' '.join(parts)}")
    for name in given.only or parts:
        text = parts[name]()
        (out / f"{name}.md").write_text(text)
        print(text, flush=True)


if __name__ == "__main__":
    main()
