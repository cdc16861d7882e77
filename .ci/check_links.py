"""Fail if a page of a built site links to a file or an anchor that the site lacks."""

import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

from selectolax.lexbor import LexborHTMLParser


def broken_links(site: Path) -> list[str]:
    """Each such link, after the page that holds it."""
    pages = {path: LexborHTMLParser(path.read_bytes()) for path in site.rglob("*.html")}
    anchors = {path: {node.id for node in page.css("[id]")} for path, page in pages.items()}
    broken = []
    for path, page in pages.items():
        for node in page.css("[href], [src]"):
            address = urlsplit(node.attributes.get("href") or node.attributes.get("src") or "")
            if address.scheme:
                continue
            target = (path.parent / unquote(address.path or path.name)).resolve()
            anchor = unquote(address.fragment)
            if not target.is_file() or (anchor and anchor not in anchors.get(target, ())):
                broken.append(f"{path.relative_to(site)}: {address.geturl()} leads nowhere")
    return broken


if __name__ == "__main__":
    sys.exit("\n".join(broken_links(Path(sys.argv[1]).resolve())) or None)
