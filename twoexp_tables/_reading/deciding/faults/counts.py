"""What can be wrong with reading a table of counts as totals, lots or readouts."""

from ... import vocabulary as known
from ...candidates import Candidate
from ...columns import Column
from ...options import NONE
from .. import patterns, signs
from ..patterns import Rise
from .frequencies import is_one_rising_series, passed_over_survivors

_SYMBOLS_OF_FAILURES = frozenset({"r", "x", "nf"})
# A lot whose failures pass its size more often than this is no lot, but a fleet under repair.
_LEAST_SHARE_IN_ORDER = 0.7


def suggests_failures(column: Column, time: Column) -> bool:
    """Whether an unknown head is a symbol for failures, or a plural beside a total or a zero."""
    has_names = any(not (c.holds_times or c.holds_dates) for c in column.others)
    if column.name.lower() in _SYMBOLS_OF_FAILURES:
        # The removals of a progressive test come in order of time, with no labels.
        return has_names or not time.is_sorted
    is_plural = any(word.endswith("s") for word in column.words) and not signs.names_tested(column)
    return is_plural and (signs.names_a_total(time) or (has_names and "0" in column.codes))


def is_unnamed_failures(reading: Candidate) -> bool:
    """Whether only its whole numbers suggest that the column counts failures."""
    failures = reading["failures"]
    return not signs.names_failures(failures) and not suggests_failures(failures, reading.time)


def recurring_label(reading: Candidate) -> Column | None:
    """The label, if it names lots or fleets that have several rows."""
    return reading["label"] if reading.has("label") and reading["label"].recurs else None


def is_reread(reading: Candidate) -> bool:
    """Whether each lot's time rises from row to row, and its size never does."""
    if reading.has("label") and not reading["label"].recurs and not reading["label"].is_serial:
        return False
    lot = recurring_label(reading)
    changes = patterns.steps(reading.time, lot)
    never_grows = not reading.has("tested") or (patterns.steps(reading["tested"], lot) <= 0).all()
    return bool(changes.size and (changes > 0).all() and never_grows)


def says_reread(reading: Candidate) -> bool:
    """Whether a head, too, says that one lot is read again and again."""
    if not reading.has("tested"):
        return False
    is_named = reading.time.says(known.READOUT) or reading["tested"].says({"risk"})
    return (is_named or reading["failures"].says(known.CUMULATIVE)) and is_reread(reading)


def counts_so_far(reading: Candidate) -> Rise:
    """Whether the failures are a running total."""
    failures, lot = reading["failures"], recurring_label(reading)
    changes = patterns.steps(failures, lot)
    if not changes.size or (changes < 0).any():
        return Rise.NO
    if failures.says(known.CUMULATIVE) or patterns.summed_from(failures):
        return Rise.SURELY
    is_steady = not reading.has("tested") or not patterns.steps(reading["tested"], lot).any()
    return max(patterns.growth(failures, lot), Rise.PERHAPS) if is_steady else Rise.NO


def time_so_far(reading: Candidate) -> Rise:
    """Whether the time is a running total: of the whole file, or of something that recurs in it."""
    time = reading.time
    fleets = [None, *(c for c in time.others if signs.names_rows(c) and c.recurs)]
    return max(patterns.growth(time, fleet) for fleet in fleets)


def says_so_far(reading: Candidate) -> bool:
    """Whether a head speaks of a running total."""
    return any(c.says(known.CUMULATIVE | known.METER) for c in (reading.time, reading["failures"]))


def is_each_units_time(time: Column) -> bool:
    """Whether the time is that of each unit in a lot, by its head or its round values."""
    is_each = time.says(known.EACH | known.READOUT) or patterns.has_round_times(time)
    return is_each and not signs.names_a_total(time)


def are_ruled_out(reading: Candidate) -> bool:
    """Whether --count none says that each row is one unit."""
    is_stated = any(map(reading.choices.names_column, ("failures", "tested")))
    return reading.choices.count == NONE and not is_stated


def are_only_bits(reading: Candidate) -> bool:
    """Whether the failures could as well be a status, with the same result."""
    return reading["failures"].codes <= {"0", "1"} and not reading.has("tested")


