"""Setting out the literals of a file of code as blocks, with what its names and comments say."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from twoexp_tables._errors import InputError

from ..terms import Facts, LocatedText, axes_named_by, bindings_in
from ..tuning import Cap, Threshold
from .code_literals import CodeLiteral, LiteralNode, folded, literals, series
from .code_tokens import Comment, read_code
from .data_blocks import THROUGHOUT, DataBlock, DataRow, check_size, sentences
from .row_kinds import are_levels

_NAMES_LEVELS = re.compile(r"alpha|level|prob|conf|sig|quant|percent|tail|\bps?\b|\bp ?val")
_NAMES_ROWS = re.compile(r"\bd\.?o?fs?\b|degree|fail|\bnu\b")
_PER_CENT = {"90": "90%", "95": "95%", "99": "99%", "975": "97.5%", "995": "99.5%", "999": "99.9%"}
_DECIMALS = re.compile(r"(?<!\d)\d*\.\d*[1-9]")
_MOST_CHARACTERS_BETWEEN_VALUES = 500
# Room for its fillers, and for the lists beside it that label its rows and columns.
_CHARACTERS_AFTER_A_TABLE = 3000
_OWN_COMMENT = re.compile(r"family: \S+\s*$", re.MULTILINE)
_FIGURES = re.compile(r"(?<![^\W_])\d*\.?\d+%?")


def name_words(name: str, length: int = 0) -> str:
    """A name such as CHI2_95 or upperP05 in words. A number may be the `length`, and no level."""
    name = re.sub(r"(?i)(chi|x)_?2(?!\d)", "chi_", name)
    name = re.sub(r"(?<![\d.])0[_pP](?=\d)", "0.", name)
    words = []
    for word in re.findall(r"\d*\.\d+|\d+%?|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", name):
        if word.isdigit() and word.startswith("0") and word.strip("0"):
            # 005 may be 0.005 or 0.05.
            readings = [text for text in (f"0.{word}", f"0.{word[1:]}") if are_levels([text])]
            word = " or ".join(readings[:1] if len(word) == 2 else readings)
        elif word.isdigit():
            if word in (str(length), str(length - 1)):
                continue
            word = _PER_CENT.get(word, "")
        words.append(word)
    return " ".join(filter(None, words)).lower()


def header_of(key: str) -> str:
    """A key of a mapping as the header of a column."""
    if not re.fullmatch(r"[A-Za-z_]\w*", key):
        return key
    words = name_words(key)
    return re.sub(r"\S+ or \S+", "", words).strip() or key


class Comments:
    """A file's comments, by where they stand."""

    def __init__(self, comments: list[Comment]) -> None:
        self._alone: dict[int, str] = defaultdict(str)
        self._trailing: dict[int, str] = defaultdict(str)
        for comment in comments:
            place = self._trailing if comment.trails else self._alone
            place[comment.line] = f"{place[comment.line]} {comment.text}".strip()

    def before(self, line: int) -> list[str]:
        """All that stand on lines of their own above this one."""
        return [text for at, text in self._alone.items() if at < line]

    def above(self, line: int) -> list[str]:
        """The lines of the comment that ends just above this line."""
        last = line - 1
        if last not in self._alone:
            # One blank line may stand between.
            last -= 1
        first = last
        while first in self._alone:
            first -= 1
        return [self._alone[at] for at in range(first + 1, last + 1)]

    def title(self, literal: CodeLiteral) -> str:
        """What the comments on a table, and its name, claim."""
        first_value = next(literal.node.leaves()).line
        inside = [self._trailing.get(at, "") for at in range(literal.line, first_value)]
        text = " ".join([*self.above(literal.line), *inside])
        if literal.line == literal.node.last_line:
            text += " " + self._trailing.get(literal.line, "")
        name = name_words(literal.name, len(literal.node.items))
        return " ".join([*sentences(re.sub(r"https?:\S+", "", text)), name])

    def labels(self, items: list[LiteralNode]) -> list[str] | None:
        """The comments that give each item of a list a number, such as "df = 3"."""
        if len({item.line for item in items}) < max(len(items), 2):
            return None
        for comments in (
            [self._trailing.get(item.last_line) or self._trailing.get(item.line) for item in items],
            [self._alone.get(item.line) or self._alone.get(item.line - 1) for item in items],
        ):
            texts = [text or "" for text in comments]
            figures = [_FIGURES.findall(text) for text in texts]
            if all(len(each) == 1 for each in figures) and len(set(texts)) == len(texts):
                return texts
        return None

    def headers(self, literal: CodeLiteral, width: int) -> list[str] | None:
        """The levels, if a comment over the table or at its top lists one for each column."""
        top = range(literal.line, next(literal.node.leaves()).line)
        inside = [self._alone.get(at) or self._trailing.get(at, "") for at in top]
        for text in reversed([*self.above(literal.line), *inside]):
            figures = _FIGURES.findall(text)
            if len(figures) == width > 1 and are_levels(figures):
                return figures
        return None


