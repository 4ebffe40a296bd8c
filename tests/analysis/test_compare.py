"""`compare_biases` and `plot_biases`."""

import sys

import astropy.coordinates as ac
import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import hiltonframes as hf

from ..helpers import TIME, apart, stars, within

EQUINOX = SkyCoord(0, 0, unit="deg")


def test_the_statements_of_hilton_and_hohenkerk():
    offsets = hf.compare_biases(EQUINOX, reference="iers")["offset"].value
    assert offsets[2] == pytest.approx(93.66, abs=1e-6)
    assert offsets[1] == pytest.approx(2.5, abs=0.005)
    sigma = hf.compare_biases(SkyCoord([0, 90, 0, 0], [0, 0, 90, -90], unit="deg"))["sigma"][
        ::5
    ].value
    assert sigma[:2].round(1).tolist() == [0.5, 0.5]
    assert sigma[2:].round(2).tolist() == [0.02, 0.02]


@pytest.mark.parametrize(
    ("frame", "target"),
    [
        ("icrs", hf.J2000Dynamical),
        ("galactic", hf.J2000Dynamical),
        (ac.GCRS(obstime=TIME), hf.EME2000),
    ],
)
def test_rows_are_what_transform_to_gives(frame, target):
    coord = stars(3, frame=frame)
    table = hf.compare_biases(coord, reference=5)
    assert table["source"].tolist() == [0] * 5 + [1] * 5 + [2] * 5
    for row in table:
        there, origin = (
            coord[row["source"]].transform_to(target(frame_bias=b)) for b in (row["name"], 5)
        )
        within(apart(SkyCoord(row["ra"], row["dec"]), there), 5e-4)
        east, north = SkyCoord(origin.data).spherical_offsets_to(SkyCoord(there.data))
        within(u.Quantity([east - row["d_ra_cosdec"], north - row["d_dec"]]).to_value(u.uas), 5e-4)


def test_from_j2000_to_icrs():
    table = hf.compare_biases(
        SkyCoord(353.22987757, 52.27730247, unit="deg", frame="j2000dynamical")
    )
    assert table.meta["direction"] == "J2000 to ICRS"
    assert table["equinox"].tolist() == ["inertial", "inertial", "rotating", "rotating", "inertial"]
    # Table 3 through eq. (5), computed with pyerfa's rotations.
    expected = [353.2298703821, 353.2298696871, 353.2298963987, 353.2298957037, 353.2298708565]
    within(table["ra"].value - expected, 5e-11, "deg")


def test_sigma_agrees_with_a_monte_carlo_sample():
    star, llr = SkyCoord(70, 35, unit="deg"), hf.FrameBias.parse(5)
    errors = np.random.default_rng(0).normal(size=(500, 4)) * llr.uncertainties
    vector = star.cartesian.xyz.value
    shifts = apart([vector @ hf.FrameBias(*error).matrix for error in errors], vector) / 1000
    assert np.sqrt(np.mean(shifts**2)) == pytest.approx(
        hf.compare_biases(star)["sigma"][4].value, rel=0.03
    )


def test_the_maps_show_each_variants_shift():
    figure = Figure(layout="constrained")
    assert hf.plot_biases(figure) is figure
    maps = [ax for ax in figure.axes if ax.name == "hammer"]
    assert [ax.get_title() for ax in maps[2::3]] == ["3 rotating − ICRS", "5 llr − iers"]
    # The whole rotation: from Table 3, √(6.819² + 16.6171² + 14.59²).
    assert maps[0].collections[0].get_array().max() == pytest.approx(23.14, abs=0.01)
    (arrows,) = (artist for artist in maps[2].collections if isinstance(artist, Quiver))
    # The rotating equinox lies to the east, so right ascensions shrink: rightward on the map.
    assert np.all(arrows.U[arrows.Y == 0] > 70)


def test_the_maps_share_one_scale_that_tells_2_from_80_mas():
    figure = hf.plot_biases(Figure(), reference=1)
    (bar,) = (ax for ax in figure.axes if ax.name != "hammer")
    small, large = (figure.axes[n].collections[0] for n in (1, 2))
    assert small.norm is large.norm
    assert bar.get_ylim()[1] == pytest.approx(93.66)
    # A third of the scale lies between them, and as much again is left for the small map.
    assert large.norm(80) - small.norm(2) > 1 / 3
    assert small.norm(2) > 0.3


@pytest.mark.parametrize("size", [(10.3, 8.1), (7, 5.5)])
def test_no_label_reaches_into_a_map(size):
    figure = hf.plot_biases(Figure(size, layout="constrained"), position=EQUINOX)
    figure.draw_without_rendering()
    for ax in figure.axes[:6]:
        outline = ax.patch.get_path().transformed(ax.patch.get_transform())
        labels = [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels(), *ax.get_legend().texts]
        labels = [label for label in labels if label.get_text()]
        assert len(labels) == 14
        for label in labels:
            assert not outline.intersects_bbox(label.get_window_extent().padded(-1)), label


