"""The export of one family, as a function that has its name and takes its axes."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, TWO_SIDED, decimal_text

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cells, requested_grid
from .._catalog.rules import rule_paragraphs
from .assembly import (
    Exported,
    FileHeader,
    LabelledRow,
    Pool,
    assemble,
    curve_pools,
    ranges_text,
    why_floats_fail,
)
from .common_factors import USUAL_C
from .contents import (
    FLOOR_WITHOUT_N,
    GOAL_AXES,
    MOST_PLACES,
    SEQUENTIAL_FAMILY,
    Contents,
    contents_of,
    label_of,
    plan_pools,
    plans_of,
    significant_figures,
)
from .languages import (
    DEFAULT_PREFIX,
    LANGUAGES,
    Argument,
    Language,
    arguments_of,
    identifier,
    parameters,
    rounded_up,
)

_LONGEST_ROW = 32
# Nearer to 1 than this, a float keeps hardly a figure of a share's complement.
_MOST_SINGLE_SHARE = Fraction("0.999999")


def export_family(
    family: ExactFamily,
    language_name: str,
    texts: Mapping[str, str],
    tolerance: float | None = None,
    prefix: str = DEFAULT_PREFIX,
    *,
    only_grid: bool = False,
    bad_mtbf: float | None = None,
) -> Exported:
    """The source file for these axes; the family's defaults stand for those left out."""
    language = LANGUAGES[language_name]
    is_sequential = family.name == SEQUENTIAL_FAMILY
    if bad_mtbf is not None and not is_sequential:
        raise InputError(f"--bad-mtbf is for the family {SEQUENTIAL_FAMILY}", remedy="leave it out")
    plans, decide_use = [], ""
    if is_sequential:
        plans = plans_of(requested_grid(family, texts), bad_mtbf)
        decide_use = _decide_use(bad_mtbf)
        texts = {"failures": f"0:{max(len(plan.accept) for plan in plans)}", **texts}
    if family.name == "percentile" and not only_grid and {"c", "p"}.isdisjoint(texts):
        texts = {**texts, "c": USUAL_C}
    # A sequential plan jumps from one design to another as its goal moves.
    contents = contents_of(family, texts, tolerance, only_grid or is_sequential)
    arguments = arguments_of(family, contents.grid, contents.span)
    rows = _rows(contents, language)
    pools, starts = _axis_pools(arguments)
    shrink = "name fewer values"
    if contents.span:
        pools += curve_pools(contents.curves)
        shrink += ", narrow the range, or raise --tolerance"
    else:
        pools.append(_value_pool(rows))
    if plans:
        pools += plan_pools(plans)
    name = identifier(family.name)
    file = assemble(
        "export-family",
        language,
        prefix,
        _header(family, contents, arguments, decide_use),
        pools,
        shrink,
        function=name,
        camel_name=re.sub(r"_(\w)", lambda letter: letter[1].upper(), name),
        caption=f"{family.words.caption}.",
        arguments=arguments,
        looked_up=[argument for argument in arguments if not argument.is_span],
        spanned=next((argument for argument in arguments if argument.is_span), None),
        two_sided=_ends_of_interval(family, arguments),
        parameters=parameters,
        starts=starts,
        is_probability=family.is_probability,
        rows=rows,
        curves=contents.curves,
        plans=plans,
        goals=[argument for argument in arguments if argument.name in GOAL_AXES],
    )
    return Exported(file.text, contents.remarks + file.remarks)


def _ends_of_interval(family: ExactFamily, arguments: Sequence[Argument]) -> Sequence[str]:
    """The two sides for which "two-sided" stands, if both are held."""
    held = {value for argument in arguments if argument.name == "side" for value in argument.values}
    if held >= set(TWO_SIDED):
        return TWO_SIDED
    if family.whole_interval and held >= {"lower", "upper"}:
        return "lower", "upper"
    return ()


