"""Takes a generated design from its placement to global routes, with OpenROAD's repair and ours."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import chips
import generate
from designs import ROOT

# In ns. It is near the shortest that leaftime closes.
PERIOD = 4.25
COLUMNS = ["Setup, ns", "Hold, ns", "Broken limits", "Area", "Power, mW", "CPU, s", "Closed"]


def cells(own: chips.Figures) -> list[str]:
    is_closed = min(own["setup"], own["hold"]) >= 0 and not own["broken"]
    return [
        f"{own['setup']:+.3f}",
        f"{own['hold']:+.3f}",
        f"{own['broken']:.0f}",
        f"{own['area']:,.0f}",
        f"{1e3 * own['power']:.1f}",
        f"{own['spent']:.1f}",
        "yes" if is_closed else "no",
    ]


def main(out: Path) -> None:
    repairs = {"OpenROAD": "with_openroad"}
    for name, options in {"leaftime": "-resize 1", "with -rewrite": "-rewrite 1"}.items():
        folder = out / options.split()[0].lstrip("-")
        folder.mkdir(parents=True, exist_ok=True)
        repairs[name] = f"with_leaftime {{{options}}} {{{folder}}}"
    start = (
        f"source {{{ROOT}/benches/closing.tcl}};"
        f" create_clock -name clk -period {PERIOD} [get_ports clk]"
    )
    with ThreadPoolExecutor(2) as pool:
        building = pool.submit(chips.built_package)
        print("Building leaftime, and placing benches/core.v in OpenROAD", flush=True)
        design = generate.chip(out, lanes=1)
        building.result()
        print("Repairing after placement, after the clock tree and after routing", flush=True)
        flows = [f"{start}; close_with {{{repair}}}" for repair in repairs.values()]
        results = list(pool.map(lambda flow: chips.measure(design, flow, routed=False), flows))
    print(f"\nAfter global routing, with a clock of {PERIOD} ns:")
    for name, line in [("", COLUMNS), *zip(repairs, map(cells, results), strict=True)]:
        print(f"{name:14}" + "".join(f"{cell:>14}" for cell in line))
    print(f"\nEach stage's slacks, worst path and changed cells are drawn in {out}/*/*.svg")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
