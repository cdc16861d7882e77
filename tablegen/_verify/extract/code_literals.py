"""The arrays, mappings and runs of like statements in which a file of code spells out numbers."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twoexp_tables._errors import InputError

from ..terms import LocatedText
from ..tuning import Cap, Threshold
from .code_tokens import Token, TokenKind
from .row_kinds import are_levels

NO_VALUE = "—"
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_BINDS = ("=", "<-", ":=", ":", "=>", "->", "to")
_RANGES = ("..", "...", "..<", "..=")
_ARROWS = ("=>", "->")
_DEFAULT_ARMS = ("_", "else", "default")
# The calls that make one collection of their arguments, and the words that are no calls.
_GATHERS = re.compile(
    r"^(c|in|return|values)$|of$|array|list|vec|seq|bind|tuple|matrix|frame|table|map|dict|stack"
)
_NOTHING = ("nan", "null", "none", "nil", "na", "undefined", "nothing")
_NOT_NAMES = re.compile(
    "new|c|array(of)?|(as)?list(of)?|mapof|of|vec|np|numpy|double|float|real|f32|f64|return|const"
    "|static|final|values|data|matrix|freeze|reshape"
)


@dataclass(eq=False)
class _Brackets:
    opening: Token
    inside: list["Token | _Brackets"] = field(default_factory=list)
    last_line: int = 0


_Element = Token | _Brackets


@dataclass(frozen=True)
class LiteralNode:
    """A number or a word, or else a list of nodes. `keys` are what a mapping files it under."""

    line: int
    last_line: int
    leaf: LocatedText | None = None
    is_number: bool = False
    items: tuple["LiteralNode", ...] = ()
    keys: tuple[str, ...] = ()
    # The function that a number is passed to, as in Decimal("3.84").
    wrapper: str = ""

    def leaves(self) -> Iterator["LiteralNode"]:
        if self.leaf is not None:
            yield self
        for item in self.items:
            yield from item.leaves()

    @property
    def is_flat(self) -> bool:
        return all(item.leaf is not None for item in self.items)

    @property
    def is_placeholder(self) -> bool:
        return self.leaf == NO_VALUE or (self.leaf is None and not self.items)


class CodeLiteral(NamedTuple):
    """`line` is where its statement starts."""

    name: str
    line: int
    node: LiteralNode


def leaf_of(token: Token, text: str | None = None) -> LiteralNode:
    located = LocatedText(token.text if text is None else text, token.line, token.character)
    return LiteralNode(
        token.line, token.line, located, token.kind is TokenKind.NUMBER and text is None
    )


def literals(tokens: list[Token], *, pairs_as_keys: bool = True) -> list[CodeLiteral]:
    """Each outermost list of plain values, of any size."""
    elements = _nested(tokens)
    if len(elements) > 2 and all(isinstance(x, _Brackets) or x.text == "," for x in elements):
        # The rows of a table, pasted without the brackets round them.
        elements = [_Brackets(tokens[0]._replace(text="["), elements, tokens[-1].line)]
    return list(_LiteralFinder(pairs_as_keys).inside(elements, "", 0))


def _nested(tokens: list[Token]) -> list[_Element]:
    top = _Brackets(Token(TokenKind.SIGN, "", 0, 0))
    stack = [top]
    for token in tokens:
        if token.kind is TokenKind.SIGN and token.text in _CLOSING:
            if len(stack) > Cap.BRACKET_DEPTH:
                problem = f"it has brackets over {Cap.BRACKET_DEPTH} deep, the limit"
                raise InputError(problem, line=token.line)
            stack.append(_Brackets(token, last_line=tokens[-1].line))
            stack[-2].inside.append(stack[-1])
        elif token.kind is TokenKind.SIGN and token.text in _CLOSING.values() and len(stack) > 1:
            stack.pop().last_line = token.line
        else:
            stack[-1].inside.append(token)
    return top.inside


def _is_sign(element: _Element, *texts: str) -> bool:
    return (
        isinstance(element, Token)
        and element.kind is not TokenKind.STRING
        and element.text in texts
    )


def name_before(elements: list[_Element]) -> Token | None:
    """The name that is given to what follows these: the last before any "=", or else the last."""
    nearby = [each for each in elements[-Cap.TOKENS_TO_A_NAME :] if isinstance(each, Token)]
    nearby = list(itertools.takewhile(lambda token: token.text != ";", reversed(nearby)))
    for at, token in enumerate(nearby):
        if _is_sign(token, *_BINDS):
            nearby = [each for each in nearby[at:] if each.line >= token.line - 1]
            typed = [at for at, each in enumerate(nearby[1:], 1) if _is_sign(each, ":")]
            # In `name: type = ...` the name stands before the colon.
            if typed and nearby[typed[0]].line == token.line and token.text == "=":
                nearby = nearby[typed[0] :]
            break
    names = (token for token in nearby if token.kind in (TokenKind.WORD, TokenKind.STRING))
    return next((token for token in names if not _NOT_NAMES.fullmatch(token.text.lower())), None)


class _LiteralFinder:
    def __init__(self, pairs_as_keys: bool) -> None:
        self._pairs_as_keys = pairs_as_keys
        self._nodes: dict[_Brackets, LiteralNode | None] = {}

    def inside(self, elements: list[_Element], outer: str, line: int) -> Iterator[CodeLiteral]:
        for at, element in enumerate(elements):
            if not isinstance(element, _Brackets):
                continue
            named = name_before(elements[max(at - Cap.TOKENS_TO_A_NAME, 0) : at])
            name, start = outer, line
            if named:
                name, start = named.text, named.line
            node = self._node(element)
            are_arguments = node and at and _are_arguments(elements[at - 1], element, node)
            if node and node.items and _is_regular(node) and not are_arguments:
                yield CodeLiteral(name, start or node.line, node)
            else:
                yield from self.inside(element.inside, name, start)

    def _node(self, brackets: _Brackets) -> LiteralNode | None:
        """None if the brackets hold statements."""
        if brackets not in self._nodes:
            self._nodes[brackets] = self._list(brackets)
        return self._nodes[brackets]

    def _list(self, brackets: _Brackets) -> LiteralNode | None:
        has_statements = any(_is_sign(element, ";") for element in brackets.inside)
        if has_statements and brackets.opening.text != "[":
            return None
        items = []
        for part in _parts(brackets.inside):
            item = self._item(part)
            is_arm = len(part) > 1 and _is_sign(part[1], *_ARROWS)
            if is_arm and _is_sign(part[0], *_DEFAULT_ARMS):
                continue
            if item:
                items.append(item)
            elif not (is_arm and _is_value(part[0])):
                # An arm of a match may hold statements; anything else makes this no list.
                return None
        if brackets.opening.text == "(" and items and items[0].items and not items[0].keys:
            # A call's options, such as the type or the shape, are no part of the table.
            items = [items[0], *(item for item in items[1:] if _is_like(item, items[0]))]
        if len(items) == 1 and items[0].items and not items[0].keys and _is_call(brackets):
            return items[0]
        items = _with_formulas_as_words(items)
        members = _keyed(items) if self._pairs_as_keys else tuple(items)
        return LiteralNode(brackets.opening.line, brackets.last_line, items=members)

    def _item(self, elements: list[_Element]) -> LiteralNode | None:
        if len(elements) == 1:
            return self._value(elements)
        binds = [at for at, element in enumerate(elements) if at and _is_sign(element, *_BINDS)]
        if len(binds) > 1 or binds == [len(elements) - 1]:
            return None
        if not binds:
            return self._value(elements)
        key = self._value(elements[binds[0] - 1 : binds[0]])
        value = self._value(elements[binds[0] + 1 :])
        if not key or not value:
            return None
        return replace(value, line=key.line, keys=tuple(str(each.leaf) for each in key.leaves()))

    def _value(self, elements: list[_Element]) -> LiteralNode | None:
        first, last = elements[0], elements[-1]
        # A range from one percentile to the next stands for its first.
        is_alone = len(elements) == 1 or _is_sign(elements[1], *_RANGES)
        if isinstance(first, Token) and is_alone:
            return _word_or_number(first)
        brackets = [element for element in elements if isinstance(element, _Brackets)]
        tokens = [element for element in elements if isinstance(element, Token)]
        is_cast = all(each.opening.text == "(" for each in brackets)
        if isinstance(last, Token) and len(tokens) == 1 and is_cast:
            return _word_or_number(last)
        if not brackets:
            # A dotted name, such as math.inf, stands for its last word.
            if all(token.kind is TokenKind.WORD or token.text == "." for token in tokens):
                return _word_or_number(tokens[-1])
            return leaf_of(tokens[0], " ".join(x.text for x in tokens[: Cap.TOKENS_TO_A_NAME]))
        filled = [each for each in brackets if len(each.inside) > 1] or brackets[-1:]
        node = self._node(filled[0]) if len(filled) == 1 else None
        is_wrapper = tokens and filled[0].opening.text == "(" and tokens[-1].text != "c"
        if node and is_wrapper and len(node.items) == 1 and node.is_flat:
            return replace(node.items[0], wrapper=tokens[-1].text)
        return node


def _with_formulas_as_words(items: list[LiteralNode]) -> list[LiteralNode]:
    """A function round most numbers only gives their type. One round a few computes a value."""
    wrappers = Counter(item.wrapper for item in items if item.is_number)
    for at, item in enumerate(items):
        is_rare = item.wrapper and 2 * wrappers[item.wrapper] < wrappers.total()
        if is_rare and item.is_number and item.leaf:
            formula = LocatedText(item.wrapper, item.leaf.line, item.leaf.character)
            items[at] = replace(item, leaf=formula, is_number=False)
    return items


def _keyed(items: list[LiteralNode]) -> tuple[LiteralNode, ...]:
    """A list of pairs such as (0.05, 3.84) or (1, [...]) is a mapping."""
    pairs = [item.items for item in items if len(item.items) == 2 and not item.keys]
    if len(pairs) < max(len(items), 2) or any(x.keys for pair in pairs for x in pair):
        return tuple(items)
    keys = [str(key.leaf) for key, _ in pairs]
    by_level = sum(are_levels([key]) for key in keys) >= max(Threshold.MOSTLY * len(keys), 3)
    hold_lists = all(value.items and key.leaf for key, value in pairs)
    if len(set(keys)) < len(keys) or not (hold_lists or by_level):
        return tuple(items)
    return tuple(replace(value, keys=(key,)) for key, (_, value) in zip(keys, pairs, strict=True))


def _are_arguments(before: _Element, brackets: _Brackets, node: LiteralNode) -> bool:
    """Whether these are the arguments of a call, of which a list is a table by itself."""
    if not (isinstance(before, Token) and before.kind is TokenKind.WORD):
        return False
    is_call = brackets.opening.text == "(" and not _GATHERS.search(before.text.lower())
    return is_call and any(item.items and not item.keys for item in node.items)


def _is_call(brackets: _Brackets) -> bool:
    """Whether it only wraps its content. A Python tuple of one has a comma at its end."""
    return brackets.opening.text == "(" and not _is_sign(brackets.inside[-1], ",")


def _is_like(item: LiteralNode, first: LiteralNode) -> bool:
    return not item.keys and len(first.items) / 2 < len(item.items)


def _word_or_number(token: Token) -> LiteralNode:
    word = token.text.lower()
    if word in _NOTHING:
        return leaf_of(token, NO_VALUE)
    if word.endswith(("inf", "infinity")):
        return leaf_of(token, "inf")
    return leaf_of(token)


def _parts(elements: list[_Element]) -> Iterator[list[_Element]]:
    """Split at commas, between numbers that only a space sets apart, and before a match's arm."""
    part: list[_Element] = []
    for element, after in itertools.zip_longest(elements, elements[1:]):
        if _is_sign(element, "\\", "&"):
            continue
        is_comma = _is_sign(element, ",", ";")
        if part and (is_comma or _starts_a_part(element, after, part)):
            yield part
            part = []
        if not is_comma:
            part.append(element)
    if part:
        yield part


