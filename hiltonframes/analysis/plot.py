"""`plot_biases`: all-sky maps of each variant's shift."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import astropy.units as u
import numpy as np
from astropy.coordinates import BaseCoordinateFrame, SkyCoord
from astropy.table import QTable

from hiltonframes.frames.bias import VARIANTS, FrameBias
from hiltonframes.numerics.dual import Array

from .compare import compare_biases

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The longest arrow of each map, in radians on the map.
_ARROW_LENGTH = 0.36
# The colours span this ratio, so that a map of 2 mas still shows its pattern beside one of 94.
_COLOUR_RANGE = 300
# More would hide the map.
_MOST_MARKS = 2000
_PROJECTIONS = ("hammer", "mollweide", "aitoff")


def plot_biases(
    figure: "Figure | None" = None,
    *,
    reference: Any = "icrs",
    variants: Sequence[int | str] = (1, 2, 3, 4, 5),
    axes: Any = None,
    position: SkyCoord | None = None,
) -> "Figure":
    """Draw an all-sky map, for each variant, of how far it shifts a source's coordinates.

    Colour gives the size of the shift from the reference, on one logarithmic scale for all the
    maps. Arrows give its direction, and each map's key gives its largest shift. Right ascension
    increases to the left.

    It needs matplotlib, which the extra ``hiltonframes[plot]`` installs.

    Parameters
    ----------
    figure : `matplotlib.figure.Figure`, optional
        An empty figure to draw in. The default is a new one from pyplot.
    reference : int, str or `FrameBias`, optional
        What the shifts are measured from: a variant's number or name, or "icrs" (the default).
        With the defaults, a sixth map shows variant 5 against variant 1, whose difference is too
        small to see in the others.
    variants : sequence, optional
        The numbers or names of the variants to draw. The default is all five.
    axes : `matplotlib.axes.Axes` or a sequence of them, optional
        One for each variant, to draw in instead, with the projection "hammer", "mollweide" or
        "aitoff".
    position : `~astropy.coordinates.SkyCoord`, optional
        One source or a catalogue to mark. Its shift, or the median of many, is beside each map.
        Of more than 2000 sources, every second or third and so on is drawn.

    Returns
    -------
    `matplotlib.figure.Figure`

    Examples
    --------
    >>> import hiltonframes as hf
    >>> from matplotlib.figure import Figure
    >>> empty = Figure(figsize=(10, 8), layout="constrained")
    >>> figure = hf.plot_biases(empty, reference=1)
    >>> figure.axes[0].get_title()
    '1 iers − iers'
    """
    plt = pyplot("plot_biases")
    from matplotlib.colors import LogNorm

    known = {variant.name: variant for variant in VARIANTS}
    names = [str(FrameBias.parse(variant)) for variant in variants]
    if not names or not set(names) <= known.keys():
        raise ValueError(f"variants must be some of 1 to 5, or their names, not {variants!r}")
    panels = [(known[name], reference) for name in names]

    if position is not None and not isinstance(position, SkyCoord | BaseCoordinateFrame):
        raise TypeError(f"position must be a SkyCoord, not {type(position).__name__}")

    if axes is None:
        if len(panels) == len(VARIANTS) and _label(reference) == "ICRS":
            panels.append((known["llr"], "iers"))
        columns, rows = min(len(panels), 2), (len(panels) + 1) // 2
        if figure is None:
            figure = plt.figure(figsize=(4.7 * columns + 0.9, 2.7 * rows), layout="constrained")
        elif not hasattr(figure, "add_subplot"):
            raise TypeError("the first argument is a Figure: pass Axes as axes=, with variants=")
        axes = [
            figure.add_subplot(rows, columns, n + 1, projection="hammer")
            for n in range(len(panels))
        ]
    axes = list(np.ravel(np.array(axes, dtype=object)))
    if len(axes) != len(panels) or not all(ax.name in _PROJECTIONS for ax in axes):
        raise ValueError(
            f"axes must hold one for each of the {len(panels)} variants, "
            f"with the projection {' or '.join(_PROJECTIONS)}"
        )

    lon, lat = np.meshgrid(np.linspace(-np.pi, np.pi, 121), np.linspace(-np.pi / 2, np.pi / 2, 61))
    sizes = [np.hypot(*_shifts(lon, lat, variant.name, origin)) for variant, origin in panels]
    marked = functools.cache(lambda origin: compare_biases(position, origin))
    largest = max(size.max() for size in sizes) or 1.0
    scale = LogNorm(largest / _COLOUR_RANGE, largest, clip=True)
    for ax, (variant, origin), size in zip(axes, panels, sizes, strict=True):
        colours = ax.pcolormesh(
            lon, lat, size, shading="gouraud", rasterized=True, cmap="YlGnBu", norm=scale
        )
        _draw_arrows(ax, variant.name, origin, size.max(), scale)
        _draw_grid(ax)
        if position is not None:
            _mark(ax, marked(origin), variant.name)
        ax.set_title(f"{variant.number} {variant.name} − {_label(origin)}", fontsize=11)
    _add_colour_bar(colours, axes)
    drawn: Figure = axes[0].figure
    return drawn


def pyplot(needed_by: str) -> Any:
    """Return matplotlib's pyplot, or say how to install it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            f"{needed_by} needs matplotlib, which is in the extra hiltonframes[plot]. "
            'In a clone, run: pip install ".[plot]"'
        ) from error
    return plt