def _rows(contents: Contents, language: Language) -> list[LabelledRow]:
    """The values in rows of equal length, each of which runs through the last axes."""
    if contents.span:
        return []
    leading, length = dict(contents.grid), 1
    while leading and length * len(leading[next(reversed(leading))]) <= _LONGEST_ROW:
        length *= len(leading.popitem()[1])
    if language.name == "python":
        # Python reads the values from text, where `float` knows "inf".
        items = [value or "-" for value in contents.values]
    else:
        items = [language.number(value) for value in contents.values]
    return [
        LabelledRow(label_of(cell, leading), items[row * length : (row + 1) * length])
        for row, cell in enumerate(cells(leading))
    ]


def _value_pool(rows: Sequence[LabelledRow]) -> Pool:
    pool = Pool("values", "The values, with the last argument varying fastest; NAN is no value.")
    for row in rows:
        pool.add(row.items, row.label)
    return pool


def _axis_pools(arguments: Sequence[Argument]) -> tuple[list[Pool], dict[str, int]]:
    """The values of the axes that C searches, and where each axis begins."""
    wholes = Pool("wholes", "The values of the axes that are counts.", is_whole=True)
    reals = Pool("reals", "The values of the axes that are real numbers.")
    starts = {}
    for argument in arguments:
        if not argument.is_span and not AXES[argument.name].words:
            pool = wholes if argument.kind == "whole" else reals
            starts[argument.name] = pool.add(argument.literals("c"), argument.name)
    return [pool for pool in (wholes, reals) if pool.length], starts


def _decide_use(bad_mtbf: float | None) -> str:
    unit = "in multiples of the bad MTBF"
    if bad_mtbf is not None:
        unit = f"in the unit in which the bad MTBF is {bad_mtbf:g}"
    return (
        f"`decide` applies this rule. Give it the total time on test, {unit}, and the failures so "
        "far. Ask at each failure and as time passes, and stop at the first answer that is not "
        "to continue."
    )


def _header(
    family: ExactFamily, contents: Contents, arguments: Sequence[Argument], decide_use: str
) -> FileHeader:
    words = family.words
    grid = {argument.name: list(argument.values) for argument in arguments}
    entry = f"The function {identifier(family.name)} gives one entry of this table."
    paragraphs = [
        f"{entry} {words.use}",
        *rule_paragraphs(family, grid),
        decide_use,
        words.guarantee,
    ]
    domain = [f"{each.name} ({AXES[each.name].meaning}): {_held(each)}" for each in arguments]
    errors = [f"asked for: {contents.tolerance:g}"]
    if contents.span:
        floor = "1/n" if "n" in contents.grid else f"{FLOOR_WITHOUT_N:g}"
        measure = f"|got - exact| / (|exact| + {floor})"
    else:
        measure = "|got - exact| / |exact|"
        paragraphs.append(
            f"Values are correctly rounded to {significant_figures(contents.tolerance)} "
            f"significant figures, or to {MOST_PLACES} decimal places if that is fewer."
        )
    errors.append(f"bound in double precision: {rounded_up(contents.double_error)}")
    if reason := _why_no_single_bound(contents, arguments):
        errors.append(f"in single precision there is no bound, because {reason}")
    else:
        errors.append(f"bound in single precision: {rounded_up(contents.single_error)}")
    return FileHeader(f"{words.caption}.", list(filter(None, paragraphs)), domain, measure, errors)


def _held(argument: Argument) -> str:
    if argument.is_span:
        low, high = map(decimal_text, argument.values)
        return f"any value from {low} to {high}"
    if AXES[argument.name].words:
        return ", ".join(map(AXES[argument.name].show, argument.values))
    return ranges_text(argument.values)


def _why_no_single_bound(contents: Contents, arguments: Sequence[Argument]) -> str | None:
    span = contents.span
    if span and span.is_share and span.high > _MOST_SINGLE_SHARE:
        return f"a float cannot hold {span.axis} = {decimal_text(span.high)} closely enough"
    # Beside a level stands 1, from which a float must tell it too.
    axes = {each.name: each.values for each in arguments if each.kind == "real"}
    axes |= {each.name: [*each.values, 1] for each in arguments if each.kind == "level"}
    return why_floats_fail(axes)
