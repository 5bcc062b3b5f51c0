"""The two solvers that are compared: leaftime through its C ABI, and CP-SAT."""

import ctypes
import os
import time
from collections.abc import Mapping, Sequence

from designs import ROOT
from ortools.sat.python import cp_model


class Leaftime:
    """Needs `cargo build --release`."""

    def __init__(self) -> None:
        target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
        self.library = ctypes.CDLL(str(target / "release" / "libleaftime.so"))
        self.library.lt_tree_slack.restype = ctypes.c_double
        self.library.lt_tree_slack_bound.restype = ctypes.c_double

    def solve(self, k: int, limits: Sequence[int]) -> tuple[int, int, float]:
        """The slack, the bound and the seconds of one solve on a new solver."""
        solver, tree = ctypes.c_void_p(), ctypes.c_void_p()
        times = (ctypes.c_double * len(limits))(*limits)
        if self.library.lt_solver_new(k, ctypes.byref(solver)):
            raise ValueError(f"no solver for k = {k}")
        count, out = ctypes.c_size_t(len(limits)), ctypes.byref(tree)
        start = time.perf_counter()
        status = self.library.lt_solve(solver, times, count, out)
        seconds = time.perf_counter() - start
        self.library.lt_free(solver)
        if status:
            raise ValueError(f"lt_solve gave status {status}")
        slack, bound = self.library.lt_tree_slack(tree), self.library.lt_tree_slack_bound(tree)
        self.library.lt_free(tree)
        return int(slack), int(bound), seconds


def realizable(
    k: int, counts: Mapping[int, int], slack: int, seconds: float
) -> tuple[bool | None, float]:
    """CP-SAT's answer on the level program, or None, and its time without building the model.

    `counts` has the number of sinks for each required time.
    """
    sinks = sum(counts.values())
    if min(counts) < slack:
        return False, 0.0
    model = cp_model.CpModel()
    last = max(counts) - slack
    splits = range(1, k // 2 + 1)
    branchings = {(t, i): model.new_int_var(0, sinks, "") for t in range(last) for i in splits}
    for t in range(last + 1):
        used = [branchings.get((t, i), 0) for i in splits]
        made = [branchings.get((t - edge, i), 0) for i in splits for edge in (i, k - i)]
        model.add(counts.get(t + slack, 0) + sum(used) <= int(t == 0) + sum(made))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # On these small programs, one worker with no presolve is the fastest setting that we found.
    solver.parameters.num_workers = 1
    solver.parameters.cp_model_presolve = False
    answers = {cp_model.OPTIMAL: True, cp_model.FEASIBLE: True, cp_model.INFEASIBLE: False}
    return answers.get(solver.solve(model)), solver.wall_time


def confirm(
    k: int, counts: Mapping[int, int], slack: int, seconds: float
) -> tuple[bool | None, float]:
    """Whether CP-SAT agrees that `slack` is the best, or None if it cannot tell, and its time.

    It is told the answer, and only has to decide that slack and the next.
    """
    reached, first = realizable(k, counts, slack, seconds)
    exceeded, second = realizable(k, counts, slack + 1, seconds)
    if reached is False or exceeded is True:
        return False, first + second
    return (None if reached is None or exceeded is None else True), first + second
