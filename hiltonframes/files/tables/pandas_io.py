"""pandas frames, in and out. pandas is never imported here: whoever has a frame has done so."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from hiltonframes.text.columns import Cells, Chunk, Field

from .source import Source


def is_frame(table: Any) -> bool:
    """Return whether a table is a pandas DataFrame."""
    return isinstance(table, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_dasks_trial(frame: Any) -> bool:
    """Return whether a frame is the made-up pair of rows on which Dask tries a function."""
    tools = sys.modules.get("dask.dataframe.utils")
    is_pair = is_frame(frame) and len(frame) == 2
    return bool(tools and is_pair and frame.equals(tools.meta_nonempty(frame[:0])))


def source_of(frame: Any) -> Source:
    """Return a frame as a source. An index of times, or one with a name, is a column too."""
    columns = list(frame.items())
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        label = label or ("time" if values.dtype.kind == "M" else None)
        columns += [(label, values.to_series())] if label and label not in frame else []
    chunk = Chunk.of_rows([_cells(series) for _, series in columns], len(frame))
    fields = [Field(str(label)) for label, _ in columns]
    return Source(fields, lambda: iter([chunk]), dict(frame.attrs), is_part=True)


def with_columns(frame: Any, added: Iterable[tuple[Field, Cells]], meta: dict[str, Any]) -> Any:
    """Return a copy of a frame with more columns, and with `meta` among its ``attrs``."""
    result, levels = frame.copy(), frame.columns.nlevels
    for field, cells in added:
        is_text = isinstance(cells, list)
        label = (field.name, *[""] * (levels - 1)) if levels > 1 else field.name
        result[label] = sys.modules["pandas"].array(cells, "string") if is_text else cells
    result.attrs = result.attrs | meta
    return result


def _cells(series: Any) -> Cells:
    kind = series.dtype.kind
    if kind == "M":  # One with a time zone comes in UTC.
        return series.to_numpy(f"datetime64[{series.dt.unit}]")
    if isinstance(series.dtype, np.dtype) and kind != "O":
        return series.to_numpy()
    blank = series.isna().to_numpy()
    if kind in "fiub":
        return np.ma.array(series.to_numpy(series.dtype.numpy_dtype, na_value=0), mask=blank)
    return np.ma.array(series.to_numpy(object), mask=blank)
