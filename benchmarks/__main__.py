"""Print every ratio from one run, with one BLAS thread."""

import argparse
import os
import platform
from importlib import import_module

_GROUPS = (
    "sizes",
    "lookups",
    "singles",
    "fallback",
    "calls",
    "methods",
    "exports",
    "verifying",
    "reading",
    "inference",
)


def main() -> None:
    """Run the groups named on the command line, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(_GROUPS))
    parser.add_argument("--plot", metavar="FILE", help="also draw the speed of arrays by size")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(_GROUPS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(_GROUPS)}")
    # These are read when NumPy is first imported.
    for name in (
        "OPENBLAS_NUM_THREADS",
        "OMP_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ):
        os.environ[name] = "1"
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | Ours | Baseline | Ratio | Target | Met |\n|---|--:|--:|--:|--:|---|")
    for name in options.groups or _GROUPS:
        for result in import_module(f"benchmarks.{name}").results():
            print(result, flush=True)
    if options.plot:
        import_module("benchmarks.sizes").plot(options.plot)


if __name__ == "__main__":
    main()
