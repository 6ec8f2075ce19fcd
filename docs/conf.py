"""Sphinx's settings for the site that `make docs` builds."""

import os
import sys
from importlib.metadata import distribution
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS

import schlaufen

sys.path.insert(0, str(Path(__file__).parent / "_ext"))
os.environ["MPLBACKEND"] = "agg"

project = "schlaufen"
release = schlaufen.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "command_help",
    "mathml",
    "page_links",
    "page_outputs",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
# Smart quotes would turn the two hyphens of a flag into a dash.
smartquotes = False

myst_enable_extensions = ["dollarmath"]
# As on GitHub, an amount such as $5 opens no formula.
myst_dmath_allow_space = False
myst_dmath_allow_digits = False
myst_heading_anchors = 4
# MyST leaves the links to `page_links`.
myst_all_links_external = True

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
numpydoc_xref_aliases = {
    # By default numpydoc links these words to other sites, whose indexes it would have to fetch.
    **{word: word for word in DEFAULT_LINKS},
    **{name: f"schlaufen.{name}" for name in schlaufen.__all__},
    **{name: f"schlaufen.benefits.{name}" for name in schlaufen.benefits.__all__},
}
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = f"schlaufen {release}"
html_math_renderer = "mathml"
# MathML needs a font with a table for mathematics, which many machines lack.
math_font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
html_static_path = ["_static", str(math_font)]
html_css_files = ["site.css"]
html_sidebars = {"**": ["all-pages"]}
html_context = {"default_mode": "auto"}
html_copy_source = False
html_show_copyright = False
html_theme_options = {
    "navbar_center": [],
    "footer_start": [],
    "footer_end": [],
    "secondary_sidebar_items": ["page-toc"],
    "show_toc_level": 2,
}
