"""Places a generated design, repairs it with OpenROAD and with leaftime, routes, and compares."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import chips
import generate


def main(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(2) as pool:
        building = pool.submit(chips.built_package)
        print("Building leaftime, and placing benches/core.v in OpenROAD", flush=True)
        design = generate.chip(out, lanes=1)
        building.result()
        print("Repairing and routing", flush=True)
        flows = {
            "As placed": "",
            "OpenROAD": chips.REPAIR,
            "leaftime": f"{chips.OURS} -picture {{{out}/picture.svg}}",
            "-cost power": f"{chips.OURS} -cost power",
        }
        results = pool.map(lambda flow: chips.measure(design, flow), flows.values())
        rows = [chips.row(design.name, *each) for each in zip(flows, results, strict=True)]
    print("\nAfter global routing. Times are in ns, and late is the total negative slack.")
    for line in [list(rows[0]), *(list(row.values()) for row in rows)]:
        print(f"{line[1]:12}" + "".join(f"{cell:>14}" for cell in line[2:]))
    print(f"\nThe slacks and the changed cells are drawn in {out}/picture.svg")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
