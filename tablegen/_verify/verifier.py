"""Verifying a file from end to end: finding its blocks, then identifying and judging each."""

import itertools
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from twoexp_tables import _documents
from twoexp_tables._documents import DECIMAL_MARKS, SPACES, WHOLE_LINE, Document
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, TYPED_AXES, suggestion
from twoexp_tables._types import AxisValue

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import exact_family_named
from .checker import Checker, NoKnownTableError
from .excerpts import excerpts_of_data
from .extract.code_tables import blocks_in_code
from .extract.code_tokens import language_of
from .extract.data_blocks import BlockSplitter, DataBlock, check_size
from .identify.axis_choices import VerifyOptions
from .markers import Marker, MarkerError, marked_blocks, without_markers
from .papers import PUBLISHED
from .terms import ALPHA, ROUNDING, SIDES, axes_named_by, words_in
from .tuning import Cap
from .verification import Verification

# The settings that are read as a header's words are, with what they may be.
_WORDED_SETTINGS = {"side": "lower, upper or two-sided", ROUNDING: "safe or nearest"}


class SilencedError(NoKnownTableError):
    """A file holds no table that we know but what a comment tells us to ignore."""


class OnlySampledError(NoKnownTableError):
    """The excerpts of a large file hold no table that we know, so the rest was not read."""


class VerifyRequest(NamedTuple):
    """The arguments of `verify` as the user gave them, which can be sent to another process."""

    family: str | None = None
    value: str | None = None
    settings: Mapping[str, object] | None = None
    columns: str | None = None
    against: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    page: int | None = None
    strict: bool = False

    def options(self) -> VerifyOptions:
        """What the user says that the table is. Raises InputError if that makes no sense."""
        if self.strict and self.family is None:
            raise InputError("--strict judges as told, so it needs --family")
        family = exact_family_named(self.family) if self.family else None
        return VerifyOptions(
            family=family,
            settings=_parsed_settings(self.settings or {}, family),
            columns=self.columns and _axis_named(self.columns, family),
            formula=self.against,
            strict=self.strict,
            value=self.value,
        )

    def reading_flags(self) -> list[str]:
        """The flags that say how the file is read, as they would be typed."""
        given = {name: getattr(self, name) for name in ("decimal", "sheet", "encoding", "page")}
        return [f"--{name}={setting}" for name, setting in given.items() if setting]


def verify(
    path: str | os.PathLike[str],
    family: str | None = None,
    *,
    value: str | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: str | None = None,
    against: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    page: int | None = None,
    strict: bool = False,
) -> Verification:
    """Check a table against the exact values, and against what it says of itself.

    `path` is a document, a file of source code, or the name of a published table that ships with
    the package. `family` and `settings`, such as {"confidence": 0.95}, say what the table is; both
    are found from the numbers if left out. `strict=True` judges exactly as told. `value` is the
    header of the one column to check, and `columns` the axis of headers that are bare numbers.
    `against` names an approximation to hold the values against. `decimal` ("point" or "comma"),
    `sheet`, `encoding` and `page` say how to read the file.

    Returns a `Verification`. Raises `InputError` if the file holds no table that we know.

    >>> import pathlib, tablegen
    >>> _ = pathlib.Path("chi.py").write_text("CHI2_95 = [3.841, 5.991, 7.185, 9.488, 11.070]")
    >>> [cell.expected for cell in tablegen.verify("chi.py").cells if cell.verdict == "wrong"]
    ['7.815']
    """
    request = VerifyRequest(
        family, value, settings, columns, against, decimal, sheet, encoding, page, strict
    )
    return verify_file(os.fspath(path), request)


def verify_file(name: str, request: VerifyRequest, among_many: bool = False) -> Verification:
    """`verify`, with its arguments in one piece.

    A file `among_many` shows no progress. If it is large and of data, excerpts are tried first.
    """
    path: str | Path = name
    if name != "-" and not Path(name).exists():
        if name not in PUBLISHED and not Path(name).suffix:
            raise InputError(
                f"{name} is no file and no published table", remedy=suggestion(name, PUBLISHED)
            )
        if published := PUBLISHED.get(name):
            path = published.path
            request = request._replace(family=request.family or published.family)
            if not request.value:
                request = request._replace(against=request.against or published.against)
    options = request.options()
    document = Document(path, sheet=request.sheet, encoding=request.encoding, page=request.page)
    with document.named_errors():
        if among_many and (excerpts := excerpts_of_data(document)):
            _try_excerpts(excerpts, options, request.decimal)
        blocks, markers, text = _blocks_and_markers(document, by_sheet=request.sheet is not None)
        wanted = list(marked_blocks(blocks, markers, text))
        try:
            checker = _checked(wanted, options, request.decimal, progress=not among_many)
            return checker.result(name, request.reading_flags())
        except InputError as error:
            if any(family for _, family in wanted):
                remedy = "mend the table, or remove the comment that names its family"
                raise MarkerError(error.problem, remedy=remedy, line=error.line) from None
            if isinstance(error, NoKnownTableError) and len(wanted) < len(blocks):
                problem = "nothing is left to check, as `tablegen: ignore` silences its table"
                raise SilencedError(problem) from None
            raise


