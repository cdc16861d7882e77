"""`twoexp lookup`: one percentile with its error, or the entries of any family."""

import argparse
import itertools
from collections.abc import Callable

from .._errors import InputError
from .._families import family_named
from .._families.axes import TYPED_AXES, describe, parse_axes, plain_cell
from .._families.evaluate import is_stored
from .._lookup import Tables
from . import flags
from .options import Options
from .parser import Parser
from .running import set_handler, strict_json

_MAX_CELLS = 10_000


def add_flags(parser: Parser) -> None:
    """The command's examples and flags."""
    set_handler(
        parser,
        lookup,
        "twoexp lookup --n 19 --c 1 --q 0.975",
        "twoexp lookup --n 19 --m 12 --p 0.1 --q 5% --json",
        "twoexp lookup mtbf --failures 2 --confidence 90% --side lower",
        "twoexp lookup tolerance --n 19 --content 0.95 --confidence 95% --side lower",
    )
    parser.usual_flags = (
        "--n --m --failures --confidence --side --content --c --p --q --df --location --json"
    )
    add = parser.add_argument
    add(
        "family",
        nargs="?",
        metavar="FAMILY",
        help="the kind of table, as listed by `tablegen table`; by default a percentile "
        "factor, which needs --n and --q",
    )
    add("--tables", metavar="FILE.h5", help="use your own table file, made by `tablegen build`")
    flags.add_json(parser)
    flags.add_axes(parser, TYPED_AXES.values())


def lookup(options: Options) -> None:
    """Print what the flags ask for."""
    tables = Tables.open(options.tables) if options.tables else Tables()
    texts = flags.given_axes(options, family_named(options.family or "percentile").axes)
    if options.family is None and "location" in texts:
        options.family = "percentile"
    if options.family is None:
        _percentile(tables, texts, options.json)
        return
    # A whole interval is asked for by its side, and not as two cells.
    is_interval = texts.get("side") == "two-sided"
    if is_interval:
        del texts["side"]
    grid = parse_axes(texts)
    if is_interval:
        grid["side"] = ["two-sided"]
    points = list(itertools.islice(itertools.product(*grid.values()), _MAX_CELLS + 1))
    if len(points) > _MAX_CELLS:
        raise InputError(f"that is more than {_MAX_CELLS:,} values", remedy="use `tablegen table`")
    records, lines = [], []
    for point in points:
        cell = plain_cell(dict(zip(grid, point, strict=True)))
        value = tables.factor(options.family, **cell)
        source = "stored" if is_stored(tables._store, options.family, cell) else "computed"
        records.append({"family": options.family} | cell | {"value": value, "source": source})
        where = describe({name: cell[name] for name in grid if len(grid[name]) > 1})
        shown = repr(value)
        if is_interval:
            shown = " ".join(map(repr, value))
        lines.append(f"{shown}  ({', '.join(filter(None, [where, source]))})")
    if not options.json:
        print("\n".join(lines))
    elif len(records) == 1:
        print(strict_json(records[0]))
    else:
        print(strict_json(records))


def _percentile(tables: Tables, texts: dict[str, str], as_json: bool) -> None:
    kinds: dict[str, Callable[[str], float]] = {
        "n": int,
        "m": int,
        "c": float,
        "p": flags.level,
        "q": flags.level,
    }
    if others := texts.keys() - kinds.keys():
        raise InputError(
            f"{TYPED_AXES[min(others)].flag} needs a FAMILY, as in `twoexp lookup tolerance`"
        )
    if not {"n", "q"} <= texts.keys() or {"c", "p"} <= texts.keys():
        raise InputError("give --n and --q, perhaps with --m and one of --c and --p; or a FAMILY")
    given = argparse.Namespace(**dict.fromkeys(kinds))
    for name, text in texts.items():
        try:
            setattr(given, name, kinds[name](text))
        except (ValueError, argparse.ArgumentTypeError):
            wanted = "whole number" if kinds[name] is int else "number"
            raise InputError(f"--{name} must be one {wanted}, got {text!r}") from None
    c = flags.target(given.c, given.p)
    m = given.n if given.m is None else given.m
    found = tables.lookup(given.q, given.n, c, m=m)
    if as_json:
        print(strict_json({"n": given.n, "m": m, "c": c, "q": given.q} | found._asdict()))
    else:
        print(f"{found.value!r}  ({found.source}, error at most {found.error:.1e})")
