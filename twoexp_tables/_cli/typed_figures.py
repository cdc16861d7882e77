"""Samples from figures that are typed in the command, with no file."""

import argparse
from dataclasses import fields, replace
from typing import NamedTuple

from .. import _arguments as arguments
from .._errors import InputError
from .._inference.comparisons import totals_sample
from .._inference.sample import FAILURE_CENSORED, Sample
from .._reading.read_options import ReadOptions, as_flag
from .._report.writers import Field
from .acceleration import typed_stress
from .options import Options
from .parser import Parser

SUMMARY = ("n", "m", "smallest", "scale", "total_time")
_TEMPERATURES = ("test_temperature", "use_temperature", "activation_energy")
# Each states a count or a time, so the figures would be wrong without it.
_FACTS_OF_A_FILE = (
    *("time", "failures", "survivors", "tested", "count", "downtime"),
    *("readouts", "stopped_at", "lot_size", "fleet_size"),
)
# Typed figures are rounded, so a total may miss its bounds by this share.
_ROUNDING = 1e-3


class TypedTotals(NamedTuple):
    """The failures and the total time of one test, and the words that gave them."""

    failures: int
    time: float
    text: str

    @classmethod
    def parse(cls, text: str) -> "TypedTotals":
        """Parse totals written as 8/6000."""
        failures, _, time = text.partition("/")
        try:
            return cls(int(failures), arguments.positive("time", float(time)), text)
        except ValueError:
            problem = f"{text!r} is not a count of failures over a total time, such as 8/6000"
            raise argparse.ArgumentTypeError(problem) from None


def add_summary(parser: Parser) -> None:
    """Add the summary statistics of one test."""
    add = parser.add_argument_group(
        "summary statistics, instead of a file",
        "With no FILE, --failures is the number of failures seen, which may be 0 (default: all "
        "units failed), and --time is the running time of all units together.",
    ).add_argument
    add("--units", dest="n", type=int, help="the units on test")
    add("--smallest", type=float, metavar="TIME", help="the first failure time")
    add(
        "--scale",
        type=float,
        help="instead of --time: the total time after the first failure, over the failures seen",
    )
    add("--m", type=int, help=argparse.SUPPRESS)
    add("--total-time", type=float, help=argparse.SUPPRESS)


def take_time_and_failures(options: Options) -> None:
    """With no file, these two flags are figures, as in the other commands, and name no column."""
    for name, figure, kind in (("time", "total_time", float), ("failures", "m", int)):
        if not options.was_given(name) or options.was_given(figure):
            continue
        text = getattr(options, name)
        try:
            options.take_as(name, figure, kind(text))
        except ValueError:
            raise InputError(f"with no FILE, --{name} must be a number, got {text!r}") from None


def summary_sample(options: Options) -> Sample:
    """The sample that the summary statistics give, under the stated scheme, in time in use."""
    _account_for_file_flags(options, "give only --units, --failures and --time")
    times = {name: getattr(options, name) for name in ("smallest", "scale", "total_time")}
    on_test = Sample.summary(options.n, options.m, **times)
    scheme = _scheme(on_test, options)
    factor = _factor(options)
    in_use = {name: time * factor for name, time in times.items() if time is not None}
    sample = Sample.summary(options.n, options.m, **in_use)
    if options.limit is not None:
        _check_limit(on_test, options)
    if not sample.failures:
        reason = "a test with no failures is always taken to have stopped at a set time"
        options.no_effect(reason, "scheme", "limit")
        return sample
    return replace(sample, scheme=scheme, limit=options.limit and options.limit * factor)


def _scheme(sample: Sample, options: Options) -> str:
    scheme: str | None = options.scheme
    if options.limit is not None:
        if scheme not in (None, "time-truncated"):
            raise InputError(f"--limit belongs to the scheme time-truncated, not {scheme}")
        return "time-truncated"
    if scheme in FAILURE_CENSORED and not sample.failures:
        raise InputError(
            f"--scheme {scheme} ends at a failure, but --m is 0", remedy="leave it out"
        )
    if scheme == "complete" and sample.failures < sample.n:
        raise InputError(
            "--scheme complete says that every unit failed, but --m is less than --n",
            remedy="use type2 if the test stopped at a failure, or else time-truncated",
        )
    if scheme == sample.scheme:
        options.no_effect("these statistics are taken to have that scheme already", "scheme")
    return scheme or sample.scheme


def _check_limit(sample: Sample, options: Options) -> None:
    """The survivors ran until the limit, and each failure came between the first and the limit."""
    n, m = sample.n, sample.failures
    limit = arguments.positive("--limit", options.limit)
    first = options.smallest or 0.0
    total = options.total_time or n * first + m * options.scale
    least, most = (n - m) * limit + m * first, n * limit
    if options.smallest is not None:
        most -= limit - first
    if first > limit or not least * (1 - _ROUNDING) <= total <= most * (1 + _ROUNDING):
        raise InputError(
            f"{n} units with {m} failures cannot run for {total:.15g} in all, if the test stopped "
            f"at {limit:.15g}",
            remedy="correct the figures; if failed units were replaced, use `twoexp mtbf`",
        )


def totals_samples(options: Options) -> list[Sample]:
    """The samples of --totals, under the stated scheme, in time in use."""
    _account_for_file_flags(options, "give each test as FAILURES/TIME after --totals")
    terminated = "failure"
    if options.scheme not in FAILURE_CENSORED:
        terminated = "time"
        options.no_effect("totals are taken to have stopped at a set time already", "scheme")
    elif not all(each.failures for each in options.totals):
        raise InputError(
            f"--scheme {options.scheme} ends at a failure, but a test here has none",
            remedy="leave it out",
        )
    factor = _factor(options)
    return [totals_sample(each.time * factor, each.failures, terminated) for each in options.totals]


def typed_fields(options: Options) -> list[Field]:
    """What was assumed of the typed figures."""
    found = []
    if stress := typed_stress(options):
        found.append(f"{stress}; all times are those in use")
    lacks_limit = options.scheme == "time-truncated" and options.limit is None
    if lacks_limit and getattr(options, "m", None):
        found.append("arbitrary censoring; exact limits need the time of stopping, as --limit")
    return [Field("Assumed", each) for each in found]


def _factor(options: Options) -> float:
    stress = typed_stress(options)
    return stress.factor if stress else 1.0


def _account_for_file_flags(options: Options, remedy: str) -> None:
    for name in filter(options.was_given, _FACTS_OF_A_FILE):
        raise InputError(f"{as_flag(name)} is about a file, and there is none", remedy=remedy)
    honoured = {"scheme", "limit", *_TEMPERATURES}
    others = [field.name for field in fields(ReadOptions) if field.name not in honoured]
    options.no_effect("there is no file to read", *others, "sheet", "page", "encoding")
