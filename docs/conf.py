"""Sphinx settings: astropy's, with nothing that needs the network."""

import sys
from pathlib import Path

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions, html_theme_options

import hiltonframes

sys.path.append(str(Path(__file__).parent / "_extensions"))
extensions += ["frame_signatures", "mathml"]

project = "hiltonframes"
author = "The hiltonframes developers"
copyright = f"2026, {author}"
release = version = hiltonframes.__version__

intersphinx_mapping = {}
rst_prolog = ".. currentmodule:: hiltonframes"
html_title = project
html_last_updated_fmt = None
html_show_sourcelink = False
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_theme_options |= {
    "show_toc_level": 2,
    "secondary_sidebar_items": {"**": ["page-toc"], "index": []},
}
html_sidebars = {"index": [], "quickstart": [], "which-frame": []}
copybutton_line_continuation_character = "\\"
plot_formats = [("png", 150)]
plot_html_show_formats = plot_html_show_source_link = False
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"no-value": True}
autoclass_content = "class"
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
