"""Typeset formulas as MathML, which browsers draw with no script and no network."""

import re

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


def _typeset(tex: str, *, displayed: bool) -> str:
    # Unlike TeX, browsers put no space around a function's name, and do not raise an apostrophe.
    spaced = re.sub(r"\\(?:sin|cos|tan)(?:\^\d)?", r"\\,\g<0>\\,", tex)
    return str(tex2mathml(spaced.replace("'", r"^\prime "), displayed))


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_typeset(node.astext(), displayed=False))
    raise nodes.SkipNode


def _displayed(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{_typeset(node.astext(), displayed=True)}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    """Offer "mathml" as a value of ``html_math_renderer``."""
    app.add_html_math_renderer("mathml", (_inline, None), (_displayed, None))
    return {"parallel_read_safe": True}
