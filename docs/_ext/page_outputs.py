"""Shows under each Python block of a page what it prints and draws."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

from page_code import Output, blocks_of, input_files, outputs_of
from page_links import page_of

logger = logging.getLogger(__name__)

#: Earlier than Sphinx collects the images, which is at 500.
BEFORE_IMAGES = 400


def add_outputs(app: Sphinx, doctree: nodes.document) -> None:
    """Inserts each block's output after it."""
    page = page_of(app, app.env.docname)
    if page.suffix != ".md":
        return
    shown = [node for node in doctree.findall(nodes.literal_block) if _is_in(node, "python")]
    blocks = blocks_of(page)
    if len(shown) != sum(block.language == "python" for block in blocks):
        logger.warning("a Python block does not run: its fence must start a line", location=doctree)
        return
    if not blocks:
        return
    for path in input_files():
        app.env.note_dependency(path)
    for block, output in zip(shown, outputs_of(page), strict=True):
        # A text block right after the code is its output, abridged for readers of the Markdown.
        following = block.next_node(descend=False, siblings=True)
        if output.printed and _is_in(following, "text"):
            block.parent.remove(following)
        block.parent.insert(block.parent.index(block) + 1, _output_nodes(app, output))


def _is_in(node: nodes.Node | None, language: str) -> bool:
    return isinstance(node, nodes.literal_block) and node.get("language") == language


def _output_nodes(app: Sphinx, output: Output) -> list[nodes.Element]:
    made: list[nodes.Element] = []
    if text := output.printed.rstrip():
        made.append(nodes.literal_block(text, text, language="text", classes=["printed"]))
    for svg in output.figures:
        path = Path(app.doctreedir, f"figure-{hashlib.sha256(svg.encode()).hexdigest()[:16]}.svg")
        path.write_text(svg, "utf-8")
        uri = "/" + os.path.relpath(path, app.srcdir)
        made.append(nodes.image(uri=uri, alt="A figure from the code above", classes=["drawn"]))
    return made


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("doctree-read", add_outputs, priority=BEFORE_IMAGES)
    return {"parallel_read_safe": True}
