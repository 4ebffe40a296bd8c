"""Tables in the layout of JPL Horizons, with numbers that Skyfield made from DE421."""

import erfa
import numpy as np
import pytest
from astropy.time import Time
from skyfield.api import load, load_file

from ....helpers import SITE, apart, within
from ....kernel import DE421, EOP, de421, skyfield_altaz
from ..samples import added

TIMES = Time([2459580.5, 2459674.75, 2459823.5], format="jd", scale="tdb")
TO_HORIZON = f"--to hf_altaz --site -1,52,100 --eop '{EOP}'"
_CENTRES = {
    0: "Solar System Barycenter (0)", 3: "Earth-Moon Barycenter (3)", 10: "Sun (10)",
    301: "Moon (301)", 399: "Earth (399)",
}  # fmt: skip
_BODIES = {"moon": 301, "mars": 4}
_ECLIPTIC = erfa.rx(84381.448 * erfa.DAS2R, np.eye(3))


@pytest.fixture(autouse=True)
def _kernel():
    with de421():
        yield


def state_of(body, centre, correction="GEOMETRIC"):
    """Return a row of km and km/s for each time."""
    kernel, times = load_file(DE421), load.timescale().tdb_jd(TIMES.jd)
    try:
        target = kernel[_BODIES[body]]
        if correction == "GEOMETRIC":
            found = (target - kernel[centre] if centre else target).at(times)
        else:
            found = kernel[centre].at(times).observe(target)
    finally:
        kernel.close()
    return np.hstack([found.position.km.T, found.velocity.km_per_s.T])


def table(centre, settings, names, rows):
    lines = [f"Center body name: {_CENTRES[centre]}", "Center-site name: BODY CENTER", *settings]
    body = [", ".join(map(str, [jd, *row, ""])) for jd, row in zip(TIMES.jd, rows, strict=True)]
    return "\n".join([*lines, "***", f" JDTDB, {names},", "***", "$$SOE", *body, "$$EOE", ""])


def vectors(body, centre, axes="ICRF", correction="GEOMETRIC", older=()):
    rows = state_of(body, centre, correction)
    if "Ecliptic" in f"{axes}{older}":
        rows = (rows.reshape(-1, 3) @ _ECLIPTIC.T).reshape(-1, 6)
    settings = ["Output units    : KM-S", f"Output type     : {correction} cartesian states"]
    settings += [f"Reference frame : {axes}", *older]
    return table(centre, settings, "X, Y, Z, VX, VY, VZ", rows)


def observers_table(body, unit_km, names="R.A._(ICRF), DEC_(ICRF), delta"):
    lon, lat, distance = erfa.p2s(state_of(body, 399, "LT")[:, :3])
    rows = np.transpose([np.degrees(lon) % 360, np.degrees(lat), distance / unit_km])
    return table(399, ["RA format       : DEG"], names, rows)


def error_mas(found, body):
    az, alt = np.radians(added(found, "hf_altaz")[:2])
    return apart(erfa.s2c(az, alt), skyfield_altaz(body, TIMES, SITE)) / 1000


@pytest.mark.parametrize("body", _BODIES)
@pytest.mark.parametrize("axes", ["ICRF", "Ecliptic of J2000.0"])
@pytest.mark.parametrize("centre", _CENTRES)
def test_vectors_from_any_centre_reach_skyfields_horizon(convert, body, axes, centre):
    # Skyfield adds the Earth's own deflection, of up to 0.4 mas.
    within(error_mas(convert(vectors(body, centre, axes), TO_HORIZON), body), 0.4, "mas")


def test_an_older_table_gives_its_plane_on_another_line(convert):
    plane = ["Coordinate systm: Ecliptic and Mean Equinox of Reference Epoch"]
    content = vectors("mars", 10, "ICRF/J2000.0", older=plane)
    within(error_mas(convert(content, TO_HORIZON), "mars"), 0.4, "mas")


def test_the_light_time_is_not_applied_twice(convert):
    content = vectors("mars", 399, correction="LT CORRECTED")
    within(error_mas(convert(content, TO_HORIZON), "mars"), 0.4, "mas")
    from_sun = vectors("mars", 10, correction="LT CORRECTED")
    assert "LT corrected ICRF at Sun" in convert.refusal(from_sun, TO_HORIZON)


def test_vectors_from_the_earth_stay_geometric_as_vectors(convert):
    content = vectors("moon", 399, "Ecliptic of J2000.0")
    within(added(convert(content, "--to GCRF"), "gcrs").T - state_of("moon", 399), 3e-10, "km")
    within(added(convert(content, "--to icrs"), "icrs").T - state_of("moon", 0), 1e-7, "km")
    convert.files("in.csv out.vot --to GCRF")
    assert "warning" not in convert.said
    convert(content, "--from icrs --to icrs")
    assert "--from overrules the frame that the file states: geometric from" in convert.said