def _starts_a_part(element: _Element, after: _Element | None, part: list[_Element]) -> bool:
    if _is_value(element) and _is_value(part[-1]):
        return True
    in_arm = len(part) > 2 and _is_sign(part[1], *_ARROWS)
    return in_arm and after is not None and _is_sign(after, *_ARROWS)


def _is_value(element: _Element) -> bool:
    if not isinstance(element, Token):
        return False
    return element.kind is TokenKind.NUMBER or element.text.lower() == "nan"


def _is_regular(node: LiteralNode) -> bool:
    """Whether it is one table, and not a mapping that gathers several things by name."""
    items = [item for item in node.items if not item.is_placeholder]
    is_by_name = any(key[:1].isalpha() and not key[-1].isdigit() for i in items for key in i.keys)
    if not is_by_name or node.is_flat:
        return True
    is_by_side = {key.lower() for item in items for key in item.keys} <= {"lower", "upper"}
    are_columns = len({len(item.items) for item in items}) == 1 and all(i.is_flat for i in items)
    return len(items) > 1 and (are_columns or is_by_side)


def series(tokens: list[Token], taken: set[int]) -> Iterator[CodeLiteral]:
    """Runs of numbers in which the signs before them repeat. `taken` are lines to leave out."""
    places = [
        at
        for at, token in enumerate(tokens)
        if token.kind is TokenKind.NUMBER and at and token.line not in taken
    ]
    start = 0
    while start < len(places):
        lengths = {
            w: _repeating(tokens, places, start, w)
            for w in range(1, Cap.NUMBERS_IN_A_STATEMENT + 1)
        }
        width = max(lengths, key=lambda each: lengths[each])
        if lengths[width]:
            yield _literal(tokens, places[start : start + lengths[width]], width)
        start += lengths[width] or 1


