"""Reading a table exactly as told, with no help from its numbers."""

from twoexp_tables._errors import InputError

from ..layout.words import meanings
from .options import Told
from .readings import Reading
from .search import numeric


def _is_whole(reading: Reading) -> bool:
    try:
        return bool(reading.cell(numeric(reading.arrangement)[0]))
    except ValueError:
        return False


def only_reading(readings: list[Reading], told: Told) -> Reading:
    """The one way to read the table as told."""
    assert told.family
    if not readings:
        raise InputError(
            f"its heads do not fit the axes {', '.join(told.family.axes)}; rename them"
        )
    whole = [reading for reading in readings if _is_whole(reading)]
    readings = whole or readings
    first = min(readings, key=lambda reading: reading.cost)
    readings = [reading for reading in readings if reading.cost <= first.cost + 0.25]
    for other in readings:
        for slot, use in other.uses.items():
            ours = first.uses.get(slot, use)
            differs = ours.axis != use.axis and {ours.axis, use.axis} != {"q", "confidence"}
            if (
                differs
                and not meanings(slot.label)
                and slot.source == "heads"
                and len(first.uses) == len(other.uses)
            ):
                raise InputError(
                    f"the heads could be {ours.axis} or {use.axis}; name their axis with "
                    "--columns, and give the others with --set"
                )
    cells = numeric(first.arrangement)
    labels = {
        cell.label
        for cell in cells
        if not cell.facts.words and not any(s.source == "heads" for s in cell.facts.numbers)
    }
    if labels and not told.value:
        # A column of whole numbers looks like an axis, but may be the one to check.
        unused = [slot for slot in cells[0].facts.numbers if slot not in first.uses]
        labels |= {s.label for s in unused if s.source == "rows" and not meanings(s.label)} - {""}
    if len(labels) > 1:
        raise InputError(f"any of {sorted(labels)} could hold the values; choose with --value")
    return first