class _Step(NamedTuple):
    """One level of the way to a value: its place in a list or its key, and what that is called."""

    identity: int | str
    label: str


_Path = tuple[_Step, ...]


def blocks_in_code(text: str, language: str, first_line: int = 1) -> list[DataBlock]:
    """A block for each table that the code spells out."""
    # Lexing is slow, so what is too large or has no values is turned down before it.
    check_size(Cap.CELLS_PER_VALUE * len(_DECIMALS.findall(text)))
    may_be_own = bool(_OWN_COMMENT.search(text))
    if not may_be_own:
        text = _up_to_last_table(text)
    if not text:
        return []
    code = read_code(text, language, first_line)
    check_size(len(code.tokens) // 2)
    comments = Comments(code.comments)
    own = may_be_own and list(_own_blocks(literals(code.tokens, pairs_as_keys=False), comments))
    if own:
        return own
    found = literals(code.tokens)
    tables = [each for each in _apart_from_statements(found) if _holds_values(each.node)]
    taken = {line for each in tables for line in range(each.node.line, each.node.last_line + 1)}
    tables += [each for each in series(code.tokens, taken) if _holds_values(each.node)]
    lists = [each for each in found if _may_label_a_table(each)]
    blocks = (
        _BlockBuilder(each, lists, comments).block() for each in tables if not _is_axis(each.node)
    )
    return sorted(filter(None, blocks), key=lambda block: block.rows[0].line)


def _up_to_last_table(text: str) -> str:
    """The text to a little past the last place where enough decimals stand close together."""
    run: set[str] = set()
    previous, end = 0, 0
    for found in _DECIMALS.finditer(text):
        if found.start() - previous > _MOST_CHARACTERS_BETWEEN_VALUES:
            run.clear()
        run.add(found[0])
        previous = found.end()
        if len(run) >= Threshold.VALUES_IN_CODE or found.start() < end:
            end = previous + _CHARACTERS_AFTER_A_TABLE
    return text[:end]


def _apart_from_statements(found: list[CodeLiteral]) -> Iterator[CodeLiteral]:
    """Short lists of one name and length, one after another, are the rows of one table."""

    def kind(literal: CodeLiteral) -> tuple[str, int]:
        return literal.name, len(list(literal.node.leaves()))

    with_values = (each for each in found if _holds_values(each.node))
    for _, members in itertools.groupby(with_values, kind):
        run = list(members)
        if (
            len(run) < Threshold.LIKE_STATEMENTS
            or kind(run[0])[1] > len(run) + Threshold.EXCESS_WIDTH
        ):
            yield from run


def _texts(node: LiteralNode) -> list[str]:
    return [str(each.leaf) for each in node.leaves()]


def _holds_values(node: LiteralNode) -> bool:
    numbers = [str(each.leaf) for each in node.leaves() if each.is_number]
    values = {text for text in numbers if _DECIMALS.search(text)}
    has_few_words = Threshold.LEAVES_PER_NUMBER * len(numbers) >= len(_texts(node))
    return len(values) >= Threshold.VALUES_IN_CODE and has_few_words


def _may_label_a_table(literal: CodeLiteral) -> bool:
    words = name_words(literal.name)
    return literal.node.is_flat and bool(_NAMES_LEVELS.search(words) or _NAMES_ROWS.search(words))


def _is_axis(node: LiteralNode) -> bool:
    texts = [str(each.leaf) for each in itertools.islice(node.leaves(), Cap.LARGE_SAMPLE)]
    return sum(are_levels([text]) for text in texts) >= Threshold.MOSTLY * len(texts)


def _own_blocks(found: list[CodeLiteral], comments: Comments) -> Iterator[DataBlock]:
    """What `tablegen table` writes: a comment names the family, and an array each axis."""
    by_name = {literal.name.lower(): literal for literal in found}
    for literal in found:
        if not literal.name.lower().endswith("_table"):
            continue
        lines = comments.before(literal.line)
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
                f"{literal.name} has {len(values)} values, but its axes call for {len(places)}",
                line=literal.line,
            )
        settings = Facts()
        if rest and THROUGHOUT.match(rest[0]):
            settings = bindings_in(rest[0], "text")
        rows = [
            DataRow(literal.line, [*place, value], settings)
            for place, value in zip(places, values, strict=True)
        ]
        yield DataBlock(f"{family} ", "", [[*names, "value"]], rows=rows, in_code=True)


