"""Builds, prints, verifies and exports tables. `table` and `verify` are also Python calls."""

from ._print.notebook import PrintedTable, table
from ._verify.verdicts import CheckedCell
from ._verify.verification import Verification
from ._verify.verify import verify

__all__ = ["CheckedCell", "PrintedTable", "Verification", "table", "verify"]
