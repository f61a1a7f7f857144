"""Kimura (1992): interpolations for GI/G/s against the exact mean queue length.

Results have one row for each point and method. ``queue_length`` is NaN where a formula is invalid.
``error`` (a fraction) and ``log_ratio`` (of the value to exact) are NaN there and where exact is
out of reach.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from qcore._util.arrays import Floats
from qcore._util.progress import Progress
from qcore.analysis.sweeps.series import for_each
from qcore.approx.base_queues import Blocks
from qcore.approx.registry import METHODS, Method
from qcore.distributions import Distribution, Exponential, Gamma, Lognormal, Uniform, Weibull
from qcore.exact.markov import gims
from qcore.pages.gigs_interpolation.study.exact import Point, affordable, log_exact_wait

EXACT = "exact"
PAPER_METHODS = ("new_i", "new_ii", "page", "kimura86", "kimura91")
MAIN_METHODS = ("new_i", "new_ii", "allen_cunneen")
GRIDS: dict[str, tuple[float, ...]] = {
    "cs2": (0, 0.5, 0.75, 1, 1.5, 2.5, 4),
    "ca2": (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4),
    "rho": (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99),
    "servers": (1, 2, 3, 5, 7, 10, 15, 20, 30, 50),
}
# At cₛ² = 0 and 1 the interpolations are exact by construction, so the map leaves those out.
MAP_CA2 = (0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4)
MAP_CS2 = (0.35, 0.5, 0.75, 1.5, 2.5, 4)
# Sakasegawa's formula only imitates Allen–Cunneen, so where it wins a cell it does so by luck.
MAP_METHODS = tuple(key for key in METHODS if key not in ("recommended", "sakasegawa"))
# The queues on which a visitor's formula is tried. All are quick to solve exactly.
TRIALS = [
    Point(*values)
    for values in itertools.product(
        (1, 3, 10), (0.3, 0.5, 0.7, 0.9, 0.99), (0.25, 0.5, 1, 2, 4), (0, 0.5, 1, 4)
    )
]
# Seconds of estimated work.
POINT_BUDGET, SWEEP_BUDGET, MAP_BUDGET = 1.0, 0.5, 3.0

Row = dict[str, Any]  # building a DataFrame would take longer than the figure


@lru_cache(maxsize=512)
def _blocks(servers: int, rho: float, ca2: float) -> Blocks:
    return Blocks.of(*Point(servers, rho, ca2, 1).laws, servers, rho)


def rows_at(point: Point, methods: Iterable[Method], exact: bool) -> list[Row]:
    """Build the exact row (NaN unless ``exact``), then one for each method that applies."""
    laws = point.laws
    log_exact = log_exact_wait(point) if exact else math.nan
    log_rate, rows = math.log(point.servers * point.rho), []
    for method in (None, *(method for method in methods if method.scope.holds(*laws))):
        log_wait, valid = approximate_wait(point, method) if method else (log_exact, True)
        row = {
            "key": method.key if method else EXACT,
            "method": method.label if method else "Exact",
            "closed_form": bool(method and method.closed_form),
            "valid": valid,
            "queue_length": math.exp(log_wait + log_rate),
            "error": math.expm1(min(log_wait - log_exact, 700)),
            "log_ratio": log_wait - log_exact,
        }
        rows.append(row | {"point": point})
    return rows


@lru_cache(maxsize=4096)
def approximate_wait(point: Point, method: Method) -> tuple[float, bool]:
    """Return a method's log wait, and whether it is valid. Cached, as a drag repeats most."""
    wait = method.wait(_blocks(*point[:3]).with_laws(*point.laws))
    return (float(wait.log), True) if wait.valid and wait.log < 600 else (math.nan, False)


def in_reach(point: Point) -> bool:
    """Return whether the exact answer at the sliders' own point is quick enough to give."""
    return bool(affordable([point], POINT_BUDGET))


def compare(point: Point, keys: Iterable[str] = METHODS, own: Sequence[Method] = ()) -> list[Row]:
    """List the rows for exact, formula (1.1), those of ``keys`` that apply, and a visitor's own."""
    methods = [m for m in METHODS.values() if m.key in keys or m.key == "recommended"]
    return rows_at(point, [*methods, *own], in_reach(point))


def trials(method: Method, progress: Progress) -> tuple[Floats, Floats]:
    """Return the logarithms of the exact wait and of the method's, for each of ``TRIALS``."""

    def both(point: Point, _: Progress) -> tuple[float, float]:
        return log_exact_wait(point), approximate_wait(point, method)[0]

    exact, own = np.array(for_each(TRIALS, both, progress)).T
    return exact, own


def ranked(rows: list[Row]) -> list[Row]:
    """Sort rows by size of error, keeping the exact row first."""
    exact, *methods = rows
    return [exact, *sorted(methods, key=_miss)]


def _miss(row: Row) -> tuple[bool, float]:
    """Return a sort key: the relative error up to 50%, and past that the log of the ratio.

    Relative error alone would prefer a value a million times too low to one twice too high.
    """
    size = abs(row["error"])
    if math.isnan(size):
        return not row["valid"], math.inf
    return False, round(size if size <= 0.5 else 0.5 + abs(row["log_ratio"]), 8)


