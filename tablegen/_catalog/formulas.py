"""The formula of a rule. It is written once, and from that it is both printed and worked out."""

import ast
import operator
import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._files import shipped

# Values, each with the number of units that have it.
Series = list[tuple[Fraction, int]]
# By symbol: a number, or a series if the symbol runs over an index.
Values = Mapping[str, Any]

_OPERATIONS: dict[type, Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_COUNTED = {"i": "units", "j": "failures"}
# How tightly a piece of a formula holds together.
_OPEN_ENDED, _SUM, _PRODUCT, _ATOM = range(4)


class Symbol(NamedTuple):
    """`meaning` is given for what the reader supplies, and `runs_over` for a list of values."""

    latex: str
    words: str
    meaning: str = ""
    runs_over: str = ""


@cache
def symbols() -> dict[str, Symbol]:
    """Every name that a formula may use."""
    text = Path(shipped("templates", "symbols.toml")).read_text(encoding="utf-8")
    return {name: Symbol(**fields) for name, fields in tomllib.loads(text).items()}


@dataclass(frozen=True)
class Formula:
    """`name = expression`, in Python's arithmetic with sum, min and max."""

    name: str
    expression: ast.expr

    @classmethod
    def parse(cls, text: str) -> "Formula":
        name, _, expression = text.partition("=")
        formula = cls(name.strip(), ast.parse(expression.strip(), mode="eval").body)
        for used in (formula.name, *formula.inputs):
            if used not in symbols():
                raise InputError(
                    f"the formula {text!r} uses {used}", remedy="add it to symbols.toml"
                )
        return formula

    @property
    def inputs(self) -> list[str]:
        """The names on the right, in the order of reading."""
        return list(dict.fromkeys(_names(self.expression)))

    @property
    def is_the_entry(self) -> bool:
        """Whether it only names the entry, which a rule says better in words."""
        return ast.unparse(self.expression) == "f"

    def latex(self) -> str:
        """In symbols, for a line of its own."""
        return f"{symbols()[self.name].latex} = {_Symbolic().write(self.expression)}"

    def words(self) -> str:
        """In plain text, with words for symbols."""
        return f"{symbols()[self.name].words} = {_Worded().write(self.expression)}"

    def with_numbers(self, values: Values, show: Callable[[Fraction], str]) -> str:
        """The right side in LaTeX, with each name and each sum replaced by its value."""
        return _Numeric(values, show).write(self.expression)

    def value(self, values: Values) -> Fraction | Series:
        """A number, or a series if the name on the left has an index."""
        index = symbols()[self.name].runs_over
        if not index:
            return _evaluate(self.expression, values)
        [running] = (name for name in self.inputs if symbols()[name].runs_over == index)
        return _over(running, self.expression, values)


def _names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    # The name of a function is not a symbol.
    children = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    for child in children:
        yield from _names(child)


def _over(name: str, node: ast.expr, values: Values) -> Series:
    return [(_evaluate(node, {**values, name: each}), count) for each, count in values[name]]


def _running_name(node: ast.expr) -> str:
    """The series that a sum or a minimum runs over: the first that it names."""
    return next(name for name in _names(node) if symbols()[name].runs_over)


def _evaluate(node: ast.expr, values: Values) -> Fraction:
    match node:
        case ast.Constant(int(number)):
            return Fraction(number)
        case ast.Name(name):
            return values[name]
        case ast.BinOp(left, sign, right):
            return _OPERATIONS[type(sign)](_evaluate(left, values), _evaluate(right, values))
        case ast.Call(ast.Name("sum"), [term]):
            series = _over(_running_name(term), term, values)
            return sum((each * count for each, count in series), Fraction(0))
        case ast.Call(ast.Name("min"), [term]):
            return min(each for each, _ in _over(_running_name(term), term, values))
        case ast.Call(ast.Name("min"), [first, second]):
            return min(_evaluate(first, values), _evaluate(second, values))
        case ast.Call(ast.Name("max"), [first, second]):
            return max(_evaluate(first, values), _evaluate(second, values))
    raise InputError(f"a formula cannot hold {ast.unparse(node)}")


class _Worded:
    """Writes an expression on one line. The subclasses change how each piece looks."""

    minus, times, over, power, function = "−", " × ", " / ", "{}^{}", "{}"

    def name(self, name: str) -> tuple[str, int]:
        return symbols()[name].words, _ATOM

    def over_series(self, node: ast.Call, function: str, term: ast.expr) -> tuple[str, int]:
        counted = _COUNTED[symbols()[_running_name(term)].runs_over]
        return f"{function} over {counted} of ({self.write(term)})", _OPEN_ENDED

    def quotient(self, top: ast.expr, bottom: ast.expr) -> tuple[str, int]:
        return self.write(top, _PRODUCT) + self.over + self.write(bottom, _ATOM), _PRODUCT

    def write(self, node: ast.expr, least: int = _OPEN_ENDED) -> str:
        """In brackets, if it holds together less tightly than `least`."""
        text, tightness = self._piece(node)
        return text if tightness >= least else f"({text})"

    def _piece(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Name(name):
                return self.name(name)
            case ast.BinOp(left, ast.Add(), right):
                return f"{self.write(left, _SUM)} + {self.write(right)}", _SUM
            case ast.BinOp(left, ast.Sub(), right):
                return f"{self.write(left, _SUM)} {self.minus} {self.write(right, _PRODUCT)}", _SUM
            case ast.BinOp(left, ast.Mult(), right):
                factors = self.write(left, _PRODUCT), self.write(right, _PRODUCT)
                return self.times.join(factors), _PRODUCT
            case ast.BinOp(left, ast.Div(), right):
                return self.quotient(left, right)
            case ast.BinOp(left, ast.Pow(), right):
                return self.power.format(self.write(left, _ATOM), self.write(right)), _ATOM
            case ast.Call(ast.Name(function), [term]):
                return self.over_series(node, function, term)
            case ast.Call(ast.Name(function), terms):
                listed = ", ".join(map(self.write, terms))
                return f"{self.function.format(function)}({listed})", _ATOM
        return ast.unparse(node), _ATOM


class _Symbolic(_Worded):
    minus, times, power, function = "-", r" \, ", "{}^{{{}}}", "\\{}"

    def name(self, name: str) -> tuple[str, int]:
        return symbols()[name].latex, _ATOM

    def over_series(self, node: ast.Call, function: str, term: ast.expr) -> tuple[str, int]:
        index = symbols()[_running_name(term)].runs_over
        return rf"\{function}_{index} {self.write(term, _ATOM)}", _OPEN_ENDED

    def quotient(self, top: ast.expr, bottom: ast.expr) -> tuple[str, int]:
        return rf"\frac{{{self.write(top)}}}{{{self.write(bottom)}}}", _ATOM


class _Numeric(_Worded):
    minus, times, over, power, function = "-", r" \times ", "/", "{}^{{{}}}", "\\{}"

    def __init__(self, values: Values, show: Callable[[Fraction], str]) -> None:
        self._values, self._show = values, show

    def _number(self, value: Fraction) -> tuple[str, int]:
        if value < 0:
            return self._show(value), _SUM
        return self._show(value), _ATOM

    def name(self, name: str) -> tuple[str, int]:
        return self._number(self._values[name])

    def over_series(self, node: ast.Call, function: str, term: ast.expr) -> tuple[str, int]:
        return self._number(_evaluate(node, self._values))
