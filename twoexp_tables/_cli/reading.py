"""Reading a life-test file as the flags say, and telling how it was read."""

import sys
from dataclasses import fields, replace
from pathlib import Path

from .._documents.document import Document
from .._errors import InputError
from .._files import write_whole
from .._reading.builders.parsed_table import counted
from .._reading.doubts import UnsureError
from .._reading.questions import next_question, question_lines
from .._reading.read import Reading, open_table, read_table
from .._reading.read_options import ReadOptions
from .._reading.rows import RowAccount
from .._shell import command_line
from .options import Options
from .reading_dialogue import ask, mean_in_words

_LINES_SHOWN = 5


def open_document(path: str, options: Options) -> Document:
    """The file, with the flags of `add_source`."""
    document = Document(path, sheet=options.sheet, encoding=options.encoding, page=options.page)
    for flag, reason in document.idle_flags().items():
        options.no_effect(f"in {path}, {reason}", flag)
    return document


def read_file(
    path: str, options: Options, several: bool = False, stress: str | None = None
) -> Reading:
    """Read a life-test file. With a column of `stress`, times are split by it, not accelerated."""
    is_temperature = stress is not None and stress == options.test_temperature
    flags = dict(vars(options))
    flags |= {
        "group": tuple(options.group),
        "stress": stress,
        "stress_in_celsius": is_temperature,
        "several_samples": several,
    }
    accelerates = options.use_temperature is not None or options.activation_energy is not None
    if is_temperature:
        flags |= {"test_temperature": None, "use_temperature": None}
    elif accelerates and options.test_temperature is None:
        raise InputError("give --test-temperature too: a number, or the name of a column")
    read_options = ReadOptions(**{each.name: flags[each.name] for each in fields(ReadOptions)})
    reading = _read_or_ask(open_document(path, options), read_options, options)
    options.use(*(each.name for each in fields(ReadOptions)))
    for flag, reason in reading.idle.items():
        options.no_effect(f"in {path}, {reason}", flag)
    if options.location and reading.counts_from_entry:
        raise InputError("inspected units that entered late need a location of 0")
    if stress is None:
        return reading
    if is_temperature:
        use = f"--use-temperature {options.use_temperature:g}"
        return _with_flags(reading, ["--test-temperature", stress], use)
    return _with_flags(reading, ["--stress", stress], f"--use-stress {options.use_stress:g}")


def _read_or_ask(document: Document, flags: ReadOptions, options: Options) -> Reading:
    """Only a person at a terminal is prompted. Anyone else gets the question as an error."""
    streams = (sys.stdin, sys.stdout, sys.stderr)
    can_prompt = not options.json and all(each and each.isatty() for each in streams)
    with document.named_errors():
        table = open_table(document, flags)
        if options.ask and can_prompt:
            return ask(table, options.location)
        if options.ask and (question := next_question(table, every_role=True)):
            lines = ["add the flags of the answer.", *question_lines(table, question)]
            problem = "--ask cannot prompt in a pipe or with --json"
            raise InputError(problem, remedy="\n  ".join(lines))
        try:
            return read_table(table)
        except UnsureError as error:
            # With --strict a command is meant to run unattended.
            if not can_prompt or flags.strict:
                raise
            print(f"twoexp: {document.name}: {error.problem}.", file=sys.stderr)
            return ask(table, options.location, error)


def _with_flags(reading: Reading, named: list[str], use: str) -> Reading:
    """Every set of flags names the stress as the user did. The report adds the level in use."""
    doubts = []
    for doubt in reading.doubts:
        message = doubt.message
        if doubt.quotes_flags:
            message += f" {command_line(named)} {use}"
        doubts.append(replace(doubt, message=message, flags=doubt.flags + named))
    return replace(reading, flags=reading.flags + named, doubts=doubts)


def caveat(reading: Reading | None, group: str, location: float | None) -> str:
    """Under a doubt, the sentence that goes with the mean, and gives that of each other reading."""
    if reading is None or not reading.doubts:
        return ""
    others = [doubt for doubt in reading.doubts if group in doubt.samples]
    means = [mean_in_words(doubt.samples[group], location, doubt.unit) for doubt in others]
    sentence = "This depends on the reading of the file, which is in doubt"
    if not means:
        return f"{sentence}."
    sentence += f": read another way, the mean is {' or '.join(dict.fromkeys(means))}"
    if location is None:
        sentence += ", with a location of 0"
    return f"{sentence}."


def rows_in_words(rows: RowAccount) -> str:
    """Such as "9 rows read, 8 used; 1 skipped (line 7): a blank under 'hours'"."""
    parts = [f"{counted(rows.read, 'row')} read, {rows.used} used"]
    for reason, lines in rows.skipped.items():
        shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
        if len(lines) > _LINES_SHOWN:
            shown += " and more"
        parts.append(f"{len(lines)} skipped (line{'s' * (len(lines) > 1)} {shown}): {reason}")
    return "; ".join(parts)


def check_not_source(flag: str, target: Path, source: Path) -> None:
    """Refuse a file to be written, if it is the one that was given to be read."""
    if source.is_file() and target.exists() and target.samefile(source):
        raise InputError(
            f"{flag} would replace {target}, which holds the data", remedy="choose another name"
        )


def save_rows(reading: Reading, options: Options) -> None:
    """Write the file of --save-rows, if one was asked for."""
    if options.save_rows is None:
        return
    target = Path(options.save_rows)
    check_not_source("--save-rows", target, Path(options.file))
    write_whole(target, reading.rows_as_csv().encode(errors="backslashreplace"))


def reading_record(reading: Reading) -> dict[str, object]:
    """What was read and assumed, for JSON."""
    return {
        "source": reading.source,
        "columns": reading.columns,
        "assumed": reading.assumptions,
        "layout": reading.layout,
        "unit": reading.unit or None,
        "flags": reading.flags,
        "rows": {
            "read": reading.rows.read,
            "used": reading.rows.used,
            "skipped": [
                {"reason": reason, "count": len(lines), "lines": lines}
                for reason, lines in reading.rows.skipped.items()
            ],
        },
        "doubts": [{"message": each.message, "flags": each.flags} for each in reading.doubts],
    }
