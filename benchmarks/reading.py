"""Reading workbooks, repair logs and wide tables."""

import contextlib
import datetime
import io
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from twoexp_tables import InputError, read_sample
from twoexp_tables._cli.main import main as twoexp

from .timing import Result, median_times

_DOCUMENTS = Path(__file__).parent.parent / "tests" / "data" / "cases" / "documents"


def _analyze(*words: object) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if twoexp(["analyze", *map(str, words)]):
            raise RuntimeError(f"twoexp analyze {words} failed")


def _write_dated_log(path: Path, gaps: np.ndarray) -> None:
    """Work orders with three dates, two durations and several codes, as a plant exports them."""
    book = openpyxl.Workbook()
    book.active.append(
        ("order", "machine", "trade", "priority", "opened", "seen", "closed", "wait", "work")
    )
    opened = datetime.datetime(2020, 1, 1)
    for order, gap in enumerate(gaps.tolist()):
        opened += datetime.timedelta(minutes=round(gap))
        wait, work = 5 + order % 37, 20 + order % 91
        seen, closed = (opened + datetime.timedelta(minutes=x) for x in (wait, wait + work))
        codes = (f"M{round(gap) % 10}", "EMH"[order % 3], "ABC"[order % 7 % 3])
        book.active.append((5000 + order, *codes, opened, seen, closed, wait, work))
    book.save(path)


def _until_asked(path: Path) -> None:
    with contextlib.suppress(InputError):
        read_sample(path)


def results() -> Iterator[Result]:
    """Each against the same work on a plainer file."""
    lives = np.random.default_rng(1).exponential(1000, 10**6).round(2)
    with tempfile.TemporaryDirectory() as folder:
        xlsx, log, text = (Path(folder, name) for name in ("life.xlsx", "log.csv", "life.csv"))
        book = openpyxl.Workbook()
        for row in [("hours", "state"), *((life, "failed") for life in lives[:10_000])]:
            book.active.append(row)
        book.save(xlsx)
        ods = _DOCUMENTS / "libreoffice-10k.ods"
        ours, baseline = median_times(partial(read_sample, ods), partial(read_sample, xlsx))
        yield Result("10,000 rows of ods from LibreOffice; of xlsx", ours, baseline, 2)

        rows = (
            f"S{unit % 2},M{unit},{age:.1f},{'failed' if event < 3 else 'running'}\n"
            for unit, ages in enumerate(lives[:200_000].reshape(-1, 4).cumsum(axis=1))
            for event, age in enumerate(ages)
        )
        log.write_text("site,machine,meter hours,state\n" + "".join(rows))
        grouped, whole = partial(_analyze, log, "--group", "site"), partial(_analyze, log)
        ours, baseline = median_times(grouped, whole, repeats=3)
        yield Result("a log of 50,000 machines with `--group`; without", ours, baseline, 1.5)

        _write_dated_log(xlsx, lives[:2000])
        watched = partial(read_sample, xlsx, layout="log", since="first", as_of="last")
        told = partial(
            watched, time="opened", end="closed", unit="machine", status="none", downtime="none"
        )
        ours, baseline = median_times(partial(_until_asked, xlsx), told, repeats=3)
        yield Result(
            "a dated log in 2,000 rows of xlsx, asked about; with flags", ours, baseline, 2
        )

        text.write_text("hours,event\n" + "".join(f"{x},{int(x < 1500)}\n" for x in lives))
        told = partial(read_sample, text, layout="lifetimes", time="hours", status="event")
        ours, baseline = median_times(partial(read_sample, text), told, repeats=3)
        yield Result("10⁶ rows, columns found; columns named", ours, baseline, 1.2)
