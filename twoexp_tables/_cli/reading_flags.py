"""The flags that say how to read a life-test file."""

from .. import _arguments as arguments
from .._reading.layouts import LAYOUTS
from .._reading.read_options import BLANKS, COUNTED, DATE_FORMS, DOWNTIME_UNITS, LAYOUT_NAMES
from .flags import add_source, add_temperatures, times
from .parser import Parser

_COLUMNS = {
    "--time": "the column of times, or of a log's dates; 'all' says that every cell is a time",
    "--status": "the column that says whether each unit failed or was still working",
    "--count": "how many units with the same time and status a row stands for",
    "--failures": "how many units failed, in a lot, at a readout or in a total time",
    "--survivors": "how many units left the test without failing, or a list of their times",
    "--tested": "how many units of a lot were on test",
    "--start": "the first of two times: an interval's start, an age at entry or a start date",
    "--end": "the second of two times; in a dated log, the date on which the repair ended",
    "--entry": "the age at which an inspected unit was first watched",
    "--unit": "names the machine in a repair log, or the lot in a table of readouts",
    "--downtime": "the length of each repair in a dated log, which is not running time",
}


def add_reading(parser: Parser) -> None:
    """How to read a life-test file, and the model to fit."""
    parser.add_argument(
        "--location",
        type=float,
        metavar="TIME",
        help="the time before which no unit can fail. Give 0 for the usual MTBF model, in which a "
        "new unit can fail at once. If left out, it is estimated from the failure times",
    )
    layouts = (f"  {name:<16}{layout.meaning}" for name, layout in LAYOUTS.items())
    parser.epilog = "\n".join(["layouts, with what a row is in each:", *layouts])
    _add_recording(parser)
    _add_columns(parser)
    _add_meanings(parser)
    _add_cells(parser)
    group = parser.add_argument_group("a test at a higher temperature than that of use")
    add_temperatures(group, str, "on test, in °C; or the COLUMN that holds it")


def _add_recording(parser: Parser) -> None:
    add = parser.add_argument_group("how the times were recorded").add_argument
    add(
        "--resolution",
        type=float,
        metavar="STEP",
        help="the times were rounded to this step; the limits are widened to allow for it",
    )
    add(
        "--rounded",
        choices=("nearest", "up", "down"),
        default="nearest",
        help="which way the times were rounded (default: nearest)",
    )
    add(
        "--readouts",
        type=times,
        metavar="TIMES",
        help="units were only inspected at these times, given between commas",
    )
    add("--scheme", choices=arguments.SCHEMES, help="how the test was stopped, if not as detected")
    add("--limit", type=float, metavar="TIME", help="the set time at which the test stopped")


def _add_columns(parser: Parser) -> None:
    add = parser.add_argument_group(
        "which column is which",
        "These are found if you leave them out. A COLUMN is a header, a number from 1, or none.",
    ).add_argument
    add(
        "--ask",
        action="store_true",
        help="ask what a row is and which column is which, even if the file seems clear",
    )
    add("--strict", action="store_true", help="stop with an error if the reading is in any doubt")
    add(
        "--layout",
        choices=LAYOUT_NAMES,
        metavar="NAME",
        help="the kind of record, from the list below",
    )
    for flag, meaning in _COLUMNS.items():
        add(flag, metavar="COLUMN", help=meaning)
    add(
        "--group",
        metavar="COLUMN",
        action="append",
        default=[],
        help="splits the file into samples, and may be repeated; none pools the levels of a stress",
    )


def _add_meanings(parser: Parser) -> None:
    add = parser.add_argument_group("what the file does not say").add_argument
    add("--failed", metavar="CODES", help="the status codes that mean failed, between commas")
    add(
        "--failed-before",
        metavar="CODES",
        help="the status codes that mean failed at some time before the one given",
    )
    add(
        "--stopped-at",
        metavar="TIME",
        help="rows with this time had not failed when the test stopped; none says that they had",
    )
    add(
        "--since",
        metavar="DATE|first|COLUMN",
        help="when a dated log began: one day, each unit's first row, or a column of start dates",
    )
    add(
        "--as-of",
        metavar="DATE",
        help="the day until which units ran; last ends a dated log at its last row, and "
        "each-last ends each machine at its own",
    )
    add(
        "--fleet-size",
        type=int,
        metavar="N",
        help="the machines that a repair log covers, with those that never failed",
    )
    add("--downtime-unit", choices=DOWNTIME_UNITS, help="the unit of the column of --downtime")
    add("--lot-size", type=int, metavar="N", help="the units in a lot that was read several times")
    add(
        "--counted",
        choices=COUNTED,
        help="beside running totals, whether a row has its new failures or all so far",
    )


def _add_cells(parser: Parser) -> None:
    group = parser.add_argument_group("how the cells are written")
    group.add_argument(
        "--dates",
        choices=DATE_FORMS,
        help="the order of day, month and year; ym is a log kept by the month, and serial is a "
        "spreadsheet's day numbers",
    )
    group.add_argument(
        "--blanks",
        choices=BLANKS,
        help="read a blank count as zero, or skip the rows with a blank number",
    )
    group.add_argument("--skip-rows", type=int, metavar="N", help="pass over the first N lines")
    add_source(group)
