"""The ways a block may be arranged: which columns label the rows, and how the heads span."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from twoexp_tables._doors.documents import plain_number

from .blocks import Block, DataRow, is_figure
from .numbers import Number, read_number
from .words import ROLE, Facts, argument, clean, head_facts, meanings, row_words, words_in

_BESIDE = re.compile(r"([^()]*?)\s*\(([^()]*)\)")
_BOTH_ENDS = re.compile(r"[(\[]\s*(\S+?)\s*(?:;|, |,(?=\d*\.))\s*(\S+?)\s*[)\]]")
_MOST_STUBS, _MOST_SPANNINGS = 12, 6
_MOST_KINDS, _REPEATING = 4, 0.7


@dataclass
class PrintedCell:
    """One value as printed, with all that the table says of it."""

    line: int
    column: int
    label: str
    text: str
    number: Number | None
    facts: Facts
    approximate: bool = False
    fault: str | None = None
    # The columns that label its row.
    stubs: tuple[int, ...] = ()


@dataclass
class Arrangement:
    """`cost` is how unlikely it is, in decimal digits."""

    cost: float
    mark: str
    cells: list[PrintedCell] = field(default_factory=list)
    unused: set[str] = field(default_factory=set)


class _Column(NamedTuple):
    """`texts` are its heads from the top down."""

    texts: list[str]

    @property
    def label(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, map(clean, self.texts))))

    @property
    def name(self) -> str:
        """Its lowest head."""
        return next(filter(None, map(clean, reversed(self.texts))), "")


def arrangements(block: Block, mark: str | None, value: str | None) -> list[Arrangement]:
    """Every plausible one, the likeliest first. `value` is the label of the column to check."""
    sound = [row.cells for row in block.rows if not row.unreadable]
    lengths = [len(cells) for cells in sound]
    width = max(set(lengths), key=lambda size: (lengths.count(size), size))
    if not block.spaced:
        width = max(*lengths, *(min(len(row), 2 * max(lengths)) for row in block.heads))
    full = [cells for cells in sound if len(cells) == width or not block.spaced]
    data = [
        [cells[place] for cells in full if cells[place:] and cells[place]] for place in range(width)
    ]
    found = []
    for stubs, stub_cost in _stub_choices(block, data):
        for columns, span_cost in _spannings(block, width, stubs):
            for place, each in enumerate([mark] if mark else _marks(data)):
                arrangement = Arrangement(stub_cost + span_cost + 0.3 * place, each)
                _Walk(arrangement, block, columns, stubs, data, value).fill()
                if any(cell.number and not cell.fault for cell in arrangement.cells):
                    found.append(arrangement)
    return sorted(found, key=lambda arrangement: arrangement.cost)


def _marks(data: list[list[str]]) -> list[str]:
    """The marks that the numbers allow. In 3,061 or 3.061 either may be the decimal one."""
    numbers = [
        part for cells in data for cell in cells[:300] for part in re.findall(r"[\d.,]*\d", cell)
    ]
    votes = {
        mark: sum(plain_number(number, other) is None for number in numbers if mark in number)
        for mark, other in (".,", ",.")
    }
    if votes["."] != votes[","]:
        return [max(votes, key=votes.__getitem__)]
    seen = sorted(".,", key=lambda mark: -sum(mark in number for number in numbers))
    return seen if any(seen[0] in number for number in numbers) else ["."]


def _is_worded(cells: list[str]) -> bool:
    return 2 * sum(map(is_figure, cells)) < len(cells)


def _looks_like_labels(cells: list[str], last: list[str]) -> bool:
    """Arguments are whole, repeat, or are shorter than the values."""

    def decimals(texts: list[str]) -> float:
        lengths = (len(re.sub(r"^[^.,]*[.,]?", "", text).rstrip("0%")) for text in texts)
        return sum(lengths) / max(len(texts), 1)

    if _is_worded(cells) or not decimals(cells):
        return True
    return len(set(cells)) <= len(cells) / 2 or decimals(cells) < decimals(last) - 1.2


def _stub_choices(block: Block, data: list[list[str]]) -> Iterator[tuple[list[int], float]]:
    """The columns that label the rows. Their heads tell, or else their look."""
    figures = [place for place, cells in enumerate(data) if cells and not _is_worded(cells)]
    if not figures:
        return
    last, width = figures[-1], len(data)
    placed = [row for row in block.heads if len(row) == width or not block.spaced]
    names = [_Column([row[place] for row in placed if row[place:]]) for place in range(width)]
    has_value = any(words_in(column.name).get(ROLE) for column in names)

    def is_named(place: int) -> bool:
        facts = head_facts(names[place].texts, ".")
        has_value_head = facts.numbers or "side" in facts.words or ROLE in facts.words
        reads_as_values = place and facts.words and not _looks_like_labels(data[place], data[last])
        is_value = has_value_head or reads_as_values
        return bool(meanings(names[place].name)) and not is_value and (place != last or has_value)

    worded = [place for place, cells in enumerate(data) if cells and _is_worded(cells)]
    lead = 1
    while lead < last and (
        is_named(lead)
        or lead in worded
        or (
            _looks_like_labels(data[lead], data[last])
            and not head_facts(names[lead].texts[-1:], ".")
        )
    ):
        lead += 1
    # Tables that stand side by side repeat the names of their first columns.
    first_names = {names[place].name for place in range(lead)} - {""}
    later = [
        place
        for place in range(lead, width)
        if place in worded
        or (place < last and names[place].name in first_names)
        or (has_value and is_named(place))
    ]
    for count in range(1, min(last, _MOST_STUBS) + 1):
        if count == lead or (abs(count - lead) == 1 and not is_named(max(count, lead) - 1)):
            yield sorted({*range(count), *later}), float(count != lead)


def _spannings(block: Block, width: int, stubs: list[int]) -> Iterator[tuple[list[_Column], float]]:
    """Each way to lay the rows of heads over the columns. Columns that end up alike cost."""
    values = [place for place in range(width) if place not in stubs]
    options = [_row_options(row, width, stubs, values, block.spaced) for row in block.heads]
    found = []
    for choice in itertools.islice(itertools.product(*map(enumerate, filter(None, options))), 40):
        columns = [_Column([row[place] for _, row in choice]) for place in range(width)]
        alike = len({columns[place].label for place in values}) < len(values)
        found.append((0.3 * sum(rank for rank, _ in choice) + 0.7 * alike, columns))
    found.sort(key=lambda pair: pair[0])
    for cost, columns in found[:_MOST_SPANNINGS]:
        yield columns, cost - found[0][0]


def _row_options(
    row: list[str], width: int, stubs: list[int], values: list[int], spaced: bool
) -> list[list[str]]:
    options = []
    lead = values[0]
    if not spaced or len(row) == width:
        placed = (row + [""] * width)[:width]
        # A merged cell reads as its text followed by blanks.
        for before, place in itertools.pairwise(values):
            if place == before + 1:
                placed[place] = placed[place] or placed[before]
        options.append(placed)
    names, heads = (
        _loose_heads(row, lead) if spaced else (row[:lead], list(filter(None, row[lead:])))
    )
    if not spaced and len(row) == len(values) < width and not meanings(row[0]):
        names, heads = [], list(filter(None, row))
    if heads and len(values) % len(heads) == 0 and stubs == list(range(lead)):
        copies, start = len(values) // len(heads), (names + [""] * lead)[:lead]
        options += [start + [head for head in heads for _ in range(copies)], start + heads * copies]
    elif spaced and names and not heads:
        options.append((names + [""] * width)[:width])
    return [option for place, option in enumerate(options) if option not in options[:place]]


def _loose_heads(words: list[str], stubs: int) -> tuple[list[str], list[str]]:
    """Pasted words as the names of the rows' columns, and the heads that say something."""
    telling = [place for place, word in enumerate(words) if head_facts([word], ".")]
    leading = words[: telling[0]] if telling else words
    heads = [words[place] for place in telling]
    names = [word for word in leading if meanings(word)]
    if len(names) == stubs + 1:
        # The last name is that of the heads.
        return names[:-1], [f"{names[-1]} {head}" for head in heads] or names[-1:]
    if len(names) != stubs:
        names = [" ".join(leading)] if stubs == 1 and leading else leading[:stubs]
    return names, heads


