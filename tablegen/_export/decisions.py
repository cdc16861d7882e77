"""The sequential plans that an exported `decide` follows."""

from collections.abc import Sequence
from typing import NamedTuple

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._types import Cell, Grid

from .._catalog.listing import cell_count, cells
from .contents import label_of
from .storage import Pool

FAMILY = "sequential-plan"
GOAL_AXES = ("discrimination", "producer_risk", "consumer_risk")
_MAX_PLANS = 100
# Every time stays within the range of a float.
_LEAST_MTBF, _MOST_MTBF = 1e-20, 1e20


class Plan(NamedTuple):
    """Total times by count of failures, as they are written. A reject time of 0 is "never"."""

    label: str
    accept: list[str]
    reject: list[str]


def plans_of(grid: Grid, bad_mtbf: float | None) -> list[Plan]:
    """The whole plan for each goal of the grid, whichever failures the grid names."""
    bad_mtbf = 1.0 if bad_mtbf is None else bad_mtbf
    if not _LEAST_MTBF <= bad_mtbf <= _MOST_MTBF:
        raise InputError(f"--bad-mtbf must be from 1e-20 to 1e20, got {bad_mtbf:g}")
    goals, plans = {name: sorted(grid[name]) for name in GOAL_AXES}, []
    if (count := cell_count(goals)) > _MAX_PLANS:
        raise InputError(f"{count:,} plans were asked for, past the limit of {_MAX_PLANS}")
    for goal in cells(goals):
        plan = tt.plan_sequential(float(goal["discrimination"]), 1, *_risks(goal))
        accept, reject = (_scaled(times, bad_mtbf) for times in (plan.accept, plan.reject[:-1]))
        plans.append(Plan(label_of(goal, goals), accept, reject))
    return plans


def _risks(goal: Cell) -> tuple[float, float]:
    return float(goal["producer_risk"]), float(goal["consumer_risk"])


def _scaled(times: Sequence[float], bad_mtbf: float) -> list[str]:
    """As `plan_sequential` scales them, so that a time on a boundary is decided alike."""
    return [repr(float(f"{time * bad_mtbf:.15g}")) for time in times]


def plan_pools(plans: Sequence[Plan]) -> list[Pool]:
    """The times of all the plans, and where each plan begins."""
    accept = Pool("accept_times", "The accept times of each plan, from 0 failures up.")
    reject = Pool("reject_times", "Its reject times; 0 means that it cannot reject.")
    starts = [accept.add(plan.accept, plan.label) for plan in plans]
    for plan in plans:
        reject.add(plan.reject, plan.label)
    about = "Where the times of each plan begin."
    return [accept, reject, Pool.of([*starts, accept.length], "plans", about, is_whole=True)]
