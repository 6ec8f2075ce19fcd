"""Typesets mathematics as MathML during the build, so that a page needs no script for it."""

from __future__ import annotations

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)


def write_formula(translator: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Writes a formula, or warns that its LaTeX is not understood."""
    is_block = isinstance(node, nodes.math_block)
    converter = LatexToMathML(fancy_error=False)
    try:
        mathml = converter.convert_with_local_state(node.astext(), displaystyle=is_block)
    except LatexError as error:
        logger.warning("cannot typeset %s: %s", node.astext(), error, location=node)
    else:
        translator.body.append(f'<div class="formula">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    return {"parallel_read_safe": True}
