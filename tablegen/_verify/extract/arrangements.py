"""The ways a block may be arranged: which columns label the rows, and how the headers span."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from twoexp_tables._documents import plain_number

from ..terms import POSITION, ROLE, LocatedText, axes_named_by, header_facts, words_in
from ..tuning import Cap, Cost, Threshold
from .data_blocks import DataBlock, DataRow
from .printed_cells import (
    Arrangement,
    CellCollector,
    ColumnHeaders,
    counts_again,
    is_mostly_words,
    looks_like_labels,
)
from .row_kinds import are_fillers, are_levels, looks_numeric


def arrangements(block: DataBlock, mark: str | None, value: str | None) -> list[Arrangement]:
    """A block's plausible arrangements, the likeliest first. `value` names the column to check."""
    found = []
    for rank, form in enumerate([block, *block.alternatives]):
        counted = list(counted_forms(form))
        for each in counted:
            found += _arrangements_of(each, mark, value, Cost.OTHER_FORM * rank)
        if not (counted and block.in_code):
            cost = Cost.OTHER_FORM * (rank + bool(counted))
            found += _arrangements_of(form, mark, value, cost)
    return sorted(found, key=lambda arrangement: arrangement.cost)


def _arrangements_of(
    block: DataBlock, mark: str | None, value: str | None, cost: float
) -> list[Arrangement]:
    sound = [row.cells for row in block.rows if not row.fault]
    if not sound:
        return []
    lengths = [len(cells) for cells in sound]
    width = max(set(lengths), key=lambda size: (lengths.count(size), size))
    if not block.spaced:
        width = max([*lengths, *(min(len(row), 2 * max(lengths)) for row in block.headers)])
    full = [cells for cells in sound if len(cells) == width or not block.spaced]
    data = [
        [cells[place] for cells in full if cells[place:] and cells[place]] for place in range(width)
    ]
    found = []
    for label_columns, label_cost in _label_column_choices(block, data):
        for columns, span_cost in _spannings(block, width, label_columns):
            for place, each in enumerate([mark] if mark else _marks(data)):
                arrangement = Arrangement(
                    block, cost + label_cost + span_cost + Cost.OTHER_DECIMAL_MARK * place, each
                )
                CellCollector(arrangement, columns, label_columns, data, value).fill()
                if any(cell.number and not cell.fault for cell in arrangement.cells):
                    found.append(arrangement)
    return found


def _marks(data: list[list[str]]) -> list[str]:
    """The marks that the numbers allow. In 3,061 or 3.061 either may be the decimal one."""
    numbers = [
        part
        for cells in data
        for cell in cells[: Cap.CELLS_FOR_DECIMAL_MARK]
        for part in re.findall(r"[\d.,]*\d", cell)
    ]
    votes = {
        mark: sum(plain_number(number, other) is None for number in numbers if mark in number)
        for mark, other in (".,", ",.")
    }
    if votes["."] != votes[","]:
        return [max(votes, key=votes.__getitem__)]
    seen = sorted(".,", key=lambda mark: -sum(mark in number for number in numbers))
    if any(seen[0] in number for number in numbers):
        return seen
    return ["."]


