"""Makes the pages' relative links, which are written for GitHub, work on the site.

A link to a page leads to that page. Any other file or folder of the repository that is linked
gets a page of its own under `files/`.
"""

from __future__ import annotations

import html
import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from docutils import nodes
from pygments.lexers import find_lexer_class_for_filename
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

from page_code import ROOT

logger = logging.getLogger(__name__)

#: The documents that only include a page from outside docs/.
INCLUDED = {"index": ROOT / "README.md", "contributing": ROOT / "CONTRIBUTING.md"}
#: Earlier than the figures are added, whose paths need no change.
BEFORE_OUTPUTS = 300


def page_of(app: Sphinx, docname: str) -> Path:
    """Returns the file that holds a document's text."""
    return INCLUDED.get(docname) or Path(app.env.doc2path(docname))


def resolve_links(app: Sphinx, doctree: nodes.document) -> None:
    """Points a page's links and images at their places on the site."""
    docname = app.env.docname
    page = page_of(app, docname)
    if page.suffix != ".md":
        return
    for image in doctree.findall(nodes.image):
        image["uri"] = "/" + os.path.relpath(page.parent / image["uri"], app.srcdir)
    docnames = {page_of(app, name): name for name in app.env.found_docs}
    for link in list(doctree.findall(nodes.reference)):
        url = urlsplit(link.get("refuri", ""))
        if url.scheme or "refuri" not in link:
            continue
        target = (page.parent / unquote(url.path)).resolve() if url.path else page
        # A folder with an index, such as the reference, is that document.
        if name := docnames.get(target) or docnames.get(target / "index.rst"):
            link.replace_self(_link_to_document(link, docname, name, unquote(url.fragment)))
        elif target.exists() and target.is_relative_to(ROOT):
            app.env.metadata[docname].setdefault("linked_files", []).append(str(target))
            link["refuri"] = app.builder.get_relative_uri(docname, _file_page(target))
        else:
            logger.warning("the link to %s leads nowhere", link["refuri"], location=link)


def _link_to_document(
    link: nodes.reference, origin: str, target: str, anchor: str
) -> addnodes.pending_xref:
    """Returns a link that MyST resolves, with a warning if no heading has the anchor."""
    pending = addnodes.pending_xref(
        "",
        nodes.inline("", "", *link.children),
        refdomain="doc",
        reftype="myst",
        refdoc=origin,
        reftarget=target,
        reftargetid=anchor or None,
        refexplicit=True,
    )
    pending.source, pending.line = link.source, link.line
    return pending


def file_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    """Yields the name, the content and the template of each linked file's page."""
    metadata = app.env.metadata.values()
    waiting = {Path(path) for own in metadata for path in own.get("linked_files", [])}
    while waiting:
        path = waiting.pop()
        if path.is_dir():
            entries = sorted(path.glob("[!.]*"))
            entries = [entry for entry in entries if entry.name != "__pycache__"]
            waiting.update(entries)
            content = _listing(app, path, entries)
        else:
            lexer = find_lexer_class_for_filename(path.name)
            text = path.read_text("utf-8", errors="replace")
            language = lexer.aliases[0] if lexer else "text"
            content = app.builder.highlighter.highlight_block(text, language, force=True)
        title = html.escape(path.relative_to(ROOT).as_posix())
        yield _file_page(path), {"title": title, "body": f"<h1>{title}</h1>{content}"}, "page.html"


def _file_page(path: Path) -> str:
    return f"files/{path.relative_to(ROOT).as_posix()}"


def _listing(app: Sphinx, folder: Path, entries: list[Path]) -> str:
    items = []
    for entry in entries:
        uri = app.builder.get_relative_uri(_file_page(folder), _file_page(entry))
        items.append(f'<li><a href="{html.escape(uri)}">{html.escape(entry.name)}</a></li>')
    return f"<ul>{''.join(items)}</ul>"


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-read", resolve_links, priority=BEFORE_OUTPUTS)
    app.connect("html-collect-pages", file_pages)
    return {"parallel_read_safe": True}
