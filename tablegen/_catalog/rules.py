"""The rules that belong to one table: its test, its model and its formulas.

A family can hold tables for a known and an unknown location, or for complete and censored
samples, and a rule for one gives a wrong limit in another. So rules are chosen cell by cell.
"""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from twoexp_tables._families import AXES, TWO_SIDED
from twoexp_tables._tables import UNSTATED
from twoexp_tables._types import Cell, Grid

from .exact_family import ExactFamily
from .formulas import Formula, symbols
from .listing import cells
from .wording import Case, Condition, Promise, RuleWords, words_on_ends

_Choice = TypeVar("_Choice", Case, RuleWords, Promise)


class Branch(NamedTuple):
    """The last steps of a rule, for the cells that `label` describes."""

    label: str
    steps: list[Formula]
    words: RuleWords


class Rule(NamedTuple):
    """For one test and model: the steps that all cells share, then those of each branch."""

    case: Case
    steps: list[Formula]
    branches: list[Branch]
    reading: str

    @property
    def all_steps(self) -> list[Formula]:
        return [*self.steps, *(step for branch in self.branches for step in branch.steps)]

    @property
    def printed_steps(self) -> list[str]:
        """The steps in LaTeX."""
        return self.written(Formula.latex, r"{} \quad \text{{({})}}")

    def written(self, write: Callable[[Formula], str], labelled: str) -> list[str]:
        """Each step once. `labelled` joins a branch's last step to its label."""
        texts = list(map(write, self.steps))
        for branch in self.branches:
            texts += (write(step) for step in branch.steps if not step.is_the_entry)
            if branch.label and not branch.steps[-1].is_the_entry:
                texts[-1] = labelled.format(texts[-1], branch.label)
        return list(dict.fromkeys(texts))

    @property
    def legend(self) -> list[str]:
        """What each value is that the reader supplies. Symbols are in $ signs."""
        computed = {step.name for step in self.all_steps}
        printed = (step for step in self.all_steps if not step.is_the_entry)
        used = dict.fromkeys(name for step in printed for name in step.inputs)
        entry_last = sorted(used, key=lambda name: name == "f")
        supplied = [symbols()[name] for name in entry_last if name not in computed]
        return [f"${symbol.latex}$ for {symbol.meaning}" for symbol in supplied if symbol.meaning]


def choices_at(family: ExactFamily, cell: Cell) -> tuple[Case, RuleWords]:
    """The test and the rule that hold for this cell."""
    return _first_fitting(family.words.scheme.cases, cell), _first_fitting(family.words.rules, cell)


def _first_fitting(choices: Iterable[_Choice], cell: Cell) -> _Choice:
    return next(choice for choice in choices if _fits(choice.when, cell))


def _fits(condition: Condition, cell: Cell) -> bool:
    stated = {**UNSTATED, **cell}
    return all(
        axis in stated and (wanted == "any" or stated[axis] in AXES[axis].parse_list(wanted))
        for axis, wanted in condition.items()
    )


def parsed(steps: Iterable[str], case: Case) -> list[Formula]:
    """The steps, with `origin` as this model has it."""
    return [Formula.parse(re.sub(r"\borigin\b", case.origin, step)) for step in steps]


def needed_steps(case: Case, later: list[Formula]) -> list[Formula]:
    """The steps of the test itself that the `later` ones use."""
    wanted = {name for step in later for name in step.inputs}
    needed: list[Formula] = []
    for step in reversed(parsed(case.steps, case)):
        if step.name in wanted:
            needed.insert(0, step)
            wanted.update(step.inputs)
    return needed


def rules_of(family: ExactFamily, grid: Grid) -> list[Rule]:
    """One rule for each test and model that the table has cells for."""
    words = family.words
    deciding = _deciding(words.scheme.cases, grid) | _deciding(words.rules, grid)
    found = [choices_at(family, cell) for cell in cells(deciding)]
    rules = []
    for case in words.scheme.cases:
        own = [rule for rule in words.rules if (case, rule) in found]
        if own:
            rules.append(_rule(family, grid, case, own))
    return rules


def guarantee_of(family: ExactFamily, grid: Grid) -> str:
    """Whether this table's limits are exact or conservative."""
    promises = family.words.promises
    found = (_first_fitting(promises, cell) for cell in cells(_deciding(promises, grid)))
    return " ".join(dict.fromkeys(promise.text for promise in found))


def _deciding(choices: Iterable[_Choice], grid: Grid) -> Grid:
    """The axes of the grid that a choice among these depends on."""
    return {axis: grid[axis] for choice in choices for axis in choice.when if axis in grid}


def _rule(family: ExactFamily, grid: Grid, case: Case, own: list[RuleWords]) -> Rule:
    # A branch that only words its example differently adds nothing to the rule.
    distinct = {(rule.label, *rule.steps): rule for rule in own}.values()
    branches = [Branch(rule.label, parsed(rule.steps, case), rule) for rule in distinct]
    steps = needed_steps(case, [step for branch in branches for step in branch.steps])
    sentences = [*(rule.reading for rule in own), *_on_ends(family, grid, own[0])]
    return Rule(case, steps, branches, " ".join(dict.fromkeys(filter(None, sentences))))


def are_one_sided(family: ExactFamily, grid: Grid) -> bool:
    """Whether the table has sides, and none of them is the end of an interval."""
    return "side" in grid and set(TWO_SIDED).isdisjoint(grid["side"]) and not family.whole_interval


def _on_ends(family: ExactFamily, grid: Grid, rule: RuleWords) -> list[str]:
    if "q" in grid and "q" in rule.together:
        return [words_on_ends("q")]
    sides = set(grid.get("side", ()))
    kinds = []
    # Two one-sided tolerance limits are no interval of the same content.
    if sides >= {"lower", "upper"} and not family.whole_interval and "content" not in grid:
        kinds.append("one-sided")
    if sides & set(TWO_SIDED):
        kinds.append("two-sided")
    return list(map(words_on_ends, kinds))


def rule_paragraphs(family: ExactFamily, grid: Grid) -> list[str]:
    """The test, the model and the steps of each of the table's rules, in plain text."""
    paragraphs = []
    for rule in rules_of(family, grid):
        if all(branch.words.only_in_a_book for branch in rule.branches):
            continue
        steps = "; ".join(rule.written(Formula.words, "{} ({})"))
        paragraphs.append(f"Test: {rule.case.test}")
        paragraphs.append(f"Model: {rule.case.model}")
        paragraphs.append("Rule: " + f"{steps}. {rule.reading}".removeprefix(". ").strip())
    return [text.replace("$", "") for text in paragraphs]


def instructions(family: ExactFamily, grid: Grid) -> str:
    """The table's rules as one paragraph, for wherever there is no typesetting."""
    return " ".join(rule_paragraphs(family, grid))
