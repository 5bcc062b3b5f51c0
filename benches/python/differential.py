"""Holds the fast engine against CP-SAT on fresh random instances. Exits 1 on a disagreement."""

import argparse
import random
from collections import Counter

from solvers import Leaftime, confirm

KS = [2, 3, 4, 5, 6, 6, 7, 8, 10, 12, 16, 24]


def spread(rng: random.Random, k: int, sinks: int) -> list[int]:
    width = rng.choice([1, k, 3 * k, 8 * k])
    centres = [rng.randint(0, width) for _ in range(rng.choice([2, 5, sinks]))]
    return [rng.choice(centres) + rng.choice([0, 0, 1]) for _ in range(sinks)]


def tight(rng: random.Random, k: int, sinks: int) -> list[int]:
    """The leaves of a tree that wastes little, with a few limits moved by one."""
    leaves, skew = [0], rng.choice([0.0, 0.7, 0.95, 1.0])
    while len(leaves) < sinks:
        leaves.sort()
        depth = leaves.pop(rng.randrange(min(len(leaves), rng.choice([1, 3, sinks]))))
        split = 1 if rng.random() < skew else rng.randint(1, k - 1)
        leaves += [depth + split, depth + k - split]
    for _ in range(rng.randint(0, 3)):
        leaves[rng.randrange(sinks)] += rng.choice([-1, -1, 1])
    return leaves


def edge(rng: random.Random, k: int, sinks: int, leaftime: Leaftime) -> list[int]:
    """An instance one sink before or after the point where the optimum drops."""
    limits = spread(rng, k, sinks)
    slack = leaftime.solve(k, limits)[0]
    while leaftime.solve(k, limits)[0] == slack and len(limits) < 3 * sinks:
        limits.append(rng.choice(limits))
    return limits[: len(limits) - rng.randint(0, 1)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=5, help="for each CP-SAT call")
    arguments = parser.parse_args()
    rng, leaftime, tally = random.Random(arguments.seed), Leaftime(), Counter[str]()
    for index in range(arguments.count):
        k, sinks = rng.choice(KS), int(2 ** rng.uniform(1, 9))
        kind = ["spread", "tight", "edge"][index % 3]
        if kind == "edge":
            limits = edge(rng, k, sinks, leaftime)
        else:
            limits = (spread if kind == "spread" else tight)(rng, k, sinks)
        slack, bound, _ = leaftime.solve(k, limits)
        agrees = confirm(k, Counter(limits), slack, arguments.seconds)[0]
        verdict = {True: "agreed", False: "DISAGREED", None: "left open by CP-SAT"}[agrees]
        if slack != bound and agrees is not False:
            verdict = "left open by leaftime"
        tally[verdict] += 1
        if verdict != "agreed":
            print(f"{verdict}: {kind} k={k} slack={slack} {sorted(limits)}", flush=True)
    print(dict(tally))
    return int(tally["DISAGREED"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
