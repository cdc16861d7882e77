"""One plain question at a time: what a row is, then each open role, then what no cell says."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._errors import InputError
from .._shell import command_line
from .builders import attempt
from .builders.parsed_table import MissingFlagsError, ParsedTable, counted
from .column import Column
from .data_table import DataTable
from .layouts import LAYOUTS, Candidate, Role, Slot
from .ranking import RankedReading, could_be, fixed_slots, likely_readings, weight_as
from .read_options import ALL, EACH_LAST, FIRST, LAST, NONE, flag_words
from .rules import DOUBT, NEVER
from .vocabulary import state_code

_ROWS_SHOWN, _CELL_WIDTH, _LINE_WIDTH, _MOST_CODES = 4, 19, 96, 30
_COUNTS = (Role.COUNT, Role.SURVIVORS, Role.FAILURES, Role.TESTED)


class Choice(NamedTuple):
    """An answer in words, and as flags with their values."""

    words: str
    flags: Mapping[str, str]

    @property
    def as_typed(self) -> str:
        """The flags on a command line."""
        return command_line(word for pair in self.flags.items() for word in flag_words(*pair))


class Question(NamedTuple):
    """The likeliest answers come first. `typed` stands for any value that the user gives."""

    text: str
    choices: list[Choice]
    typed: Choice | None = None

    @property
    def lines(self) -> list[str]:
        """The question, with the flags of each answer."""
        choices = [*self.choices, *filter(None, [self.typed])]
        width = max(len(choice.as_typed) for choice in choices)
        return [self.text, *(f"  {each.as_typed:{width}}  {each.words}" for each in choices)]


_SINCE_FIRST = Choice("not known: each unit's first row starts its time", {"since": FIRST})
_UNKNOWN_ENDS = [
    Choice("not known: the last date in the log", {"as_of": LAST}),
    Choice("not known, and not the same for all: each unit's own last row", {"as_of": EACH_LAST}),
]
_COUNTED = Question(
    "How are the failures counted?",
    [
        Choice("each row has those that are new since the row before", {"counted": "new"}),
        Choice("each row has all of them so far", {"counted": "so-far"}),
    ],
)
_WAYS_TO_READ_A_CELL = [
    Choice("leave out the rows with a blank", {"blanks": "skip"}),
    Choice("a blank count is 0", {"blanks": "zero"}),
    Choice("1,234.5 has a decimal point", {"decimal": "point"}),
    Choice("1.234,5 has a decimal comma", {"decimal": "comma"}),
]
_ONE_OF_A_FEW = {
    "dates": "In what order is a date written?",
    "downtime_unit": "In what unit is the downtime?",
}
_DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


def next_question(table: DataTable, every_role: bool = False) -> Question | None:
    """The first question that the flags leave open.

    A role is passed over if the rules leave it one answer, unless `every_role` is asked for.
    """
    likely: list[Candidate] = []
    with contextlib.suppress(InputError):
        likely = [each.reading for each in likely_readings(table)]
    return _next_question(table, likely, every_role)


def _next_question(table: DataTable, likely: list[Candidate], every_role: bool) -> Question | None:
    options = table.options
    layout = "list" if options.time == ALL else options.layout
    if layout is None:
        return _what_a_row_is(table, likely)
    if question := next(_open_roles(table, layout, likely, every_role), None):
        return question
    if layout == "running-totals" and options.counted is None:
        return _COUNTED
    reading, outcome = attempt(likely[0] if likely else likely_readings(table)[0].reading)
    if isinstance(outcome, MissingFlagsError):
        return missing_fact(reading, outcome)
    if isinstance(outcome, InputError):
        return _how_cells_are_written(reading, outcome)
    return None


def open_question(table: DataTable, ranked: list[RankedReading]) -> Question | None:
    """The next question, for a message that has a fault of its own to report."""
    with contextlib.suppress(InputError):
        return _next_question(table, [each.reading for each in ranked], every_role=False)
    return None


def question_lines(table: DataTable, question: Question | None) -> list[str]:
    """The first rows and the question, where nobody can be prompted."""
    return ["The file begins:", *first_rows(table), *(question.lines if question else [])]


def _can_fill(column: Column, slot: Slot, layout: str) -> bool:
    """Whether its cells are of the right kind, whatever its header suggests."""
    if could_be(column, slot.role):
        return True
    if slot.role in (Role.DATE, Role.END_DATE):
        # A log may be kept by a clock, or by the month.
        return layout == "log" and (column.numeric or column.holds_months)
    if slot.role is Role.STATUS:
        return 0 < len(column.codes) <= _MOST_CODES and (column.whole or not column.holds_times)
    if slot.role in (Role.UNIT, Role.LABEL):
        return column.recurs and not column.holds_dates
    if slot.role in _COUNTS:
        return column.whole
    return column.holds_times and slot.role is not Role.SERIAL


def _what_a_row_is(table: DataTable, likely: list[Candidate]) -> Question | None:
    layouts = [reading.layout for reading in likely]
    if (
        any(column.holds_dates for column in table.columns)
        and fixed_slots(table, "log") is not None
    ):
        layouts.append("log")
    for name, layout in LAYOUTS.items():
        fixed = fixed_slots(table, name)
        needed = [slot for slot in layout.slots if slot.required and slot.name not in (fixed or ())]
        able = [{c for c in table.free if _can_fill(c, slot, name)} for slot in needed]
        has_columns = all(able) and len(set().union(*able)) >= len(able)
        if not layout.slots:
            has_columns = all(column.holds_times for column in table.free)
        if fixed is not None and has_columns:
            layouts.append(name)
    choices = [Choice(LAYOUTS[name].meaning, {"layout": name}) for name in dict.fromkeys(layouts)]
    return Question("What is a row?", choices) if choices else None


def _open_roles(
    table: DataTable, layout: str, likely: list[Candidate], every_role: bool
) -> Iterator[Question]:
    fixed = fixed_slots(table, layout) or {}
    free = list(table.free)
    settled: dict[str, str] = {}
    for slot in sorted(LAYOUTS[layout].slots, key=lambda slot: not slot.required):
        flag = slot.flags[0]
        if slot.name in fixed or getattr(table.options, flag) is not None:
            continue
        able = [column for column in free if _can_fill(column, slot, layout)]
        able.sort(key=lambda column: weight_as(column, slot.role))
        heaviest = NEVER - 1
        if able and slot.required:
            heaviest = min(heaviest, weight_as(able[0], slot.role) + DOUBT)
        likeliest = [each.get(slot.name) for each in likely]
        fit = [
            c for c in able if every_role or c in likeliest or weight_as(c, slot.role) <= heaviest
        ]
        if slot.required and len(fit) == 1 and could_be(fit[0], slot.role):
            settled[flag] = table.reference(fit[0])
            free.remove(fit[0])
        elif fit or (slot.required and able):
            answers: list[Column | None] = [*able, *[None] * (not slot.required)]
            likeliest = [column for column in likeliest if column in answers]
            choices = [
                Choice(_described(column), settled | {flag: table.reference(column)})
                if column
                else Choice("none of them", settled | {flag: NONE})
                for column in dict.fromkeys(likeliest + answers)
            ]
            yield Question(f"Which column would {slot.role.value}?", choices)


def _described(column: Column) -> str:
    return f"{column}: {', '.join(map(_shown, list(dict.fromkeys(column.filled))[:3]))}"


def missing_fact(reading: Candidate, lack: MissingFlagsError) -> Question:
    """The question for the first fact that this reading needs and no cell gives."""
    flag, name = next(iter(lack.wanted.items()))
    if flag == "failed":
        status = reading["status"]
        rows = Counter(map(state_code, status.filled)).most_common(_MOST_CODES)
        codes = [Choice(f"{code!r}, in {counted(n, 'row')}", {flag: code}) for code, n in rows]
        several = Choice("several codes, between commas", {flag: name})
        return Question(f"Which codes under {status} mean failed?", codes, several)
    if flag in _ONE_OF_A_FEW:
        values = [Choice(_DATE_ORDERS.get(each, each), {flag: each}) for each in name.split("|")]
        return Question(_ONE_OF_A_FEW[flag], values)
    if flag == "lot_size":
        return Question("How many units were on test?", [], Choice("a number", {flag: name}))
    date = Choice("a date, such as 2024-06-30", {flag: name})
    if flag == "as_of":
        choices = _UNKNOWN_ENDS if reading.layout == "log" else []
        return Question("Until when were the units watched?", choices, date)
    starts = [
        Choice(f"each unit's own date under {column}", {flag: reading.table.reference(column)})
        for column in reading.unused
        if column.holds_dates
    ]
    return Question("When did watching begin?", [_SINCE_FIRST, *starts], date)


def _how_cells_are_written(reading: Candidate, fault: InputError) -> Question:
    """The flags that get past a fault, found by trying them. Raises the fault if none does."""
    choices = []
    for choice in _WAYS_TO_READ_A_CELL:
        (flag,) = choice.flags
        if getattr(reading.options, flag) is None:
            table = reading.table.with_options(**choice.flags)
            outcome = attempt(likely_readings(table)[0].reading).outcome
            if isinstance(outcome, ParsedTable | MissingFlagsError) or _is_elsewhere(
                outcome, fault
            ):
                choices.append(choice)
    repairs = reading.get("end") or reading.get("downtime")
    if reading.layout == "log" and repairs and fault.column == repairs.place + 1:
        words = f"leave {repairs} out, and take off no time for repairs"
        choices.append(Choice(words, {"downtime": NONE, "end": NONE}))
    if not choices:
        raise fault
    fault.remedy = None
    return Question(f"How is this to be read? {fault}", choices)


def _is_elsewhere(new: InputError, old: InputError) -> bool:
    """Whether a flag has led on to a fault further down, or from a cell to the whole column."""
    return old.line is not None and (new.line is None or new.line > old.line)


def first_rows(table: DataTable) -> list[str]:
    """The header and the first rows, in columns."""
    rows = [table.names] * bool(table.names) + [row for _, row in table.first_rows[:_ROWS_SHOWN]]
    rows = [list(map(_shown, cells[:_LINE_WIDTH])) for cells in rows]
    places = range(max(map(len, rows)))
    widths = [max(len(row[at]) for row in rows if at < len(row)) for at in places]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return [f"  {_shown(line, _LINE_WIDTH)}" for line in lines]


def _shown(text: str, width: int = _CELL_WIDTH) -> str:
    """Cut to a width, and with nothing that a terminal would obey."""
    if len(text) > width:
        text = text[: width - 3] + "..."
    return "".join(char if char.isprintable() else " " for char in text)