class _BlockBuilder:
    """Sets out one literal. Which of its levels of brackets runs down the rows may be in doubt."""

    def __init__(self, literal: CodeLiteral, others: list[CodeLiteral], comments: Comments) -> None:
        self._literal, self._comments = literal, comments
        near_first = sorted(others, key=lambda other: abs(other.line - literal.line))
        self._lists = [each for each in near_first if each is not literal]

    def block(self) -> DataBlock | None:
        forms = [form for node in folded(self._literal.node) for form in self._forms(node)]
        if not forms:
            return None
        forms[0].alternatives = forms[1 : Cap.FORMS_OF_A_LITERAL]
        return forms[0]

    def _forms(self, node: LiteralNode) -> Iterator[DataBlock]:
        values = _unpadded(dict(self._paths(node, ())))
        depth = max(map(len, values))
        values = {path + (_Step(0, ""),) * (depth - len(path)): x for path, x in values.items()}
        levels = [list(dict.fromkeys(path[at] for path in values)) for at in range(depth)]
        merits = [_merit_as_rows(steps) for steps in levels]
        for down in sorted(range(depth), key=lambda at: merits[at], reverse=True)[:2]:
            if merits[down][0] == max(merits)[0] and (len(levels[down]) > 2 or depth == 1):
                yield self._block_along(values, levels, down)

    def _paths(self, node: LiteralNode, path: _Path) -> Iterator[tuple[_Path, LocatedText]]:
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
        seen: Counter[tuple[str, ...]] = Counter()
        for at, (item, label) in enumerate(zip(items, labels, strict=True)):
            # A key that comes twice must not hide its first value.
            steps = tuple(_Step(key + "'" * seen[item.keys], key) for key in item.keys)
            seen[item.keys] += 1
            yield from self._paths(item, path + (steps or (_Step(at, label),)))

    def _block_along(
        self, values: dict[_Path, LocatedText], levels: list[list[_Step]], down: int
    ) -> DataBlock:
        grid: dict[_Step, dict[tuple[int | str, ...], LocatedText]] = {}
        columns: dict[tuple[int | str, ...], _Path] = {}
        for path, value in values.items():
            across = path[:down] + path[down + 1 :]
            identity = tuple(step.identity for step in across)
            columns.setdefault(identity, across)
            grid.setdefault(path[down], {})[identity] = value
        rows = [[cells.get(column, "") for column in columns] for cells in grid.values()]
        lines = [next(iter(cells.values())).line for cells in grid.values()]
        others = levels[:down] + levels[down + 1 :]
        headers = [
            self._headers(steps, [path[at] for path in columns.values()], rows)
            for at, steps in enumerate(others)
        ]
        headers = [row for row in headers if any(row)]
        name, labels = self._labels(list(grid))
        if labels:
            rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
            headers = [["", *row] for row in headers]
        if len(rows) > 1 and _is_row_of_headers(rows[0]):
            headers, rows, lines = [*headers, [*map(header_of, rows[0])]], rows[1:], lines[1:]
        title = self._comments.title(self._literal)
        prose = " ".join(self._comments.before(self._literal.line)[-Cap.COMMENT_LINES :])
        data = [DataRow(line, row, Facts()) for line, row in zip(lines, rows, strict=True)]
        return DataBlock(prose, title, headers, rows=data, label_name=name, in_code=True)

    def _headers(
        self, steps: list[_Step], columns: list[_Step], rows: list[list[str]]
    ) -> list[str]:
        """By their keys or comments, or else by a comment or a list that gives their levels."""
        if any(step.label for step in steps):
            return [header_of(step.label) for step in columns]
        has_labels = len(steps) == len(columns) and all(row[0].isdigit() for row in rows[1:])
        width = len(steps) - has_labels
        levels = self._comments.headers(self._literal, width)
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
        matches = list(filter(None, found))
        if len(matches) == len(steps):
            name = matches[-1][1].strip(" =:_")
            if not axes_named_by(name):
                name = ""
            return name, [each[2] for each in matches]
        if all(isinstance(step.identity, str) for step in steps):
            return "", [header_of(step.label) for step in steps]
        for other in self._lists:
            texts, words = _texts(other.node), name_words(other.name)
            are_whole = all(re.fullmatch(r"\d+(\.0*)?", text) for text in texts)
            if len(texts) == len(steps) and are_whole and _NAMES_ROWS.search(words):
                return words, texts
        return "", []


