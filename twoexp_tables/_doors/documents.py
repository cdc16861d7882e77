"""Users' files as cells."""

from .._documents.cells import Row, Section, stored, trimmed
from .._documents.document import Document
from .._documents.markup import plain_text
from .._documents.numbers import DECIMAL_MARKS, plain_number
from .._documents.text import SPACES, WHOLE_LINE

__all__ = [
    "DECIMAL_MARKS",
    "SPACES",
    "WHOLE_LINE",
    "Document",
    "Row",
    "Section",
    "plain_number",
    "plain_text",
    "stored",
    "trimmed",
]