@pytest.mark.parametrize("unit_km", [1, erfa.DAU / 1000])
def test_a_geocentric_observers_table_gets_its_parallax(convert, unit_km):
    content = observers_table("moon", unit_km)
    # The light to the site left the Moon up to 21 ms later than that to the Earth's centre.
    within(error_mas(convert(content, TO_HORIZON), "moon"), 12, "mas")
    given = np.array(erfa.c2s(state_of("moon", 399, "LT")[:, :3]))
    kept = np.radians(added(convert(content, "--to icrs"), "icrs"))
    within(apart(erfa.s2c(*kept), erfa.s2c(*given)), 1e-3)


def test_what_is_lacking_for_a_place_in_the_sky_is_said(convert):
    convert(observers_table("moon", 1, "R.A._(ICRF), DEC_(ICRF), other"), TO_HORIZON)
    assert "lack the site's parallax" in convert.said
    convert(vectors("mars", 10), f"{TO_HORIZON} --columns vx=")
    assert "with no velocities, these were not moved back" in convert.said
    # From the Earth's centre, that costs the Moon only its own motion over the light time.
    found = convert(vectors("moon", 399), f"{TO_HORIZON} --columns vx=")
    assert "with no velocities, these were not moved back" in convert.said
    within(error_mas(found, "moon"), 800, "mas")


@pytest.mark.parametrize("axes", ["ICRF", "Ecliptic of J2000.0"])
@pytest.mark.parametrize("old", _CENTRES)
@pytest.mark.parametrize(("new", "prefix"), [(399, "gcrs"), (301, "geometric"), (0, "icrs")])
def test_the_centre_is_changed_with_no_light(convert, old, axes, new, prefix):
    found = convert(vectors("mars", old, axes), f"--to ICRF --to-center {new}")
    within(added(found, prefix).T - state_of("mars", new), 2e-7, "km")
    assert "light time" not in convert.said
    assert "warning" not in convert.said


def test_a_craft_about_the_moon_is_only_shifted_and_its_result_converts_again(convert):
    convert.save(vectors("mars", 301))
    convert.files("in.csv first.ecsv --to ECLIPJ2000")
    assert "geometric (about moon, on ECLIPJ2000 axes)" in convert.said
    found = convert.files("first.ecsv - --to GCRF --out-format csv")
    within(added(found, "gcrs").T - state_of("mars", 399), 1e-7, "km")
    seen = convert.files(f"first.ecsv - {TO_HORIZON} --out-format csv")
    within(error_mas(seen, "mars"), 0.4, "mas")


def test_only_a_centre_that_contradicts_the_table_gives_a_warning(convert):
    content = vectors("mars", 10)
    for options in ("--center SUN", "--from hcrs", "--from ICRF --center sun"):
        convert(content, f"--to TOD {options}")
        assert "warning" not in convert.said
    for options in ("--center moon", "--from ICRF --center moon"):
        found = convert(content, f"--to ICRF --to-center earth {options}")
        assert "warning: the file is centred on sun, but --center says moon" in convert.said
        expected = state_of("mars", 10) + state_of("moon", 399)
        within(added(found, "gcrs").T - expected, 1e-7, "km")


def test_places_that_the_light_left_cannot_change_their_centre(convert):
    content = vectors("mars", 399, correction="LT CORRECTED")
    assert "Ask Horizons for geometric" in convert.refusal(content, "--to ICRF --to-center moon")


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("--to GCRF --to-center earth", "--to icrs", "an aberration was taken out"),
        ("--to GCRF --to-center earth", TO_HORIZON, "not moved back"),
        ("--to GCRF", "--to ICRF --to-center sun", "a change of centre does not take out"),
        ("--to GCRF --to-center earth", "--to ICRF --to-center sun", None),
    ],
)
def test_a_result_remembers_whether_it_has_light(convert, first, second, cause):
    convert.save(vectors("mars", 10))
    convert.files(f"in.csv first.ecsv {first}")
    convert.files("first.ecsv second.ecsv --to TOD")
    convert.files(f"second.ecsv - {second} --out-format csv")
    assert cause in convert.said if cause else "warning" not in convert.said


def test_a_csv_of_geometric_states_is_never_taken_for_the_barycentres(convert):
    convert.save(vectors("mars", 10))
    convert.files("in.csv first.csv --to ECLIPJ2000 --to-center moon")
    line = "first.csv - --to GCRF --unit km,km/s"
    assert convert.run(line) == 2
    assert "does not record the centre and the axes" in convert.said
    found = convert.files(f"{line} --from ECLIPJ2000 --center moon")
    within(added(found, "gcrs").T - state_of("mars", 399), 2e-7, "km")
    assert "warning" not in convert.said


def test_other_axes_leave_a_table_its_centre(convert):
    found = convert(vectors("mars", 10, "Ecliptic of J2000.0"), "--from ECLIPJ2000 --to icrs")
    mislabelled = vectors("mars", 10, "Ecliptic of J2000.0").replace("Ecliptic of J2000.0", "ICRF")
    assert "warning" not in convert.said
    assert convert(mislabelled, "--from ECLIPJ2000 --to icrs") == found
    assert "--from overrules" in convert.said