def test_the_position_is_marked_with_its_shift():
    star = SkyCoord(90, -20, unit="deg")
    ax = hf.plot_biases(Figure(), variants=[3], reference=1, position=star.galactic).axes[0]
    # 6 h is on the left, and the shift is 93.66 mas × cos 20°.
    np.testing.assert_allclose(np.degrees(ax.lines[0].get_xydata()), [[-90, -20]], atol=1e-4)
    assert ax.get_legend().texts[0].get_text() == "88.0 mas"
    assert len(hf.plot_biases(Figure(), position=stars(30)).axes[0].lines[0].get_xdata()) == 30
    assert not hf.plot_biases(Figure(), variants=[1]).axes[0].lines
    with pytest.raises(TypeError, match="position must be a SkyCoord"):
        hf.plot_biases(Figure(), position=(0, 0))


def test_the_maps_go_into_the_users_axes():
    figure = Figure()
    axes = figure.subplots(5, subplot_kw={"projection": "mollweide"})
    assert hf.plot_biases(axes=axes, reference=1) is figure
    assert axes[1].collections[0].get_array().max() == pytest.approx(2.502, abs=1e-3)
    single = Figure().add_subplot(projection="aitoff")
    hf.plot_biases(variants=["vlbi"], axes=single)
    assert single.get_title() == "2 vlbi − ICRS"
    for wrong in ({"axes": axes[:2]}, {"axes": Figure().subplots(5)}, {"variants": ["iau2000"]}):
        with pytest.raises(ValueError, match="variants"):
            hf.plot_biases(**wrong)
    with pytest.raises(TypeError, match="pass Axes as axes="):
        hf.plot_biases(single)


def test_without_matplotlib_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"hiltonframes\[plot\]"):
        hf.plot_biases()


def test_a_summary_of_the_whole_sky():
    """A turn by θ moves an even sky by θ √(2/3) rms, θ √3/2 in the median and θ at most."""
    count = 20_000
    n = np.arange(count) + 0.5  # A Fibonacci lattice.
    sky = ac.SkyCoord(n * np.pi * (1 + 5**0.5) * u.rad, np.arcsin(2 * n / count - 1) * u.rad)
    table = hf.compare_biases(sky, summary=True)
    assert table["variant"].tolist() == [1, 2, 3, 4, 5]
    assert set(table["sources"]) == {count}
    turns = [erfa.pm(erfa.rm2v(hf.FrameBias.parse(n).matrix)) / erfa.DMAS2R for n in range(1, 6)]
    for name, factor in {"rms": (2 / 3) ** 0.5, "median": 3**0.5 / 2, "largest": 1}.items():
        limit = {"rms": 5e-8, "median": 2e-4, "largest": 1e-8}[name]  # Of the lattice.
        within(table[name].to_value(u.mas) / turns - factor, limit, "of the turn")


def test_a_summary_counts_only_sources_with_a_position():
    stars = Table.read("ra,dec\n50,2\n,3\n60,4\n", format="ascii.csv")
    table = hf.compare_biases(hf.read_coordinates(stars), reference=1, summary=True)
    each = hf.compare_biases(ac.SkyCoord([50, 60], [2, 4], unit="deg"), reference=1)
    assert table["sources"].tolist() == [2] * 5
    assert np.all(table["largest"] == each["offset"].reshape(2, 5).max(axis=0))
    with pytest.raises(ValueError, match="at least one source"):
        hf.compare_biases(hf.read_coordinates(stars[:0]), summary=True)


def test_a_catalogue_is_marked_on_each_map():
    catalogue = stars(50)
    figure = hf.plot_biases(Figure(), variants=[3], position=catalogue)
    (dots,) = figure.axes[0].get_lines()
    within(dots.get_ydata() - catalogue.dec.rad, 1e-6, "rad")
    within(erfa.anpm(dots.get_xdata() + catalogue.ra.rad), 1e-5, "rad")
    median = hf.compare_biases(catalogue, summary=True)["median"][2]
    assert figure.axes[0].get_legend().get_texts()[0].get_text() == f"median\n{median:.1f}"


def test_apparent_places_with_no_distance_are_compared_too():
    table = Table({"ra": [100, 200, 30], "dec": [10] * 3, "parallax": [1, np.nan, -1]})
    apparent = hf.read_coordinates(hf.transform_table(table, "TOD", obstime=TIME))
    found, expected = (
        hf.compare_biases(each, summary=True) for each in (apparent, hf.read_coordinates(table))
    )
    within((found["rms"] - expected["rms"]).to_value(u.uas), 1e-4)
