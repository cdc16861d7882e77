"""Users' files as cells."""

from .._reading.numbers import DECIMAL_MARKS, is_number, plain_number
from .._reading.source import SPACES, WHOLE_LINE, WORKBOOK, Row, Source

__all__ = [
    "DECIMAL_MARKS",
    "SPACES",
    "WHOLE_LINE",
    "WORKBOOK",
    "Row",
    "Source",
    "is_number",
    "plain_number",
]
