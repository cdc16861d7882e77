"""Turning down at a glance a block that can be none of our tables."""

import itertools
import re
from collections.abc import Sequence
from enum import Enum, auto

from ..._catalog.listing import EXACT_FAMILIES
from ..extract.data_blocks import DataBlock
from ..extract.printed_cells import spread_sample
from ..extract.row_kinds import are_fillers, are_levels
from ..terms import axes_named_by, header_facts, read_number, row_words
from ..tuning import Cap, Threshold


class Prospect(Enum):
    """How much of a search a block is worth."""

    NONE = auto()
    SLIGHT = auto()
    LIKELY = auto()


def prospect_of(block: DataBlock) -> Prospect:
    """What its labels, the text above it and the course of its values suggest."""
    if _has_our_labels(block) or looks_like_ours(block):
        return Prospect.LIKELY
    # The comments above a literal may be about any code before it.
    words = block.title if block.in_code else f"{block.title} {block.prose}"
    if _names_a_family(words):
        return Prospect.SLIGHT
    if _moves_like_ours(block) and (not block.in_code or _may_be_factors(block)):
        return Prospect.SLIGHT
    return Prospect.NONE


def looks_like_ours(block: DataBlock) -> bool:
    """Whether the text above it names one of our families, and its values move as theirs do."""
    return _names_a_family(f"{block.title} {block.prose}") and _moves_like_ours(block)


def _may_be_factors(block: DataBlock) -> bool:
    """Whether few values are negative, huge or tiny, and several have two digits or more."""
    cells = [cell for row in block.rows for cell in row.cells if "." in cell]
    values = spread_sample([cell for cell in cells if not are_fillers([cell])], Cap.SAMPLE)
    numbers = set(filter(None, (read_number(text, ".") for text in values)))
    low, high = Threshold.RANGE_OF_FACTORS
    foreign = sum(not low < number.value < high for number in numbers)
    telling = sum(len(str(abs(number.units)).rstrip("0")) > 1 for number in numbers)
    is_in_range = foreign <= Threshold.FOREIGN_VALUES * len(numbers)
    return is_in_range and telling >= Threshold.TELLING_VALUES


def _has_our_labels(block: DataBlock) -> bool:
    """Whether its headers or labels name our axes, levels or sides."""
    top = (row.cells[: Cap.LABEL_COLUMNS] for row in block.rows[: Cap.STEPS_SCREENED])
    for column in zip(*top, strict=False):
        if len(set(column)) > 1 and (are_levels([*column]) or row_words("", column[0])):
            return True
    headers = {
        header for form in (block, *block.alternatives) for row in form.headers for header in row
    }
    for header in itertools.islice(sorted(headers), Cap.COLUMNS_FOR_CLAIMS):
        facts = header_facts([header], ".")
        if axes_named_by(header) or are_levels([str(float(x)) for x in facts.numbers.values()]):
            return True
        if "side" in facts.words or any(axes_named_by(slot.label) for slot in facts.numbers):
            return True
    return bool(block.rows[0].settings or axes_named_by(block.label_name))


def _names_a_family(text: str) -> bool:
    keywords = "|".join(family.words.keywords for family in EXACT_FAMILIES.values())
    return bool(re.search(f"(?<![a-z])({keywords})", text.lower()))


def _moves_like_ours(block: DataBlock) -> bool:
    """Whether its values mostly move one way down a column."""
    for form in (block, *block.alternatives):
        rows = [row.cells[: Cap.COLUMNS_WITHOUT_LABELS] for row in form.rows]
        if _are_steady(list(itertools.zip_longest(*rows, fillvalue=""))):
            return True
        # A document's table may run across the page.
        if not block.in_code and _are_steady(rows[: Cap.STEPS_SCREENED]):
            return True
    return False


def _are_steady(lines: Sequence[Sequence[str]]) -> bool:
    """A misprint makes a turn, but not in every line of a small table."""
    courses = [rises for rises in map(_rises, lines) if len(rises) > 1]
    misprints = 1 if len(courses) == 1 else 0
    steady = sum(
        min(sum(rises), len(rises) - sum(rises)) <= max(Threshold.TURNS * len(rises), misprints)
        for rises in courses
    )
    return steady >= max(Threshold.STEADY_COLUMNS * len(courses), 1)


def _rises(texts: Sequence[str]) -> list[bool]:
    """For steps from all along a line of decimals, whether each goes up, unless it is level."""
    rises = []
    for step in spread_sample(list(itertools.pairwise(texts)), Cap.STEPS_SCREENED):
        before, after = (read_number(text, ".") for text in step)
        if before and after and after.places > 0 and after.value != before.value:
            rises.append(after.value > before.value)
    return rises
