"""The plots of docs/benchmarks.md."""

import math
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

Row = dict[str, str]
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "leaftime"})


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def scaling(rows: list[Row], path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    names = {
        "fast": "fast engine (optimal)",
        "greedy-engine": "greedy engine (not optimal)",
        "huffman": "greedy on a heap (not optimal)",
        "paper-pruned": "Algorithm 1",
        "cp-sat": "CP-SAT (told the answer; builds no tree)",
    }
    for method, name in names.items():
        own = [r for r in rows if r["method"] == method and not math.isnan(float(r["slack"]))]
        axes.loglog(
            [int(r["sinks"]) for r in own], [float(r["seconds"]) for r in own], "o-", label=name
        )
    axes.set(xlabel="sinks", ylabel="seconds")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    save(figure, path)


def wire(files: dict[str, list[Row]], path: Path) -> None:
    figure = Figure(figsize=(4.6 * len(files), 4), layout="constrained")
    names = {
        "leaftime": "leaftime, by margin",
        "prim-dijkstra": "Prim-Dijkstra, by alpha",
        "insertion": "greedy insertion, by xi",
    }
    for column, (title, rows) in enumerate(files.items(), 1):
        axes = figure.add_subplot(1, len(files), column)
        for method, name in names.items():
            own = [row for row in rows if row["method"] == method]
            lengths, losses = ([float(r[key]) for r in own] for key in ["over_mst", "mean_lost"])
            axes.plot(lengths, losses, "o-", markersize=4, label=name)
        axes.set(title=title, xlabel="length over the spanning tree", ylabel="mean slack lost")
        axes.grid(alpha=0.3)
        axes.legend()
    save(figure, path)


def power(results: dict[str, dict[str, dict[str, float]]], path: Path) -> None:
    figure = Figure(figsize=(4.6 * len(results), 4), layout="constrained")
    for column, (design, flows) in enumerate(results.items(), 1):
        axes = figure.add_subplot(1, len(results), column)
        points = {flow: (1e3 * own["power"], own["late"]) for flow, own in flows.items()}
        ours = [point for flow, point in points.items() if flow.startswith("leaftime")]
        axes.plot(*zip(*ours, strict=True), "o-", label="leaftime, by price")
        for (flow, point), marker in zip(points.items(), "s^", strict=False):
            axes.plot(*point, marker, markersize=8, label=flow.replace("`", ""))
        axes.set(title=design, xlabel="power, mW", ylabel="total negative slack")
        axes.grid(alpha=0.3)
        axes.legend()
    save(figure, path)
