"""How Sphinx turns the manual into a site. `bash .ci/site` runs it on the whole checkout."""

import re

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import twoexp_tables

project = "twoexp-tables"
author = copyright = "The twoexp-tables developers"
release = twoexp_tables.__version__

root_doc = "README"
exclude_patterns = [".*", "build", "dist", "site", "tests"]
include_patterns = ["*.md", "docs/*", "benchmarks/README.md", "data/published/README.md"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes = False

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "alphabetical"
# Arguments and attributes that share a description stay together, and are not listed one by one.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = False
html_show_copyright = False

_LISTED_PAGE = re.compile(r"^\| \[(.+?)\]\((.+?)\.md\)", re.MULTILINE)
_ONLY_ON_THE_SITE = ["docs/reference", "docs/handbook"]
_NOT_IN_THE_MENU = ["benchmarks/README", "data/published/README"]


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """The README's table of pages is the one list of them, and becomes the site's menu."""
    if page == root_doc:
        listed = [f"{title} <{path}>" for title, path in _LISTED_PAGE.findall(source[0])]
        entries = "\n".join([*listed, *_ONLY_ON_THE_SITE])
        source[0] += f"\n```{{toctree}}\n:hidden:\n\n{entries}\n```\n"
    elif page in _NOT_IN_THE_MENU:
        source[0] = f"---\norphan: true\n---\n{source[0]}"


def is_bare_field(app: Sphinx, kind: str, name: str, member: object, *_: object) -> bool | None:
    """A named tuple's fields are described under Attributes. None leaves the choice to Sphinx."""
    return str(member.__doc__).startswith("Alias for field") or None


def public_signature(app: Sphinx, *details: str) -> tuple[str, None] | None:
    """A class that takes a private argument is made by other calls, and so shows no arguments."""
    signature = details[-2] or ""
    return ("", None) if ", _" in signature else None


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_contents)
    app.connect("autodoc-skip-member", is_bare_field)
    app.connect("autodoc-process-signature", public_signature)