def _label_column_choices(
    block: DataBlock, data: list[list[str]]
) -> Iterator[tuple[list[int], float]]:
    """The columns that label the rows. Their headers tell, or else their look."""
    figures = [place for place, cells in enumerate(data) if cells and not is_mostly_words(cells)]
    if not figures:
        return
    if block.label_name == POSITION:
        yield [0], 0.0
        return
    last, width = figures[-1], len(data)
    placed = [row for row in block.headers if len(row) == width or not block.spaced]
    names = [ColumnHeaders([row[place] for row in placed if row[place:]]) for place in range(width)]
    has_value = any(words_in(column.name).get(ROLE) for column in names)

    def is_named(place: int) -> bool:
        facts = header_facts(names[place].texts, ".")
        has_value_header = facts.numbers or "side" in facts.words or ROLE in facts.words
        reads_as_values = place and facts.words and not looks_like_labels(data[place], data[last])
        is_long = len(data[place]) >= Threshold.ROWS_WITHOUT_LABELS
        runs_as_values = place and is_long and not (has_value or _varies_like_labels(data[place]))
        is_value = has_value_header or reads_as_values or runs_as_values
        return (
            bool(axes_named_by(names[place].name)) and not is_value and (place != last or has_value)
        )

    worded = [place for place, cells in enumerate(data) if is_mostly_words(cells)]
    if ROLE in words_in(names[0].name) and not is_named(0):
        if named := [place for place in range(1, width) if is_named(place) or place in worded]:
            yield named, 0.0
        return
    labels_last = axes_named_by(names[last].name) and all(map(str.isdigit, data[last]))
    if labels_last and not is_named(0) and not all(map(str.isdigit, data[0])):
        yield sorted({last, *worded, *filter(is_named, range(width))}), 0.0

    def is_label(place: int) -> bool:
        if is_named(place) or place in worded:
            return True
        has_value_header = header_facts(names[place].texts[-1:], ".")
        return looks_like_labels(data[place], data[last]) and not has_value_header

    lead = 1
    while lead < last and is_label(lead):
        lead += 1
    # Tables that stand side by side repeat the names of their first columns.
    first_names = {names[place].name for place in range(lead)} - {""}
    later = [
        place
        for place in range(lead, width)
        if place in worded
        or (place < last and names[place].name in first_names)
        or (has_value and is_named(place))
        or (place < last and counts_again(data[0], data[place]))
    ]
    for count in range(1, min(last, Cap.LABEL_COLUMNS) + 1):
        if count > lead and not _varies_like_labels(data[lead]):
            break
        if count == lead or (abs(count - lead) == 1 and not is_named(max(count, lead) - 1)):
            label_columns = sorted({*range(count), *later})
            if len(label_columns) < width:
                yield label_columns, Cost.OTHER_LABEL_COLUMNS * (count != lead)


def _varies_like_labels(cells: list[str]) -> bool:
    """Labels are chosen, so they recur, or are round, whole or usual levels, as values are not."""
    digits = (len(re.sub(r"\D", "", cell).strip("0")) for cell in cells)
    are_round = 2 * sum(count <= Threshold.DIGITS_OF_A_LABEL for count in digits) > len(cells)
    recur = len(set(cells)) <= Threshold.DISTINCT_LABELS * len(cells)
    return recur or are_round or are_levels(cells) or all(map(str.isdigit, cells))


def _spannings(
    block: DataBlock, width: int, label_columns: list[int]
) -> Iterator[tuple[list[ColumnHeaders], float]]:
    """Each way to lay the rows of headers over the columns. Columns that end up alike cost."""
    values = [place for place in range(width) if place not in label_columns]
    choices = [
        _row_layouts(row, width, label_columns, values, block.spaced) for row in block.headers
    ]
    found = []
    for choice in itertools.islice(
        itertools.product(*map(enumerate, filter(None, choices))), Cap.SPANNINGS_TRIED
    ):
        columns = [ColumnHeaders([row[place] for _, row in choice]) for place in range(width)]
        alike = len({columns[place].label for place in values}) < len(values)
        cost = Cost.OTHER_SPANNING * sum(rank for rank, _ in choice) + Cost.COLUMNS_ALIKE * alike
        found.append((cost, columns))
    found.sort(key=lambda pair: pair[0])
    for cost, columns in found[: Cap.SPANNINGS]:
        yield columns, cost - found[0][0]


