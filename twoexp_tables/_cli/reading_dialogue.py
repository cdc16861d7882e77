"""Asking on a terminal how to read a file. All of it goes to standard error."""

import sys

from .._errors import InputError
from .._inference.one_sample import fit_model
from .._inference.sample import MAX_UNITS, Sample, record_of
from .._reading.builders.parsed_table import counted
from .._reading.data_table import DataTable
from .._reading.doubts import UnsureError
from .._reading.questions import Question, first_rows, next_question
from .._reading.read import Reading, read_table
from .._report.figures import TOTAL_DIGITS, figure
from .._shell import command_line

_BACK = "back"
_GROUPS_SHOWN = 8


def ask(start: DataTable, location: float | None, unsure: UnsureError | None = None) -> Reading:
    """Ask until the user confirms a reading.

    The first round asks what the reader was `unsure` of. Any other asks about every role.
    """
    _say(f"{start.document.name} begins:", *first_rows(start))
    _say(f"Answer with a number, or with '{_BACK}' for the question before. Ctrl-C stops.")
    if unsure:
        table = _answered(start.with_options(**unsure.settled), every_role=False)
    else:
        table = _answered(start, every_role=True)
    while not _is_confirmed(reading := read_table(table), location):
        table = _answered(start, every_role=True)
    _say(f"To read it in this way again, pass: {command_line(reading.flags)}", "")
    return reading


def _answered(table: DataTable, every_role: bool) -> DataTable:
    """The table under the flags that the user's answers amount to."""
    asked: list[tuple[DataTable, Question]] = []
    question = next_question(table, every_role)
    while question:
        flags = _answer(question)
        if flags is None:
            table, question = asked.pop() if asked else (table, question)
            continue
        try:
            further = table.with_options(**flags)
            following = next_question(further, every_role)
        except InputError as error:
            _say(f"That does not work: {error}")
        else:
            asked.append((table, question))
            table, question = further, following
    return table


def _answer(question: Question) -> dict[str, object] | None:
    """The flags of the user's answer; None to go back."""
    typed = question.typed
    # Codes may be numbers themselves, so they are typed and not chosen by number.
    is_by_code = typed is not None and "failed" in typed.flags
    by_number = {}
    _say("", question.text)
    for number, choice in enumerate(question.choices, 1):
        if is_by_code:
            _say(f"      {choice.words}")
        else:
            _say(f"  {number:>2}  {choice.words}")
            by_number[str(number)] = choice
    ways = ["a number from the list"] * bool(by_number) + ["one code"] * is_by_code
    if typed:
        ways.append(typed.words)
    while (reply := _reply(f"Type {', or '.join(ways)}: ")) != _BACK:
        if reply in by_number:
            return dict(by_number[reply].flags)
        if typed and "lot_size" in typed.flags:
            if reply.isdecimal() and 1 <= float(reply) <= MAX_UNITS:
                return {"lot_size": int(reply)}
        elif typed and reply:
            return dict.fromkeys(typed.flags, reply)
    return None


def _is_confirmed(reading: Reading, location: float | None) -> bool:
    _say("")
    for name, sample in list(reading.samples.items())[:_GROUPS_SHOWN]:
        total = figure(record_of(sample).total_time(), reading.unit, digits=TOTAL_DIGITS)
        mean = mean_in_words(sample, location, reading.unit)
        figures = f"{counted(sample.failures, 'failure')} in a total time of {total}"
        _say(f"{repr(name) if name else 'That'} gives {figures}; the mean is {mean}.")
    _say(*(f"  Assumed: {each}" for each in reading.assumptions))
    _say(*(f"  Doubt: {doubt.message}" for doubt in reading.doubts))
    while (reply := _reply("Is that right? (yes or no) ").lower()) not in ("y", "yes", "n", "no"):
        pass
    return reply.startswith("y")


def mean_in_words(sample: Sample, location: float | None, unit: str) -> str:
    """The estimate of the mean life, at a location of 0 unless one is given."""
    if not sample.failures:
        return "unknown, as no unit failed"
    try:
        return figure(fit_model(sample, location or 0.0).mean_interval().estimate, unit)
    except InputError as error:
        return f"unknown, as {error.problem}"


def _say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def _reply(prompt: str) -> str:
    try:
        print(prompt, end="", file=sys.stderr, flush=True)
        line = sys.stdin.readline()
    except KeyboardInterrupt:
        _say("")
        raise
    if not line:
        _say("")
        raise InputError("the questions were left unanswered", remedy="nothing was computed")
    return line.strip()