def _merit_as_rows(steps: list[_Step]) -> tuple[int, int]:
    """Rows are best keyed by counts, next unkeyed, and last keyed by levels or words."""
    figures = [re.findall(r"\d*\.?\d+", step.label) for step in steps]
    counts = [float(each[0]) for each in figures if len(each) == 1 and each[0].isdigit()]
    is_named_level = any(re.match(r"\D*0\d", step.label) for step in steps)
    are_counts = len(counts) >= Threshold.MOSTLY * len(steps)
    if are_counts and min(counts) < Threshold.LEVEL_IN_PER_CENT and not is_named_level:
        return 2, len(steps)
    if any(step.label for step in steps):
        return 0, len(steps)
    return 1, len(steps)


def _is_row_of_headers(row: list[str]) -> bool:
    are_words = all(re.match(r"[^\W\d]", cell) and cell != "inf" for cell in row[:1] + row[-1:])
    return len(row) > 1 and (are_words or (len(row) > 2 and are_levels(row[1:])))


def _unpadded(values: dict[_Path, LocatedText]) -> dict[_Path, LocatedText]:
    """Zeros that pad nearly every value, as in 3.8400, claim no digits."""
    for _ in range(Cap.PADDING_ZEROS):
        decimals = [text for text in values.values() if re.fullmatch(r"-?\d*\.\d\d+", text)]
        if len(decimals) < Threshold.VALUES_IN_CODE:
            break
        padded = {text for text in decimals if text.endswith("0")}
        if sum(text in padded for text in decimals) < Threshold.PADDED * len(decimals):
            break
        values = {
            path: LocatedText(text[:-1], text.line, text.character) if text in padded else text
            for path, text in values.items()
        }
    return values
