"""Mathematics in doubles. Nothing here reads a file or prints."""

from .._lazy import load

# Every module here needs it, and this way the error says what to install.
load("numpy")
