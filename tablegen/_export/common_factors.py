"""The export that names no family: percentiles, tolerance factors and MTBF factors in one file."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import SupportsFloat

import numpy as np

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, decimal_text, parse_axes, pivot_families
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Grid

from .._catalog.listing import EXACT_FAMILIES
from .assembly import (
    MAX_CURVES,
    Exported,
    FileHeader,
    LabelledCurve,
    LabelledRow,
    Pool,
    assemble,
    check_tolerance,
    curve_pools,
    ranges_text,
    why_floats_fail,
)
from .languages import DEFAULT_PREFIX, LANGUAGES, rounded_up
from .polynomials import (
    BOUND_MARGIN,
    SINGLE_ROUNDING,
    U_LOW,
    Curve,
    CurveDomain,
    fit_curve,
    range_ends,
)

AXIS_FLAGS = ("n", "m", "failures", "q", "confidence", "alpha", "c", "p", "content")
USUAL_C = "0,10"
_TARGETS = ("c", "p", "content")
_MOST_C, _MOST_CENSORED_C = 1e6, 1e4
_MAX_GAMMA_POINTS = 100_000
_SMALLEST_TAIL = Fraction(1, 10**6)
# What the library, against which the export is measured, may itself be off by.
_LIBRARY_ERROR = 1e-12
# Room beyond each end of the range of c, for the rounding of a caller's logarithm.
_C_ROOM = 1e-6
# The contents for which the header gives a bound in single precision, and the most it can be for.
_STATED_CONTENTS = (0.9, 0.99, 0.999, 0.9999, 0.99999)
_MOST_SINGLE_CONTENT = 0.999999
# A gamma point, a target, their product with m and the quotient are each rounded.
_GAMMA_SINGLE_ERROR = 5 * SINGLE_ROUNDING
_MTBF_USE = "An MTBF factor multiplies total time / failures, or total time if there were none."
_UNKNOWN_USE = (
    "With an unknown location, limit = smallest observation + factor * scale estimate. The scale "
    "estimate is the total time on test past the smallest observation, divided by the number of "
    "failures m. A percentile's limit falls above location + c * scale with probability q."
)
_KNOWN_USE = (
    "A known location has a function of its own: limit = location + factor * (total time on test "
    "past the location) / m."
)


@dataclass(frozen=True)
class _Request:
    """What the flags ask for. `sizes` are numbers of failures, of all the units unless censored."""

    grid: Grid
    sizes: list[int]
    failures: list[int]
    levels: list[Fraction]

    @property
    def is_censored(self) -> bool:
        return "m" in self.grid

    @property
    def shapes(self) -> list[int]:
        """A time-terminated test needs the gamma points of one more failure."""
        return sorted({count + more for count in self.failures for more in (0, 1)} - {0})

    def c_range(self, *roundings: Callable[[float], SupportsFloat]) -> tuple[float, float]:
        """The span of every c that the flags name, and of those values rounded in these ways."""
        targets: list[float] = []
        for name in _TARGETS:
            named = self.grid.get(name, [])
            values = [*named, *(float(to(float(x))) for to in roundings for x in named)]
            if name == "c":
                targets += map(float, values)
                continue
            shares = [Fraction(value) for value in values if value < 1]
            targets += map(pivot_families.hazard_at, shares)
            if name == "content":
                # A lower limit has that share above it.
                targets += [pivot_families.hazard_at(1 - share) for share in shares]
        return min(targets), max(targets)


def export_factors(
    language: str, texts: Mapping[str, str], tolerance: float, prefix: str = DEFAULT_PREFIX
) -> Exported:
    """The source file for these sizes, levels and range of c."""
    check_tolerance(tolerance)
    request = _request(texts)
    c_low, c_high = request.c_range()
    # A caller who passes a named end as a float, such as 0.999f, is still inside.
    least, most = request.c_range(float, np.float32)
    least, most = least * (1 - _C_ROOM), most * (1 + _C_ROOM)
    fitted = [
        fit_curve(m, float(q), CurveDomain(least, most, _most_units(request, m)), tolerance)
        for m in request.sizes
        for q in request.levels
    ]
    curves = [LabelledCurve(f"m = {curve.m}, q = {curve.q}", curve.pieces) for curve in fitted]
    gamma = [
        LabelledRow(f"shape {shape}", [_gamma_point(q, shape) for q in request.levels])
        for shape in request.shapes
    ]
    levels = [decimal_text(q) for q in request.levels]
    edges = [repr(-math.log(q)) for q in request.levels]
    shrink = "name fewer failures or levels"
    if curves:
        shrink = "name fewer sizes or levels, narrow the range of c, or raise --tolerance"
    return assemble(
        "export",
        LANGUAGES[language],
        prefix,
        _header(request, _errors(request, fitted, tolerance)),
        _pools(request, levels, edges, curves, gamma),
        shrink,
        sizes=[str(size) for size in request.sizes],
        failures=[str(count) for count in request.failures],
        shapes=[str(shape) for shape in request.shapes],
        levels=levels,
        edges=edges,
        gamma=gamma,
        curves=curves,
        most_units=AXES["n"].high if request.is_censored else None,
        c={"low": c_low, "high": c_high, "least": least, "most": most},
        u_low=U_LOW,
    )


def _request(texts: Mapping[str, str]) -> _Request:
    if others := [name for name in texts if name not in AXIS_FLAGS]:
        flag = AXES[others[0]].flag
        raise InputError(f"{flag} needs a family, as in `tablegen export FAMILY {flag} ...`")
    has_sizes = "n" in texts or "m" in texts
    defaults = {}
    if not any(name in texts for name in _TARGETS):
        defaults["c"] = USUAL_C
    if not has_sizes and {"q", "confidence", "alpha"}.isdisjoint(texts):
        defaults["confidence"] = EXACT_FAMILIES["mtbf"].defaults["confidence"]
    ends = {name: range_ends(text) for name, text in texts.items() if name in _TARGETS}
    grid = parse_axes({**defaults, **texts, **ends})
    sizes = sorted({*grid.get("n", []), *grid.get("m", [])})
    levels = _levels(grid)
    failures = set(grid.get("failures", []))
    if sizes:
        failures.update([0, 1, *sizes])
    if not failures or not levels or 1 in sizes:
        raise InputError(
            "give sizes from 2 with --n or --m, and levels with --q or --confidence; or give "
            "--failures for MTBF factors; or name a family"
        )
    request = _Request(grid, sizes, sorted(failures), levels)
    _check_limits(request)
    return request


def _levels(grid: Grid) -> list[Fraction]:
    confidences = grid.get("confidence", [])
    levels = sorted({*grid.get("q", []), *confidences, *(1 - each for each in confidences)})
    if levels and min(levels[0], 1 - levels[-1]) < _SMALLEST_TAIL:
        raise InputError("exported levels must be at least 1e-6 from 0 and 1")
    return levels


def _check_limits(request: _Request) -> None:
    for name, values, most in (
        ("sizes", request.sizes, MAX_CURVES),
        ("failures", request.failures, _MAX_GAMMA_POINTS),
    ):
        if (count := len(values) * len(request.levels)) > most:
            raise InputError(f"{name} times levels must be at most {most:,}, got {count:,}")
    low, high = request.c_range()
    if low < 0 or high > _MOST_C:
        raise InputError(f"an exported c must be from 0 to 1e6, got {low:g} to {high:g}")
    if request.is_censored and high > _MOST_CENSORED_C:
        raise InputError(
            f"with --m an exported c must be at most {_MOST_CENSORED_C:g}, got {high:g}"
        )


def _most_units(request: _Request, m: int) -> int:
    return int(AXES["n"].high) if request.is_censored else m


def _gamma_point(q: Fraction, shape: int) -> str:
    """The point with q above it, to a figure more than any tolerance needs."""
    point = SHIPPED_STORE.quantiles.gamma_at(1 - q, shape)
    return repr(float(f"{point:.13g}"))


def _pools(
    request: _Request,
    levels: list[str],
    edges: list[str],
    curves: Sequence[LabelledCurve],
    gamma: Sequence[LabelledRow],
) -> list[Pool]:
    pools = [Pool.of(levels, "levels", "The levels q.", in_flash=False)]
    if curves:
        about = "The numbers of failures that have curves."
        pools += [
            Pool.of(request.sizes, "sizes", about, is_whole=True, in_flash=False),
            Pool.of(edges, "edges", "-ln q for each level.", in_flash=False),
            *curve_pools(curves),
        ]
    else:
        pools.append(
            Pool.of(request.failures, "failures", "The counts of failures.", is_whole=True)
        )
    points = Pool("gamma", "For each shape, the gamma points with each level above them.")
    for row in gamma:
        points.add(row.items, row.label)
    return [*pools, Pool.of(request.shapes, "shapes", "The gamma shapes.", is_whole=True), points]


def _errors(request: _Request, curves: Sequence[Curve], tolerance: float) -> list[str]:
    measured = max((curve.double_error() for curve in curves), default=_LIBRARY_ERROR)
    if not measured + _LIBRARY_ERROR <= tolerance:
        raise InputError(
            f"the export's error is {measured:.1e}", remedy="ask for a larger tolerance"
        )
    double = min(BOUND_MARGIN * measured + _LIBRARY_ERROR, tolerance)
    lines = [f"asked for: {tolerance:g}", f"measured in double precision: {rounded_up(double)}"]
    if reason := why_floats_fail({"q": request.levels}):
        return [*lines, f"in single precision there is no bound, because {reason}"]
    if not curves:
        return [*lines, f"bound in single precision: {rounded_up(double + _GAMMA_SINGLE_ERROR)}"]
    return lines + _single_errors(request, curves, double)


def _single_errors(request: _Request, curves: Sequence[Curve], double: float) -> list[str]:
    """The bound for every call first, and then the smaller ones that most calls keep."""
    largest = float(max(request.grid.get("content", [0])))
    contents = list(_STATED_CONTENTS)
    if largest > contents[-1]:
        contents.append(min(largest, _MOST_SINGLE_CONTENT))
    added = np.max([curve.single_errors(contents) for curve in curves], axis=0)
    given_c, *bounds = (double + BOUND_MARGIN * max(each, _GAMMA_SINGLE_ERROR) for each in added)
    lines = [
        f"bound in single precision: {rounded_up(bounds[-1])}, "
        f"for any call whose content is from 0.5 to {contents[-1]}"
    ]
    stated = bounds[-1]
    for content, bound in reversed(list(zip(contents, bounds, strict=True))):
        if bound < stated / 2:
            lines.append(f"with a content up to {content}, that bound is {rounded_up(bound)}")
            stated = bound
    return [*lines, f"for calls that take no content, it is {rounded_up(given_c)}"]


def _header(request: _Request, errors: list[str]) -> FileHeader:
    levels = f"q: {', '.join(map(decimal_text, request.levels))}"
    failures = f"failures, for the MTBF or a known location: {ranges_text(request.failures)}"
    title = "Exact factors for exponential lifetimes."
    if not request.sizes:
        uses = [_MTBF_USE, _KNOWN_USE]
        return FileHeader(title, uses, [failures, levels], "|got - exact| / |exact|", errors)
    sizes = [f"n: {ranges_text(request.sizes)}, all failed"]
    if request.is_censored:
        sizes = [f"m: {ranges_text(request.sizes)}", f"n: m to {AXES['n'].high}"]
    c_low, c_high = request.c_range()
    domain = [*sizes, levels, f"c: {c_low} to {c_high}, continuous", failures]
    uses = [_UNKNOWN_USE, _KNOWN_USE, _MTBF_USE]
    return FileHeader(title, uses, domain, "|got - exact| / (|exact| + 1/n)", errors)