def _repeating(tokens: list[Token], places: list[int], start: int, width: int) -> int:
    """How many numbers from the start make whole rows of this width; 0 if too few do."""
    end = start + 1
    while end < len(places) and places[end] - places[end - 1] <= Cap.TOKENS_BETWEEN_NUMBERS:
        above = places[end - width] if end - width >= start else places[end]
        if tokens[places[end] - 1].text != tokens[above - 1].text:
            break
        end += 1
    rows = (end - start) // width
    return rows * width if rows >= Threshold.STATEMENTS else 0


def _literal(tokens: list[Token], places: list[int], width: int) -> CodeLiteral:
    before = tokens[max(places[0] - Cap.TOKENS_OF_COLUMN_NAMES, 0) : places[0]]
    # The list of columns in an INSERT statement.
    listed = re.search(r"\( ([^()]*) \) values \($", " ".join(t.text for t in before).lower())
    names = [name.strip(' `"') for name in listed[1].split(",")] if listed else []
    rows = []
    for at in range(0, len(places), width):
        leaves = [leaf_of(tokens[place]) for place in places[at : at + width]]
        if len(names) == width:
            leaves = [replace(x, keys=(name,)) for x, name in zip(leaves, names, strict=True)]
        rows.append(LiteralNode(leaves[0].line, leaves[-1].line, items=tuple(leaves)))
    line = rows[0].line
    named = name_before([token for token in before if token.line == line and token.text != "="])
    node = LiteralNode(line, rows[-1].last_line, items=tuple(rows))
    if subscripts := _count_subscripts(tokens, places[:width]):
        node = _by_index(rows, subscripts) or node
    return CodeLiteral(named.text if named else "", line, node)