def _try_excerpts(excerpts: str, options: VerifyOptions, decimal: str | None) -> None:
    """Raise OnlySampledError if they hold no table that we know."""
    try:
        blocks = _in_passages(excerpts)
        _checked([(block, None) for block in blocks], options, decimal, progress=False).result("")
    except NoKnownTableError:
        raise OnlySampledError("found no table that we know") from None
    except InputError:
        # The cut may be to blame, so the whole file must speak for itself.
        return


def _checked(
    blocks: list[tuple[DataBlock, ExactFamily | None]],
    options: VerifyOptions,
    decimal: str | None,
    progress: bool,
) -> Checker:
    sizes = [block.size for block, _ in blocks]
    # With disable=None the bar shows only on a terminal.
    disable = None if progress else True
    with tqdm(
        desc="Checking", total=sum(sizes), unit=" figures", leave=False, disable=disable, delay=1
    ) as bar:
        checker = Checker(options, DECIMAL_MARKS.get(decimal or ""), bar.update)
        for (block, family), done in zip(blocks, itertools.accumulate(sizes), strict=True):
            checker.add(block, family)
            bar.update(max(done - bar.n, 0))
    return checker


def _axis_named(name: str, family: ExactFamily | None) -> str:
    known = [*(family.axes if family else AXES), ROUNDING]
    if "confidence" in known:
        known.append(ALPHA)
    for axis in (name.strip().lower().replace("-", "_"), *axes_named_by(name)):
        if axis in known:
            return axis
    whose = f"the family {family.name} has" if family else "there is"
    raise InputError(f"{whose} no axis {name!r}", remedy=suggestion(name, known))


def _parsed_settings(
    texts: Mapping[str, object], family: ExactFamily | None
) -> dict[str, AxisValue]:
    given: dict[str, AxisValue] = {}
    for name, setting in texts.items():
        axis = _axis_named(name, family)
        text = str(setting).strip()
        if axis in _WORDED_SETTINGS:
            words = words_in(text if axis == "side" else f"{axis} = {text}")
            if not words.keys() & {axis, SIDES}:
                raise InputError(f"{axis} must be {_WORDED_SETTINGS[axis]}, got {text!r}")
            given |= words
        elif axis == ALPHA:
            given["confidence"] = 1 - TYPED_AXES[axis].parse(text.replace(",", "."))
        else:
            given[axis] = AXES[axis].parse(text.replace(",", "."))
    return given


def _blocks_and_markers(
    document: Document, by_sheet: bool
) -> tuple[list[DataBlock], list[Marker], str]:
    """A file's blocks, markers and text; with `by_sheet`, only the sheet that was asked for."""
    text = document.whole_text()
    if text is None or by_sheet:
        return _in_sections(document), [], ""
    if len(text) > Cap.CHARACTERS:
        problem = f"it has more than {Cap.CHARACTERS:,} characters, the limit"
        raise InputError(problem, remedy="split it")
    # Labels recur, so that only values make so many different decimals.
    check_size(Cap.CELLS_PER_VALUE * len(set(re.findall(r"(?<!\d)\d+\.\d+", text))))
    language = language_of(document.name, text)
    text, markers = without_markers(text, is_code=bool(language))
    if language:
        # Pasted code may keep its fence, whose backticks would open a string.
        return blocks_in_code(re.sub(r"(?m)^```\w*$", "", text), language), markers, text
    return _in_passages(text), markers, text


def _in_passages(text: str) -> list[DataBlock]:
    splitter = BlockSplitter()
    for passage in _documents.passages(text):
        if not passage.language:
            splitter.read(passage.rows, passage.spaced)
        elif passage.rows:
            code = "\n".join(cells[0] for _, cells in passage.rows)
            splitter.blocks += blocks_in_code(code, passage.language, passage.rows[0][0])
    return splitter.finished()


def _in_sections(document: Document) -> list[DataBlock]:
    if document.delimiter == WHOLE_LINE:
        document.set_delimiter(SPACES)
    blocks = []
    for section in document.sections():
        splitter = BlockSplitter()
        splitter.read(list(section.rows()), document.delimiter == SPACES)
        blocks += splitter.finished()
    return blocks