def _row_layouts(
    row: list[str], width: int, label_columns: list[int], values: list[int], spaced: bool
) -> list[list[str]]:
    """The ways to lay one row of headers over the columns, the likeliest first."""
    choices = []
    lead = values[0]
    if not spaced or len(row) == width:
        placed = (row + [""] * width)[:width]
        # A merged cell reads as its text followed by blanks.
        for place in values:
            # Where tables stand side by side, the header of each starts over its labels.
            starts_a_table = (
                place - 1 in label_columns and header_facts([placed[place - 1]], ".").numbers
            )
            if place - 1 in values or starts_a_table:
                placed[place] = placed[place] or placed[place - 1]
        choices.append(placed)
    if spaced:
        names, headers = _loose_headers(row, lead)
    elif len(row) == len(values) < width and not axes_named_by(row[0]):
        names, headers = [], list(filter(None, row))
    else:
        names, headers = row[:lead], list(filter(None, row[lead:]))
    if headers and len(values) % len(headers) == 0 and label_columns == list(range(lead)):
        copies, start = len(values) // len(headers), (names + [""] * lead)[:lead]
        choices += [
            start + [header for header in headers for _ in range(copies)],
            start + headers * copies,
        ]
    elif spaced and names and not headers:
        choices.append((names + [""] * width)[:width])
    return [choice for place, choice in enumerate(choices) if choice not in choices[:place]]


def _loose_headers(words: list[str], label_columns: int) -> tuple[list[str], list[str]]:
    """Pasted words as the names of the rows' columns, and the headers that say something."""
    informative = [place for place, word in enumerate(words) if header_facts([word], ".")]
    leading = words[: informative[0]] if informative else words
    headers = [words[place] for place in informative]
    names = [word for word in leading if axes_named_by(word)]
    if len(names) == label_columns + 1:
        # The last name is that of the headers.
        return names[:-1], [f"{names[-1]} {header}" for header in headers] or names[-1:]
    if len(names) == label_columns:
        return names, headers
    if label_columns == 1 and leading:
        return [" ".join(leading)], headers
    return leading[:label_columns], headers


def counted_forms(block: DataBlock) -> Iterator[DataBlock]:
    """The block with its rows numbered, and turned so that its columns are; if it has no labels."""
    rows = [row.cells for row in block.rows if not row.fault]
    if not rows or _has_labels(block, rows):
        return
    if len(rows) >= Threshold.ROWS_WITHOUT_LABELS and len(rows[0]) <= Cap.COLUMNS_WITHOUT_LABELS:
        yield _numbered(block)
    can_transpose = not block.headers and not block.in_code and len({*map(len, rows)}) == 1
    if (
        can_transpose
        and len(rows[0]) >= Threshold.ROWS_WITHOUT_LABELS
        and len(rows) <= Cap.COLUMNS_WITHOUT_LABELS
    ):
        yield _numbered(_transposed(block))


def _has_labels(block: DataBlock, rows: list[list[str]]) -> bool:
    """Labels are whole numbers, words or levels, or stand under the name of an axis."""
    if any(
        axes_named_by(header) and not re.search(r"\d", header)
        for row in block.headers
        for header in row
    ):
        return True
    for place in (0, -1):
        column = [row[place] for row in rows]
        whole = sum(bool(re.fullmatch(r"\d+(\.0*)?", cell)) for cell in column)
        if whole > Threshold.MOSTLY * len(column) and not are_fillers(column):
            return True
    first = [row[0] for row in rows]
    return are_levels(first) or 2 * sum(map(looks_numeric, first)) < len(first)


def _numbered(block: DataBlock) -> DataBlock:
    rows = [row._replace(cells=[str(at), *row.cells]) for at, row in enumerate(block.rows, 1)]
    if are_fillers(block.rows[-1].cells):
        rows[-1] = rows[-1]._replace(fault="it only marks the end of the list")
    width = len(block.rows[0].cells)
    headers = [["", *row[-width:]] for row in block.headers]
    return replace(block, headers=headers, rows=rows, spaced=False, label_name=POSITION)


def _transposed(block: DataBlock) -> DataBlock:
    columns = zip(
        *([LocatedText(x, row.line) for x in row.cells] for row in block.rows), strict=False
    )
    first = block.rows[0]
    return replace(block, rows=[DataRow(first.line, [*each], first.settings) for each in columns])
