"""Running `tablegen verify` over its files, and reporting on them."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import as_completed
from contextlib import suppress
from functools import partial
from pathlib import Path

from tqdm import tqdm

from twoexp_tables._cli import Options, idle_record, strict_json
from twoexp_tables._files import write_to_stream, write_whole
from twoexp_tables._shell import command_line

from .._build.workers import local_workers
from .._verify.folders import files_under
from .._verify.mending import patch
from .._verify.scanning import ScannedFile, closing_line, scan_file, totals, unopened
from .._verify.verification import count_wrong, fault_lines, json_record, report
from .._verify.verifier import VerifyRequest
from .output import emit, tell

# Starting the workers takes about as long as checking this much.
_BYTES_WORTH_WORKERS = 500_000


def is_for_one_file(options: Options) -> bool:
    """Whether the full report on a single file is wanted, and not a line for each fault."""
    first, *others = options.file
    return not (others or Path(first).is_dir() or options.diff or options.fix)


def verify_many(options: Options, request: VerifyRequest) -> int:
    """Check every file, mend if asked, report, and return the exit status."""
    names, unlisted = _listed(options.file, options.output)
    scan = partial(scan_file, request=request, to_mend=options.diff or options.fix)
    found, faults = {}, []
    # With disable=None the bar shows only on a terminal.
    bar = partial(tqdm, desc="Checking", unit=" files", leave=False, disable=None, delay=1)
    for name, outcome in bar(_started(names, scan), total=len(names)):
        try:
            found[name] = outcome()
        except Exception as fault:
            # A fault of ours is raised once the other files have been reported.
            faults.append(fault)
            found[name] = ScannedFile(name, problem=f"{name}: checking it failed")
    files = [found[name] for name in names] + unlisted
    if options.fix:
        for each in files:
            _replace(each)
    report_files(options, files)
    if faults:
        raise faults[0]
    return exit_status(options, files)


def _listed(paths: list[str], output: str | None) -> tuple[list[str], list[ScannedFile]]:
    """Each file once, and the folders that could not be listed. An old report is no input."""
    names: dict[str, str] = {}
    errors: list[OSError] = []
    for path in paths:
        for name in files_under(path, errors.append) if Path(path).is_dir() else [path]:
            names.setdefault(os.path.realpath(name), name)
    if output:
        names.pop(os.path.realpath(output), None)
    return list(names.values()), [unopened(str(error.filename), error) for error in errors]


def _started(
    names: list[str], scan: Callable[[str], ScannedFile]
) -> Iterator[tuple[str, Callable[[], ScannedFile]]]:
    """Each name as its turn comes, with the call that gives its outcome."""
    sizes = {}
    for name in names:
        with suppress(OSError):
            if Path(name).is_file():
                sizes[name] = Path(name).stat().st_size
    if len(sizes) < 2 or sum(sizes.values()) < _BYTES_WORTH_WORKERS:
        sizes = {}
    # Standard input and pipes can only be read here.
    yield from ((name, partial(scan, name)) for name in names if name not in sizes)
    if sizes:
        with local_workers(None) as pool:
            largest_first = sorted(sizes, key=sizes.__getitem__, reverse=True)
            tasks = {pool.submit(scan, name): name for name in largest_first}
            yield from ((tasks[task], task.result) for task in as_completed(tasks))


def _replace(file: ScannedFile) -> None:
    """Write a mended file, or else record why it stays as it is."""
    if not (file.result and file.mending and file.mended):
        return
    try:
        if Path(file.name).read_bytes() == file.mending.before:
            write_whole(file.name, file.mending.after)
            return
        reason = "the file changed while it was being checked"
    except OSError as error:
        reason = f"the file cannot be written ({error.strerror})"
    wrong = [at for at, cell in enumerate(file.result.cells) if cell.verdict == "wrong"]
    file.mending.left = dict.fromkeys(wrong, reason)


def report_files(options: Options, files: list[ScannedFile]) -> None:
    """Print what was found, in the form that the flags ask for."""
    for each in files:
        if each.problem:
            tell(each.problem)
    if is_for_one_file(options):
        _report_on_one(options, files[0])
        return
    closing = closing_line(files, "Mended" if options.fix else "The patch mends")
    if options.diff:
        options.no_effect("--diff prints a patch", "format")
        content = b"".join(patch(each.name, each.mending) for each in files if each.mending)
        if options.output in (None, "-"):
            write_to_stream(sys.stdout.buffer, content)
        else:
            write_whole(options.output, content)
        print(*_lines(options, files), closing, sep="\n", file=sys.stderr)
    elif options.format == "json":
        emit(options, strict_json(_record(files) | idle_record(options)) + "\n")
    elif options.format == "markdown":
        reports = [report(each.result, "markdown") for each in files if each.result]
        emit(options, "\n".join([*reports, closing, ""]))
    else:
        emit(options, "\n".join([*_lines(options, files), closing, ""]))


def _report_on_one(options: Options, file: ScannedFile) -> None:
    options.no_effect("the report on a single file is already in full", "verbose")
    if options.format == "json":
        record = json_record(file.result) if file.result else _record([file])
        emit(options, strict_json(record | idle_record(options)) + "\n")
    else:
        emit(options, report(file.result, options.format) if file.result else "")


def _lines(options: Options, files: list[ScannedFile]) -> Iterator[str]:
    verbose = options.verbose
    for each in files:
        if each.result:
            yield from fault_lines(each.result, verbose, _remarks(each, options.fix))
        elif verbose and each.is_sampled:
            yield f"{each.name}: only excerpts were searched; {_to_search_all(each.name)}"
        elif verbose:
            for line, size in each.passed_over:
                yield f"{each.name}:{line}: skipped {size} values of no known family"


def _to_search_all(name: str) -> str:
    return f"to search all of it, run: {command_line(['tablegen', 'verify', name])}"


def _remarks(file: ScannedFile, is_written: bool) -> dict[int, str]:
    """What was done about each wrong value, to end its line."""
    if not (file.result and file.mending):
        return {}
    remarks = {at: f"; not mended, as {reason}" for at, reason in file.mending.left.items()}
    for at, cell in enumerate(file.result.cells):
        if is_written and cell.verdict == "wrong":
            remarks.setdefault(at, "; mended")
    return remarks


def _record(files: list[ScannedFile]) -> dict[str, object]:
    records = []
    for each in files:
        if each.result:
            record = {"source": each.name, **json_record(each.result)}
            if each.mending:
                left = [{"cell": at, "reason": why} for at, why in each.mending.left.items()]
                record |= {"mended": each.mended, "not_mended": left}
            records.append(record)
    return {
        "files": records,
        "summary": totals(files),
        "unread": [{"source": x.name, "reason": x.problem} for x in files if x.problem],
        "sampled": [each.name for each in files if each.is_sampled],
        "skipped_tables": [
            {"source": each.name, "line": line, "values": size}
            for each in files
            for line, size in each.passed_over
        ],
    }


def exit_status(options: Options, files: list[ScannedFile]) -> int:
    """1 if a fault remains, or else 2 if a file that had to be read was not."""
    for each in files:
        mended = each.mended if options.fix else 0
        if each.result and (count_wrong(each.result) > mended or each.result.contradictions):
            return 1
    required = set() if options.skip_unknown else set(options.file)
    if any(each.is_fatal or (each.problem and each.name in required) for each in files):
        return 2
    return 0
