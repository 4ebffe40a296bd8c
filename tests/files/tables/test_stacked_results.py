"""Results that are stacked, and then read or transformed again."""

import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table, vstack
from astropy.time import Time

import hiltonframes as hf

from ...helpers import apart

STARS = Table({"ra": [279.25, 83.0], "dec": [38.75, -0.25]}, units=["deg", "deg"])
TWO_DATES = ["2000-01-01", "2024-01-01"]


def stack(tables):
    return vstack(list(tables), metadata_conflicts="silent")


def of_date(dates):
    return [hf.transform_table(STARS, "TOD", obstime=date) for date in dates]


def saved(table, path):
    table.write(path)
    return path


def assert_returns_to_the_stars(table):
    """Check that a round trip gives back the inputs."""
    back = hf.transform_table(table, "icrs", prefix="back")
    start = SkyCoord(table["ra"], table["dec"])
    assert apart(SkyCoord(back["back_ra"], back["back_dec"]), start).max() < 0.0002


@pytest.mark.parametrize("use", [hf.read_coordinates, lambda t: hf.transform_table(t, "galactic")])
@pytest.mark.parametrize("suffix", [None, "ecsv", "fits", "parquet"])
def test_results_at_two_times_are_refused(tmp_path, use, suffix):
    stacked = stack(of_date(TWO_DATES))
    with pytest.raises(ValueError, match="trueofdate_ra was stacked from results that differ"):
        use(saved(stacked, tmp_path / f"stack.{suffix}") if suffix else stacked)


@pytest.mark.parametrize("suffix", ["ecsv", "parquet"])
def test_saved_results_in_two_variants_are_refused(tmp_path, suffix):
    paths = {variant: tmp_path / f"{variant}.{suffix}" for variant in (1, 4)}
    for variant, path in paths.items():
        hf.transform_table(STARS, "j2000dynamical", frame_bias=variant, output=path)
    with pytest.raises(ValueError, match="stacked from results that differ"):
        hf.read_coordinates(stack(map(Table.read, paths.values())))


def test_results_at_one_time_are_read():
    assert_returns_to_the_stars(stack(of_date(["2024-01-01"] * 2)))


def test_results_with_a_column_of_times_are_read():
    nights = [STARS.copy() for _ in TWO_DATES]
    for night, date in zip(nights, TWO_DATES, strict=True):
        night["time"] = Time([date] * len(STARS))
    assert_returns_to_the_stars(stack(hf.transform_table(night, "TOD") for night in nights))


@pytest.mark.parametrize("through_fits", [False, True])
def test_the_first_columns_of_a_refused_stack_still_serve(tmp_path, through_fits):
    stacked = stack(of_date(TWO_DATES))
    if through_fits:
        stacked = Table.read(saved(stacked, tmp_path / "stack.fits"))
    del stacked["trueofdate_ra", "trueofdate_dec"]
    assert_returns_to_the_stars(hf.transform_table(stacked, "TOD", obstime="2010-01-01"))
