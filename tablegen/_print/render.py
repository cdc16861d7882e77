"""Filling templates. Every value is escaped for its format unless the template says `| safe`."""

import os
import re
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from twoexp_tables._doors.commands import shipped

from .._toml import read_text
from .escaping import ESCAPES

SUFFIXES = {"markdown": "md", "latex": "tex", "html": "html", "csv": "csv"}


def typeset_number(text: str) -> str:
    """With a true minus sign, and the sign for infinity."""
    return re.sub(r"(?<!\w)-(?=\d)", "−", text) if text != "inf" else "∞"


def _environment(output_format: str) -> SandboxedEnvironment:
    escape = ESCAPES.get(output_format)

    def finalize(value: Any) -> Any:
        plain = isinstance(value, str) and not isinstance(value, Markup)
        return escape(value) if escape and plain else value

    environment = SandboxedEnvironment(
        loader=FileSystemLoader(shipped("templates")),
        autoescape=output_format == "html",
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["typeset"] = typeset_number
    return environment


def render(
    name: str, output_format: str, own: str | os.PathLike[str] | None = None, **context: Any
) -> str:
    """Fill the shipped template `name` for the format, or the user's `own`."""
    environment = _environment(output_format)
    if own is None:
        suffix = SUFFIXES.get(output_format, output_format)
        return environment.get_template(f"{name}.{suffix}.j2").render(context)
    try:
        return environment.from_string(read_text(own)).render(context)
    except (TemplateError, TypeError, ArithmeticError, RecursionError) as error:
        line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
        raise ValueError(f"the template {own}{line}: {error}; see docs/printing.md") from None