def _count_subscripts(tokens: list[Token], places: list[int]) -> int:
    """How many of a statement's numbers say where its values go, as two do in `t[0][1] = 3.84`."""
    for count, place in enumerate(places[:-1], 1):
        closing, bind = tokens[place + 1 : place + 3]
        if _is_sign(closing, "]", ")") and _is_sign(bind, "=", "<-", ":="):
            return count
    return 0


def _by_index(rows: list[LiteralNode], subscripts: int) -> LiteralNode | None:
    """The array that these statements fill; None unless the subscripts only count its places."""
    # A lone subscript that starts above 0 is a label, such as the degrees of freedom.
    if subscripts == 1 and rows[0].items[0].leaf != "0":
        return None
    return _nested_by_index([row.items for row in rows], subscripts)


def _nested_by_index(rows: list[tuple[LiteralNode, ...]], subscripts: int) -> LiteralNode | None:
    if not subscripts:
        values = tuple(value for row in rows for value in row)
        if len(values) == 1:
            return values[0]
        return LiteralNode(values[0].line, values[-1].line, items=values)
    groups: dict[str, list[tuple[LiteralNode, ...]]] = {}
    for index, *rest in rows:
        groups.setdefault(str(index.leaf), []).append(tuple(rest))
    first = 0 if "0" in groups else 1
    if list(groups) != [str(first + at) for at in range(len(groups))]:
        return None
    items = tuple(filter(None, (_nested_by_index(x, subscripts - 1) for x in groups.values())))
    if len(items) < len(groups):
        return None
    return LiteralNode(items[0].line, items[-1].last_line, items=items)


def folded(node: LiteralNode) -> list[LiteralNode]:
    """A flat list cut into rows if its values rise or fall in regular runs, and then as it is.

    R, Fortran and much C hold a table of several rows in one list.
    """
    if not all(item.is_number and not item.keys for item in node.items):
        return [node]
    try:
        values = [float(str(item.leaf)) for item in node.items]
    except ValueError:
        # Strings such as "1d5" and "1_" only look like numbers.
        return [node]
    for width in range(2, min(len(values) // 2, Cap.FOLDED_ROW) + 1):
        if len(values) % width == 0 and _has_rows_of(values, width):
            cuts = (node.items[at : at + width] for at in range(0, len(values), width))
            rows = tuple(LiteralNode(row[0].line, row[-1].line, items=row) for row in cuts)
            return [replace(node, items=rows), node]
    return [node]


def _has_rows_of(values: list[float], width: int) -> bool:
    firsts = values[::width]
    are_labels = all(map(float.is_integer, firsts)) and firsts == sorted(set(firsts))
    if are_labels and len(firsts) > 3:
        return True
    starts = set(range(width, len(values), width))
    for sign in (1, -1):
        steps = enumerate(itertools.pairwise(values), 1)
        turns = {at for at, (before, after) in steps if sign * (after - before) < 0}
        # A misprint makes a turn of its own, or hides one.
        most_strays = 1 + len(values) // Threshold.VALUES_PER_STRAY_TURN
        turns_at_starts = len(turns & starts) >= Threshold.ROWS_THAT_TURN * len(starts)
        if turns_at_starts and len(turns - starts) <= most_strays:
            return True
    return False