def are_lives_and_their_sum(reading: Candidate) -> bool:
    """Whether the time or the failures are just the running sum of the other."""
    time, failures = reading.time, reading["failures"]
    return patterns.summed_from(time) is failures or patterns.summed_from(failures) is time


def passed_over_survivors_alone(reading: Candidate) -> Column | None:
    """A count of survivors, with no units on test that would hold them."""
    return None if reading.has("tested") else passed_over_survivors(reading)


def passed_over_total(reading: Candidate) -> Column | None:
    """A time that is named as a total, beside the one taken, which is not."""
    total = reading.first_unused(lambda c: signs.names_a_total(c) and signs.is_plainly_time(c))
    return None if signs.names_a_total(reading.time) else total


def _fits_lots(reading: Candidate) -> bool:
    share = patterns.share_in_order(reading["failures"], reading["tested"])
    return share >= (_LEAST_SHARE_IN_ORDER if signs.names_tested(reading["tested"]) else 1)


def overflows_lots(reading: Candidate) -> bool:
    """Whether more units fail than are on test, too often for a slip."""
    return not _fits_lots(reading)


def are_lots(reading: Candidate) -> bool:
    """Whether each unit on test ran for the row's time."""
    return reading.has("tested") and is_each_units_time(reading.time) and _fits_lots(reading)


def is_unlike_lots(reading: Candidate) -> bool:
    """Whether neither the head of the sizes nor round times suggest lots."""
    return not signs.names_tested(reading["tested"]) and not patterns.has_round_times(reading.time)


def is_total_over_units(reading: Candidate) -> bool:
    """The "cumulative hours" of a lot that is read again are those of each unit."""
    may_be_age = reading.has("tested") and reading.time.says(known.CUMULATIVE)
    return signs.names_a_total(reading.time) and not (may_be_age and reading.layout != "lots")


def is_surely_reread(reading: Candidate) -> bool:
    """Whether heads and numbers agree that one lot is read again and again."""
    return says_reread(reading) and not signs.names_a_total(reading.time)


def has_no_lot(reading: Candidate) -> bool:
    """With no size in the file, only one rising series can be the readouts of a lot."""
    return not reading.has("tested") and not is_one_rising_series(reading)


def time_is_running(reading: Candidate) -> bool:
    """Whether a head and the numbers agree that the time is a running total."""
    return says_so_far(reading) and time_so_far(reading) is Rise.SURELY


def failures_are_running(reading: Candidate) -> bool:
    """Whether the failures grow, and a head or their own steps say that they are all so far."""
    failures = reading["failures"]
    is_told = says_so_far(reading) or patterns.summed_from(failures) is not None
    is_sure = counts_so_far(reading) is Rise.SURELY and is_told
    return is_sure and (reading.layout == "readouts" or reading.table.row_count > 3)


def time_falls(reading: Candidate) -> bool:
    """Whether the time fails to grow within each fleet."""
    return not patterns.growth(reading.time, recurring_label(reading))


def time_only_grows(reading: Candidate) -> bool:
    """Whether no head speaks of a running total, and the rows are named as separate things."""
    is_series = is_one_rising_series(reading) and not reading.has("tested")
    return not says_so_far(reading) and not is_series


def time_grows_by_chance(reading: Candidate) -> bool:
    """Whether, besides, the rows are few, or are those of lots."""
    is_weak = reading.has("tested") or time_so_far(reading) is not Rise.SURELY
    return time_only_grows(reading) and is_weak


def never_restarts(reading: Candidate) -> bool:
    """Whether the time grows across all the fleets that the label would set apart."""
    return reading["label"].recurs and reading.time.is_sorted


def is_counted_otherwise(reading: Candidate) -> bool:
    """Whether the failures are surely new if taken as so far, or the other way round."""
    unlike = Rise.NO if reading.choices.counted == "so-far" else Rise.SURELY
    return counts_so_far(reading) is unlike


def failures_grow_by_chance(reading: Candidate) -> bool:
    """Whether failures are taken as so far on the evidence of a few rows."""
    return reading.choices.counted == "so-far" and counts_so_far(reading) is Rise.PERHAPS