def _label(reference: Any) -> str:
    return "ICRS" if str(reference).lower() == "icrs" else str(FrameBias.parse(reference))[:20]


def _shifts(lon: Array, lat: Array, name: str, reference: Any) -> tuple[Array, Array]:
    """Return the shifts in mas toward the map's right and top, at its longitudes and latitudes."""
    table = compare_biases(SkyCoord(-lon * u.rad, lat * u.rad), reference)
    rows = table[table["name"] == name]
    return -rows["d_ra_cosdec"].value.reshape(lon.shape), rows["d_dec"].value.reshape(lon.shape)


def _add_colour_bar(colours: Any, axes: list[Any]) -> None:
    from matplotlib.ticker import LogLocator

    for figure in dict.fromkeys(ax.figure for ax in axes):
        own = [ax for ax in axes if ax.figure is figure]
        bar = figure.colorbar(
            colours, ax=own, shrink=0.7, aspect=28, pad=0.03, extend="min", label="shift (mas)",
            ticks=LogLocator(subs=(1, 2, 5)), format="%g",
        )  # fmt: skip
        bar.minorticks_off()


def _draw_arrows(ax: Any, name: str, reference: Any, largest: float, scale: Any) -> None:
    if largest == 0:
        ax.text(0.5, 0.58, "no shift", ha="center", transform=ax.transAxes)
        return
    # Fewer arrows on the shorter parallels keep their spacing even.
    rows = [
        (np.radians(dec), round(12 * np.cos(np.radians(dec))))
        for dec in (-67, -45, -22, 0, 22, 45, 67)
    ]
    lon = np.concatenate([(np.arange(n) + 0.5) / n * 2 * np.pi - np.pi for _, n in rows])
    lat = np.concatenate([np.full(n, dec) for dec, n in rows])
    right, up = _shifts(lon, lat, name, reference)
    # An arrow points as the shift does on the map, whose projection shears east and north.
    project = ax.transProjection.transform
    step = 1e-6 / largest
    start = np.column_stack([lon, lat])
    on_map = project(start + step * np.column_stack([right / np.cos(lat), up])) - project(start)
    angle, length = np.arctan2(on_map[:, 1], on_map[:, 0]), np.hypot(right, up)
    arrows = ax.quiver(
        lon, lat, length * np.cos(angle), length * np.sin(angle),
        scale=largest * 2 * np.pi / _ARROW_LENGTH, scale_units="width",
        pivot="middle", width=0.004, color=np.where(scale(length) > 0.55, "white", "black"),
    )  # fmt: skip
    ax.quiverkey(arrows, 0.92, 1.0, largest, "", color="black")
    # Anchored by the corner nearest the map, a label stays off it at any size.
    ax.text(0.85, 0.87, _in_mas(largest), va="bottom", fontsize=9, transform=ax.transAxes)


def _draw_grid(ax: Any) -> None:
    ax.set_yticks(np.radians([-60, -30, 0, 30, 60]), ["−60°", "−30°", "0°", "+30°", "+60°"])
    ax.set_xticks(np.radians([-120, -60, 0, 60, 120]), [])
    ax.tick_params(labelsize=8)
    ax.grid(color="0.6", linewidth=0.4, alpha=0.7)
    # Below the map, no arrow can cross a label. Each stands under its hour on the equator.
    to_axes = (ax.transData - ax.transAxes).transform
    for lon in range(-180, 181, 60):
        x, _ = to_axes((np.radians(lon), 0))
        hour = f"{-lon // 15 % 24}ʰ"
        ax.text(x, -0.02, hour, ha="center", va="top", fontsize=8, transform=ax.transAxes)


def _mark(ax: Any, table: QTable, name: str) -> None:
    rows = table[(table["name"] == name) & np.isfinite(table["offset"])]
    shown = rows[:: len(rows) // (_MOST_MARKS + 1) + 1]
    lon = (np.pi - shown["ra"].to_value(u.rad)) % (2 * np.pi) - np.pi
    style = {"marker": "*", "color": "white", "markeredgecolor": "black", "markersize": 14}
    if len(rows) >= 20:  # Dots, which are smaller the more they are, so that the map still shows.
        size = np.clip(50 / np.sqrt(len(lon)), 1, 4)
        style = {"marker": "o", "color": "crimson", "markeredgewidth": 0, "markersize": size}
    (stars,) = ax.plot(lon, shown["dec"].to_value(u.rad), linestyle="none", clip_on=False, **style)
    if len(rows):
        shift = "median\n" * (len(rows) > 1) + _in_mas(np.median(rows["offset"].value))
        ax.legend(
            [stars], [shift], loc="lower left", frameon=False, bbox_to_anchor=(0.85, 0),
            borderpad=0, borderaxespad=0, handletextpad=0, fontsize=9, markerscale=0.8,
        )  # fmt: skip


def _in_mas(size: float) -> str:
    return f"{size:.1f} mas" if size >= 1 else f"{size:.2g} mas"
