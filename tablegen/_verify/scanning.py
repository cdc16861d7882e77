"""One file among many: what became of it, whatever it holds, and the count of them all."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from twoexp_tables._errors import InputError
from twoexp_tables._lazy import with_advice

from .checker import NoKnownTableError
from .folders import may_hold_a_table
from .markers import MarkerError
from .mending import Mending, mend
from .verdicts import VERDICTS
from .verification import Verification, count_wrong, is_unchecked
from .verifier import OnlySampledError, VerifyRequest, verify_file


@dataclass
class ScannedFile:
    """A file has a `result`, or a `problem` that kept it from being read, or else no table."""

    name: str
    result: Verification | None = None
    mending: Mending | None = None
    problem: str = ""
    # Whether the problem fails the run even in a file that was only met in a folder.
    is_fatal: bool = False
    # The line and the count of values of each sizeable table that was not checked.
    passed_over: Sequence[tuple[int, int]] = ()
    # Whether only excerpts of it were searched.
    is_sampled: bool = False

    @property
    def mended(self) -> int:
        """How many of its wrong values can be, or have been, put right."""
        if not (self.result and self.mending):
            return 0
        return self.result.summary["wrong"] - len(self.mending.left)


def scan_file(name: str, request: VerifyRequest, to_mend: bool) -> ScannedFile:
    """Verify one file, and with `to_mend` work out its mending. Raises only our own faults."""
    try:
        if not may_hold_a_table(name, request.encoding):
            return ScannedFile(name)
        # A worker process does not inherit the command's filter.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            result = verify_file(name, request, among_many=True)
            mending = mend(result, request) if to_mend and result.summary["wrong"] else None
    except OnlySampledError:
        return ScannedFile(name, is_sampled=True)
    except NoKnownTableError as error:
        return ScannedFile(name, passed_over=error.passed_over)
    except OSError as error:
        return unopened(name, error)
    except InputError as error:
        is_fatal = isinstance(error, MarkerError) or not Path(name).exists()
        return ScannedFile(name, problem=str(error), is_fatal=is_fatal)
    except ModuleNotFoundError as error:
        return ScannedFile(name, problem=f"{name}: {with_advice(error)}")
    return ScannedFile(name, result, mending, passed_over=result._passed_over)


def unopened(name: str, error: OSError) -> ScannedFile:
    """A file or a folder that the system would not let us use."""
    return ScannedFile(name, problem=f"{name}: {error.strerror or error}", is_fatal=True)


def totals(files: Sequence[ScannedFile]) -> dict[str, int]:
    """The count of each verdict in all the files."""
    results = [each.result for each in files if each.result]
    return {verdict: sum(each.summary[verdict] for each in results) for verdict in VERDICTS}


def closing_line(files: Sequence[ScannedFile], mended_as: str) -> str:
    """The one count that ends a run. `mended_as` says what was done to the mended values."""
    results = [each.result for each in files if each.result]
    count = Counter(totals(files))
    for result in results:
        count.update(result.approximate_summary)
    line = (
        f"Checked {_counted(len(files), 'file')} and found tables in {len(results):,}: "
        f"{count['correct']} correct, {count['last_digit']} off in the last digit, "
        f"{sum(map(count_wrong, results))} wrong."
    )
    if mended := sum(each.mended for each in files):
        line += f" {mended_as} {mended} of them."
    if differences := sum(len(result.contradictions) for result in results):
        line += f" Found {_counted(differences, 'fault')} of a whole table, column or title."
    skipped = []
    if values := sum(is_unchecked(cell) for result in results for cell in result.cells):
        skipped.append(f"{_counted(values, 'value')} of known tables")
    if tables := sum(len(each.passed_over) for each in files):
        skipped.append(f"{_counted(tables, 'sizeable table')} of no known family")
    if sampled := sum(each.is_sampled for each in files):
        skipped.append(f"most of {_counted(sampled, 'large file')} of data")
    if skipped:
        line += f" Skipped {', and '.join(skipped)}; --verbose says where."
    if unread := sum(bool(each.problem) for each in files):
        line += f" Could not read {_counted(unread, 'file')}."
    return line


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
