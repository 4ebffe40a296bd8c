"""Show a frame's attributes in its signature, where astropy's ``__init__`` has ``**kwargs``."""

from typing import Any

from sphinx.application import Sphinx


def _signature(_app: Sphinx, _what: str, _name: str, item: Any, *_: Any) -> tuple[str, None] | None:
    if not hasattr(item, "frame_attributes"):
        return None
    attributes = ", ".join(f"{name}=None" for name in item.frame_attributes)
    return f"(*data, {attributes}, **components)", None


def setup(app: Sphinx) -> dict[str, bool]:
    """Answer before numpydoc does."""
    app.connect("autodoc-process-signature", _signature, priority=100)
    return {"parallel_read_safe": True}
