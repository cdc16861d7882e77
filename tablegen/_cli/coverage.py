"""`tablegen coverage`."""

import argparse
from pathlib import Path
from typing import Any

from twoexp_tables._arguments import SIDES
from twoexp_tables._cli import add_axes, add_command
from twoexp_tables._errors import InputError
from twoexp_tables._families import suggestion
from twoexp_tables._files import shipped

from .._coverage import plot, simulate, studies
from .._coverage.methods import METHODS
from .._coverage.studies import DESIGN_AXES, FIGURES
from .._print.render import render
from .._toml import TomlTable
from .output import add_printing, check_output, chosen_format, emit, given_flags, page_width


def add_coverage(commands: Any) -> None:
    """The flags of `tablegen coverage`."""
    parser = add_command(
        commands,
        "coverage",
        coverage,
        "tablegen coverage --method gpq,mover --n 10 --m 5 --n2 15 --m2 8 --scale2 0.1,1",
        "tablegen coverage krishnamoorthy-xia",
        "tablegen coverage malekzadeh -o scenarios.csv --plot scenarios.png",
    )
    add = parser.add_argument
    add(
        "specification",
        nargs="?",
        metavar="SPEC",
        help="a TOML file of studies, or the name of a shipped one, such as one-sample",
    )
    add(
        "--method", metavar="LIST", help=f"the methods to try, between commas: {', '.join(METHODS)}"
    )
    add("--side", choices=SIDES, help="which limits to test (default: both together)")
    add(
        "--figures",
        metavar="LIST",
        help=f"what to measure (default coverage,width): {', '.join(FIGURES)}",
    )
    add("--runs", type=int, help="the simulated tests for each row (default 100000)")
    add("--seed", type=int, help="the seed of the random numbers (default 1)")
    add("--plot", metavar="OUT.png", help="draw each method's coverage and width")
    add("--quiet", action="store_true", help="show no progress")
    add_printing(parser)
    add_axes(parser, DESIGN_AXES.values())


def coverage(options: argparse.Namespace) -> None:
    """Simulate how often intervals hold the true value, and how wide they are."""
    output_format = chosen_format(options)
    if output_format == "xlsx":
        raise InputError("a study is not written as a workbook; write .csv")
    check_output(options.plot)
    flags = given_flags(options, ("method", "side", "figures", *studies.DESIGN_AXES))
    if bool(flags) == bool(options.specification):
        raise InputError("give either a specification, or --method and --n")
    if flags:
        section = TomlTable(flags, "the command line", studies.STUDY_KEYS)
        runs = 100_000 if options.runs is None else options.runs
        seed = 1 if options.seed is None else options.seed
        planned = [studies.study(section, runs, seed, Path())]
    else:
        planned = studies.read_studies(
            _study_file(options.specification), options.runs, options.seed
        )
    results = [simulate.simulate(study, not options.quiet) for study in planned]
    width = page_width(output_format)
    tables = [simulate.result_table(*pair, width) for pair in zip(planned, results, strict=True)]
    tables = simulate.with_common_fields(tables) if len(tables) > 1 else tables
    emit(options, render("table", output_format, options.template, tables=tables, table=tables[0]))
    if options.plot:
        plot.save_plot(results, options.plot)


def _study_file(name: str) -> Path:
    named = {path.stem: path for path in sorted(Path(shipped("data", "coverage")).glob("*.toml"))}
    if not Path(name).is_file() and name not in named:
        raise InputError(f"{name} is no file and no shipped study; {suggestion(name, named)}")
    return Path(name) if Path(name).is_file() else named[name]
