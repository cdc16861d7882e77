"""Builds, prints, verifies and exports tables. `table` and `verify` are also Python calls."""

from typing import TYPE_CHECKING

from twoexp_tables._lazy import names_on_first_use

# Loaded on first use, so that a command pays only for its own job, and can name a missing package.
_LAZY = {
    "._print.notebook": ("PrintedTable", "table"),
    "._verify.verdicts": ("CheckedCell",),
    "._verify.verification": ("Verification",),
    "._verify.verifier": ("verify",),
}

if TYPE_CHECKING:
    from ._print.notebook import PrintedTable, table
    from ._verify.verdicts import CheckedCell
    from ._verify.verification import Verification
    from ._verify.verifier import verify
else:
    __getattr__ = names_on_first_use(__name__, _LAZY)

__all__ = ["CheckedCell", "PrintedTable", "Verification", "table", "verify"]


def __dir__() -> list[str]:
    return __all__