def sweep_rows(
    point: Point, against: str, keys: Iterable[str] = METHODS, own: Sequence[Method] = ()
) -> list[Row]:
    """Evaluate ``keys`` and ``own`` along one of the four parameters, through ``point``.

    Formula (1.1) is left out, since it is always New-I or New-II, and so is a method that
    applies only at a single point of the sweep.
    """
    values: list[Any] = sorted({*GRIDS[against], getattr(point, against)})
    points = [Point(**point._asdict() | {against: value}) for value in values]
    methods = [
        method
        for method in (*map(METHODS.__getitem__, keys), *own)
        if method.key != "recommended" and sum(method.scope.holds(*p.laws) for p in points) > 1
    ]
    solved = _solved(points, point)
    return [row for p in points for row in rows_at(p, methods, p in solved)]


def combination(point: Point) -> list[Row]:
    """Evaluate New-I and New-II on a fine grid of cₛ², and the exact values on a coarse one."""
    coarse = [point._replace(cs2=cs2) for cs2 in {*GRIDS["cs2"], point.cs2}]
    solved = _solved(coarse, point)
    fine = {point._replace(cs2=step / 20) for step in range(81)}
    methods = METHODS["new_i"], METHODS["new_ii"]
    return [
        row
        for p in sorted(fine.union(coarse))
        for row in rows_at(p, methods, p in solved)
        if row["key"] != EXACT or p in coarse
    ]


def _solved(points: Sequence[Point], current: Point) -> set[Point]:
    others = affordable([p for p in points if p != current], SWEEP_BUDGET)
    return others | {current} if in_reach(current) else others


def table5(ca2: float, cs2: float) -> tuple[str, ...]:
    """Return the keys of the methods that the paper's Table 5 recommends."""
    if ca2 < 1:
        return ("new_i", "kimura91") if cs2 < 1 else ("new_i",) if ca2 < 0.5 else ("page",)
    if ca2 == 1:
        return ("new_ii",)
    if ca2 < 2:
        return ("new_i", "new_ii") if cs2 < 1 else ("new_ii",)
    return ("new_i",)


def best_map(
    servers: int, rho: float, paper_only: bool, progress: Progress, own: Sequence[Method] = ()
) -> pd.DataFrame:
    """Find, for each cₐ² and cₛ², the method of least error and Table 5's better choice.

    A tie goes to Table 5. ``best`` is empty where exact is out of reach. ``own`` competes too,
    and has columns of its own.
    """
    methods = [*(METHODS[key] for key in (PAPER_METHODS if paper_only else MAP_METHODS)), *own]
    points = [Point(servers, rho, ca2, cs2) for ca2 in MAP_CA2 for cs2 in MAP_CS2]
    solved = affordable(points, MAP_BUDGET)

    def cell_at(point: Point, _: Progress) -> Row:
        rows = rows_at(point, methods, True) if point in solved else []
        choices = table5(point.ca2, point.cs2)
        ordered = sorted(rows[1:], key=lambda row: (_miss(row), row["key"] not in choices))
        advised = [row for row in ordered if row["key"] in choices]
        cell: Row = point._asdict()
        columns = [("best", ordered, ""), ("table5", advised, choices[0])]
        for name, found, absent in columns + [("own", rows[-1:], "")] * len(own):
            row = found[0] if found else {"key": absent, "error": math.nan, "log_ratio": math.nan}
            cell[name] = row["key"]
            cell |= {f"{name}_{measure}": row[measure] for measure in ("error", "log_ratio")}
        return cell

    return pd.DataFrame(for_each(points, cell_at, progress))


def arrival_shapes(ca2: float) -> dict[str, Distribution]:
    """Return distributions that share one mean and one cₐ², by key. None is there twice."""
    shapes = {"two_moment": Point(1, 0.5, ca2, 1).laws[0]}
    if ca2 != 1:  # at 1 the gamma and Weibull laws are exponential too
        if not (gamma := Gamma(mean=1, scv=ca2)).phases:
            shapes["gamma"] = gamma
        shapes["weibull"] = Weibull(mean=1, scv=ca2)
    shapes["lognormal"] = Lognormal(mean=1, scv=ca2)
    if ca2 <= 1 / 3:
        half_width = math.sqrt(3 * ca2)
        shapes["uniform"] = Uniform(low=1 - half_width, high=1 + half_width)
    return shapes


def shapes(servers: int, rho: float, ca2: float) -> pd.DataFrame:
    """Tabulate the exact GI/M/s queue length, and Page's ratio to it, by arrival shape and ρ.

    Page's formula sees only two moments, so it gives one value for every shape.
    """
    loads = np.array(sorted({*GRIDS["rho"], rho}))
    laws = arrival_shapes(ca2)
    blocks = Blocks.of(laws["two_moment"], Exponential(mean=1), servers, loads)
    log_page = METHODS["page"].wait(blocks).log
    frames = []
    for key, law in laws.items():
        log_wait = np.array([gims.log_gims_wait(law, servers, load) for load in loads.tolist()])
        length, page = servers * loads * np.exp([log_wait, log_page])
        frame = pd.DataFrame({"key": key, "rho": loads, "queue_length": length, "page": page})
        frames.append(frame.assign(page_ratio=np.exp(log_page - log_wait)))
    return pd.concat(frames, ignore_index=True)
