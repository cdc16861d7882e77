"""Setting out the literals of a file of code as blocks of rows and columns."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from twoexp_tables._errors import InputError

from ..layout.blocks import THROUGHOUT, Block, DataRow, check_size
from ..layout.numbers import Located
from ..layout.rows import are_levels
from ..layout.words import Facts, bindings_in, meanings
from .folding import folded
from .literals import Literal, Node, literals
from .names import Comments, head_of, name_words
from .series import series
from .tokens import read_code

_FEWEST_VALUES, _FEWEST_STATEMENTS, _MOST_FORMS = 4, 4, 3
_NAMES_LEVELS = re.compile(r"alpha|level|prob|conf|sig|quant|percent|tail|\bps?\b|\bp ?val")
_NAMES_ROWS = re.compile(r"\bd\.?o?fs?\b|degree|fail|\bnu\b")


class _Step(NamedTuple):
    """One level of the way to a value: its place in a list or its key, and what that is called."""

    identity: int | str
    label: str


_Path = tuple[_Step, ...]


def blocks_in_code(text: str, language: str, first_line: int = 1) -> list[Block]:
    """A block for each table that the code spells out."""
    code = read_code(text, language, first_line)
    check_size(len(code.tokens) // 2)
    comments = Comments(code.comments)
    if own := list(_own_blocks(literals(code.tokens, pairs_as_keys=False), comments)):
        return own
    found = literals(code.tokens)
    tables = [each for each in _apart_from_statements(found) if _holds_values(each.node)]
    taken = {line for each in tables for line in range(each.node.line, each.node.last_line + 1)}
    tables += [each for each in series(code.tokens, taken) if _holds_values(each.node)]
    blocks = (_Setter(each, found, comments).block() for each in tables if not _is_axis(each.node))
    return sorted(filter(None, blocks), key=lambda block: block.rows[0].line)


def _apart_from_statements(found: list[Literal]) -> Iterator[Literal]:
    """Short lists of one name and length, one after another, are the rows of one table."""

    def kind(literal: Literal) -> tuple[str, int]:
        return literal.name, len(list(literal.node.leaves()))

    with_values = (each for each in found if _holds_values(each.node))
    for _, members in itertools.groupby(with_values, kind):
        run = list(members)
        if len(run) < _FEWEST_STATEMENTS or kind(run[0])[1] > len(run) + 12:
            yield from run


def _texts(node: Node) -> list[str]:
    return [str(each.leaf) for each in node.leaves()]


def _holds_values(node: Node) -> bool:
    numbers = [str(each.leaf) for each in node.leaves() if each.is_number]
    values = {text for text in numbers if re.search(r"\.\d*[1-9]", text)}
    return len(values) >= _FEWEST_VALUES and 3 * len(numbers) >= len(_texts(node))


def _is_axis(node: Node) -> bool:
    texts = _texts(node)
    return sum(are_levels([text]) for text in texts) >= 0.8 * len(texts)


def _own_blocks(found: list[Literal], comments: Comments) -> Iterator[Block]:
    """What `tablegen table` writes: a comment names the family, and an array each axis."""
    by_name = {literal.name.lower(): literal for literal in found}
    for literal in found:
        lines = comments.before(literal.line) if literal.name.lower().endswith("_table") else []
        starts = [at for at, line in enumerate(lines[:-1]) if re.fullmatch(r"family: \S+", line)]
        if not starts:
            continue
        family, index, *rest = lines[starts[-1] :]
        names = re.findall(r"\[(\w+)\]", index)
        axes = [by_name.get(f"{literal.name.lower()}_{name}") for name in names]
        values = [node.leaf or "" for node in literal.node.leaves()]
        places = list(itertools.product(*(_texts(axis.node) for axis in axes if axis)))
        if not names or not all(axes) or by_name[literal.name.lower()] is not literal:
            continue
        if len(places) != len(values):
            raise InputError(
                f"line {literal.line}: {literal.name} has {len(values)} values, "
                f"but its axes call for {len(places)}"
            )
        stated = rest and THROUGHOUT.match(rest[0])
        settings = bindings_in(rest[0], "text") if stated else Facts()
        rows = [
            DataRow(literal.line, [*place, value], settings)
            for place, value in zip(places, values, strict=True)
        ]
        yield Block(f"{family} ", "", [[*names, "value"]], rows=rows, in_code=True)


class _Setter:
    """Sets out one literal. Which of its levels of brackets runs down the rows may be in doubt."""

    def __init__(self, literal: Literal, others: list[Literal], comments: Comments) -> None:
        self._literal, self._comments = literal, comments
        near_first = sorted(others, key=lambda other: abs(other.line - literal.line))
        self._lists = [each for each in near_first if each.node.is_flat and each is not literal]

    def block(self) -> Block | None:
        forms = [form for node in folded(self._literal.node) for form in self._forms(node)]
        if not forms:
            return None
        forms[0].alternatives = forms[1:_MOST_FORMS]
        return forms[0]

    def _forms(self, node: Node) -> Iterator[Block]:
        values = _unpadded(dict(self._paths(node, ())))
        depth = max(map(len, values))
        values = {path + (_Step(0, ""),) * (depth - len(path)): x for path, x in values.items()}
        levels = [list(dict.fromkeys(path[at] for path in values)) for at in range(depth)]
        merits = [_merit_as_rows(steps) for steps in levels]
        for down in sorted(range(depth), key=lambda at: merits[at], reverse=True)[:2]:
            if merits[down][0] == max(merits)[0] and (len(levels[down]) > 2 or depth == 1):
                yield self._set_out(values, levels, down)

    def _paths(self, node: Node, path: _Path) -> Iterator[tuple[_Path, Located]]:
        if node.leaf is not None:
            yield path, node.leaf
            return
        items = list(node.items)
        if not node.is_flat:
            items = [item for item in items if not item.is_placeholder]
        if any(item.items for item in items) and any(item.leaf is not None for item in items):
            # A record with a label and a list of values.
            items = list(node.leaves())
        labels = self._comments.labels(items) or [""] * len(items)
        for at, (item, label) in enumerate(zip(items, labels, strict=True)):
            steps = tuple(_Step(key, key) for key in item.keys) or (_Step(at, label),)
            yield from self._paths(item, path + steps)

    def _set_out(self, values: dict[_Path, Located], levels: list[list[_Step]], down: int) -> Block:
        grid: dict[_Step, dict[tuple[int | str, ...], Located]] = {}
        columns: dict[tuple[int | str, ...], _Path] = {}
        for path, value in values.items():
            across = path[:down] + path[down + 1 :]
            identity = tuple(step.identity for step in across)
            columns.setdefault(identity, across)
            grid.setdefault(path[down], {})[identity] = value
        rows = [[cells.get(column, "") for column in columns] for cells in grid.values()]
        lines = [next(iter(cells.values())).line for cells in grid.values()]
        others = levels[:down] + levels[down + 1 :]
        heads = [
            self._heads(steps, [path[at] for path in columns.values()], rows)
            for at, steps in enumerate(others)
        ]
        heads = [row for row in heads if any(row)]
        name, labels = self._labels(list(grid))
        if labels:
            rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
            heads = [["", *row] for row in heads]
        if _is_row_of_heads(rows[0]):
            heads, rows, lines = [*heads, [*map(head_of, rows[0])]], rows[1:], lines[1:]
        title = self._comments.title(self._literal)
        prose = " ".join(self._comments.before(self._literal.line)[-12:])
        data = [DataRow(line, row, Facts()) for line, row in zip(lines, rows, strict=True)]
        return Block(prose, title, heads, rows=data, label_name=name, in_code=True)

    def _heads(self, steps: list[_Step], columns: list[_Step], rows: list[list[str]]) -> list[str]:
        """By their keys or comments, or else by a comment or a list that gives their levels."""
        if any(step.label for step in steps):
            return [head_of(step.label) for step in columns]
        has_labels = len(steps) == len(columns) and all(row[0].isdigit() for row in rows[1:])
        width = len(steps) - has_labels
        levels = self._comments.heads(self._literal, width)
        for other in self._lists:
            texts = _texts(other.node)
            is_named = _NAMES_LEVELS.search(name_words(other.name))
            if not levels and len(texts) == width and is_named and _is_axis(other.node):
                levels = texts
        by_step = dict(zip(steps[has_labels:], levels or [], strict=False))
        return [by_step.get(step, "") for step in columns]

    def _labels(self, steps: list[_Step]) -> tuple[str, list[str]]:
        """The name and labels of the rows: their keys or comments, or a list beside the table."""
        found = [re.fullmatch(r"(\D*?)(\d*\.?\d+%?)\D*", step.label) for step in steps]
        if all(found) and found[-1]:
            name = found[-1][1].strip(" =:_")
            return name if meanings(name) else "", [each[2] for each in found if each]
        if all(isinstance(step.identity, str) for step in steps):
            return "", [head_of(step.label) for step in steps]
        for other in self._lists:
            texts, words = _texts(other.node), name_words(other.name)
            are_whole = all(re.fullmatch(r"\d+(\.0*)?", text) for text in texts)
            if len(texts) == len(steps) and are_whole and _NAMES_ROWS.search(words):
                return words, texts
        return "", []


def _merit_as_rows(steps: list[_Step]) -> tuple[int, int]:
    """Rows are best keyed by counts, next unkeyed, and last keyed by levels or words."""
    figures = [re.findall(r"\d*\.?\d+", step.label) for step in steps]
    counts = [int(each[0]) for each in figures if len(each) == 1 and each[0].isdigit()]
    is_named_level = any(re.match(r"\D*0\d", step.label) for step in steps)
    if len(counts) >= 0.8 * len(steps) and min(counts) < 50 and not is_named_level:
        return 2, len(steps)
    return (0 if any(step.label for step in steps) else 1), len(steps)


def _is_row_of_heads(row: list[str]) -> bool:
    are_words = all(re.match(r"[^\W\d]", cell) and cell != "inf" for cell in row[:1] + row[-1:])
    return len(row) > 1 and (are_words or (len(row) > 2 and are_levels(row[1:])))


def _unpadded(values: dict[_Path, Located]) -> dict[_Path, Located]:
    """Zeros that pad nearly every value, as in 3.8400, claim no digits."""
    for _ in range(20):
        decimals = [text for text in values.values() if re.fullmatch(r"-?\d*\.\d\d+", text)]
        if len(decimals) < _FEWEST_VALUES:
            break
        padded = {text for text in decimals if text.endswith("0")}
        if sum(text in padded for text in decimals) < 0.7 * len(decimals):
            break
        values = {
            path: Located(text[:-1], text.line, text.character) if text in padded else text
            for path, text in values.items()
        }
    return values