class _Walk:
    """Fills an arrangement with the cells of a block."""

    def __init__(
        self,
        arrangement: Arrangement,
        block: Block,
        columns: list[_Column],
        stubs: list[int],
        data: list[list[str]],
        value: str | None,
    ) -> None:
        self._out, self._block, self._columns, self._data = arrangement, block, columns, data
        self._facts = [head_facts(column.texts, arrangement.mark) for column in columns]
        self._worded = {place for place in stubs if data[place] and _is_worded(data[place])}
        self._stubs = [place for place in stubs if self._says_something(place)]
        self._values = self._chosen([p for p in range(len(columns)) if p not in stubs], value)
        self._asked = value is not None
        self._names = [column.name for column in columns]
        self._labels = [column.label for column in columns]
        self._labelling: dict[int, tuple[int, ...]] = {}
        self._above: dict[int, str] = {}
        # Rows told apart only by words we do not know are as free to differ as columns are.
        unknown = [place for place in stubs if place not in self._stubs]
        labels = [tuple(row.cells[p : p + 1] for p in self._stubs) for row in block.rows]
        repeats = len(set(map(repr, labels))) <= _REPEATING * len(labels)
        self._kinds = [p for p in unknown if repeats and len(set(data[p])) <= _MOST_KINDS]
        self._kind_numbers: dict[tuple[str, ...], int] = {}
        used = {*self._kinds, *self._stubs, *self._values}
        arrangement.unused = {c.label for at, c in enumerate(columns) if at not in used} - {""}

    def _says_something(self, place: int) -> bool:
        name = self._columns[place].name
        return place not in self._worded or any(row_words(name, x) for x in set(self._data[place]))

    def _chosen(self, places: list[int], value: str | None) -> list[int]:
        labels = [self._columns[place].label for place in places]
        if value is not None:
            return [
                p for p, label in zip(places, labels, strict=True) if label.lower() == value.lower()
            ]
        places = [place for place in places if self._data[place] or self._facts[place]]
        named = [place for place in places if ROLE in self._facts[place].words]
        has_others = any(self._facts[place] for place in places if place not in named)
        return places if has_others or not named else named

    def fill(self) -> None:
        for row in self._block.rows:
            cells, fault = self._fitted(row)
            if fault:
                skipped = [text for text in row.cells[1 - row.unreadable :] if is_figure(text)]
                self._out.cells += [
                    PrintedCell(row.line, -1, "", text, None, Facts(), fault=fault)
                    for text in skipped
                ]
                continue
            # A blank label repeats the one above it, unless it is the last of its table.
            self._above |= {place: cells[place] for place in self._stubs if cells[place]}
            first = len(self._out.cells)
            known: dict[tuple[int, ...], tuple[Facts, str | None]] = {}
            for place in self._values:
                stubs = self._stubs_for(place)
                if stubs not in known:
                    known[stubs] = self._row_facts(stubs, cells)
                facts, fault = known[stubs]
                if cells[place] or not fault:
                    self._take(row, place, cells[place], row.settings | facts, fault)
            if self._kinds:
                kind = tuple(cells[place] for place in self._kinds)
                number = self._kind_numbers.setdefault(kind, len(self._kind_numbers))
                for cell in self._out.cells[first:]:
                    cell.column += number * len(self._columns)
                    cell.label = ", ".join(filter(None, [cell.label, *kind]))

    def _fitted(self, row: DataRow) -> tuple[list[str], str | None]:
        cells, width = row.cells, len(self._columns)
        missing = width - len(cells)
        if row.unreadable:
            return cells, "its line is neither a head nor a row with readable axis values"
        if self._block.spaced and 0 < missing < len(self._stubs) and self._above:
            last_label = cells[len(self._stubs) - missing - 1]
            if _looks_like_labels([last_label], cells[-1:]):
                return [""] * missing + cells, None
        if missing < 0 or (self._block.spaced and missing):
            return cells, f"its line has {len(cells)} cells under {width} heads"
        return cells + [""] * missing, None

    def _stubs_for(self, place: int) -> tuple[int, ...]:
        """One column of each name: where tables stand side by side, the nearest on the left."""
        if place not in self._labelling:
            order = sorted(self._stubs, key=lambda stub: (stub < place, stub))
            nearest = {self._names[at] or at: at for at in order}
            self._labelling[place] = tuple(sorted(nearest.values()))
        return self._labelling[place]

    def _row_facts(self, stubs: tuple[int, ...], cells: list[str]) -> tuple[Facts, str | None]:
        facts = Facts()
        if not any(cells[place] for place in stubs):
            return facts, "its row has no axis values"
        for place in stubs:
            name, text = self._names[place], self._above.get(place, "")
            if place in self._worded:
                facts.words |= row_words(name, text)
            elif (number := argument(text, self._out.mark)) is not None:
                facts.add("rows", name, number / 100 if "%" in name and "%" not in text else number)
            elif text:
                return facts, f"{text[:20]!r} is no value of an axis"
        return facts, None

    def _take(self, row: DataRow, place: int, text: str, facts: Facts, fault: str | None) -> None:
        label, facts = self._labels[place], facts | self._facts[place]
        approximate = facts.words.get(ROLE) == "approximate" and not self._asked
        twin = place - 1 in self._values and label in ("", self._labels[place - 1])
        parts = [(text, place, facts, approximate)]
        if ends := _BOTH_ENDS.fullmatch(text):
            sides = (facts | Facts(words={"side": side}) for side in ("lower", "upper"))
            parts = [
                (end, place, side, approximate)
                for end, side in zip(ends.groups(), sides, strict=True)
            ]
        elif (pair := _BESIDE.fullmatch(text)) and pair[1]:
            parts = [(pair[1], place, facts, False), (pair[2], place, facts, True)]
        elif pair and twin:
            parts = [(pair[2], place - 1, facts | self._facts[place - 1], True)]
        elif pair:
            # Accountants put a negative number in brackets.
            parts = [(f"-{pair[2]}", place, facts, approximate)]
        elif not text and (twin or not label):
            parts = []
        self._out.cells += [
            PrintedCell(
                row.line,
                at,
                label,
                str(part).strip(),
                read_number(part, self._out.mark),
                own,
                beside,
                fault,
                self._stubs_for(place),
            )
            for part, at, own, beside in parts
        ]
