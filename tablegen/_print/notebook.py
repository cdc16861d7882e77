"""`tablegen.table`: one table from Python, for notebooks and reports."""

import math
from collections.abc import Iterable
from typing import Any

from twoexp_tables._errors import InputError
from twoexp_tables._families import suggestion

from .._catalog.listing import exact_family_named, requested_grid
from .layout import PAGE_WIDTH
from .render import SUFFIXES, render
from .tables import TableRequest, compute


class PrintedTable:
    """A table of factors, as `tablegen.table` returns it.

    `str()` gives it as Markdown, a notebook shows it as HTML, and `render` gives other formats.

    >>> import tablegen
    >>> printed = tablegen.table("mean", n=19, q=0.975)
    >>> "| 19 | 1.7014 |" in str(printed)
    True
    """

    def __init__(self, request: TableRequest) -> None:
        self._request, self._table = request, compute(request)

    def render(self, format: str = "markdown") -> str:
        """The table as text.

        Parameters
        ----------
        format
            "markdown"; "latex", which compiles alone or can be input in a document; "html", a
            whole page; or "csv", with one row for each cell.

        Returns
        -------
        str
            The text. In all formats but CSV it includes the caption and the rule for using it.

        Examples
        --------
        >>> import tablegen
        >>> print(tablegen.table("test-length", failures=[0, 1], confidence=0.9).render("csv"))
        failures,confidence,value
        0,0.9,2.3026
        1,0.9,3.8897
        <BLANKLINE>
        """
        if format not in SUFFIXES:
            raise InputError(
                f"format cannot be {format!r}", remedy=suggestion(str(format), SUFFIXES)
            )
        table = self._table
        if format == "latex":
            table = compute(self._request, PAGE_WIDTH)
        return render("table", format, tables=[table], table=table)

    def __repr__(self) -> str:
        return self.render()

    def _repr_markdown_(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return render("grid", "html", table=self._table, heading=self._table.caption)


def table(family: str, *, digits: int = 4, **axes: Any) -> PrintedTable:
    """Compute a table of factors, with every digit correctly rounded.

    Parameters
    ----------
    family
        The kind of table, such as "mean", "tolerance" or "mtbf". docs/printing.md lists them all.
    digits
        The number of decimals, from 0 to 50.
    **axes
        The values to tabulate, such as `n` or `confidence`. Each is one value, a list, or text
        such as "3:20,25". An axis that is left out gets the family's usual values.

    Returns
    -------
    PrintedTable
        Print it for Markdown, or call its `render` for LaTeX, HTML or CSV.

    Raises
    ------
    InputError
        If the family has no such axis, a value is out of range, or there are over 100,000 cells.

    Examples
    --------
    >>> import tablegen
    >>> printed = tablegen.table("mean", n=[5, 19], q=0.975, digits=3)
    >>> printed.render("csv").split()
    ['n,q,value', '5,0.975,3.853', '19,0.975,1.701']
    """
    if type(digits) is not int:
        raise InputError(f"digits must be a whole number, got {digits!r}")
    kind = exact_family_named(family)
    texts = {name: _as_flag_text(value) for name, value in axes.items() if value is not None}
    return PrintedTable(TableRequest(kind, requested_grid(kind, texts), digits))


def _as_flag_text(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_as_flag_text, value))
    if isinstance(value, float) and math.isfinite(value):
        # Sums such as 0.1 + 0.2 stand for the decimal that they nearly are.
        return f"{value:.15g}"
    return str(value)
