"""The parameters that several docstrings share, so that each page of the reference stands alone."""

import inspect
import re
from typing import TypeVar

Documented = TypeVar("Documented")

_PARAMETERS = {
    "data": """
        *data : `~astropy.coordinates.BaseRepresentation` or `~astropy.units.Quantity`, optional
            The positions, as a representation or as their components in order. Leave them out for
            a frame to give to ``SkyCoord`` or ``transform_to``.
    """,
    "equatorial components": """
        **components
            The positions by name: ``ra``, ``dec`` and ``distance``, with the motions
            ``pm_ra_cosdec``, ``pm_dec`` and ``radial_velocity``. astropy's ``representation_type``
            and ``differential_type`` choose other components, such as "cartesian".
    """,
    "cartesian components": """
        **components
            The positions by name: ``x``, ``y`` and ``z``, with the velocities ``v_x``, ``v_y`` and
            ``v_z``. astropy's ``representation_type`` and ``differential_type`` choose other
            components, such as "spherical".
    """,
    "time": """
        time : `~astropy.time.Time` or str
            The time, or an array of times.
    """,
    "obstime": """
        obstime : `~astropy.time.Time` or str, optional
            The time of the position, such as "2024-01-01 18:00" or "now". If it is unset, a
            transform takes the other frame's.
    """,
    "frame_bias": """
        frame_bias : int, str or `FrameBias`, optional
            The :doc:`variant of J2000 </topics/variants>`: 1 or "iers", 2 or "vlbi", 3 or
            "rotating", 4 or "rotating-vlbi", 5 or "llr". The default, "iau2000", is variant 1 with
            the IERS's own digits.
    """,
    "pn_model": """
        pn_model : str, optional
            The :doc:`theory of precession and nutation </topics/models>`: "2006" (the default),
            "2000A", "2000B", "2006-xy" or "2000A-xy"; "1980" or "1980-corrected" for the older
            theory of STK, GMAT and SPICE; or "long-term" for ancient dates.
    """,
    "pn_model since 2000": """
        pn_model : str, optional
            The :doc:`theory of precession and nutation </topics/models>`: "2006" (the default),
            "2000A", "2000B", "2006-xy", "2000A-xy", or "long-term" for ancient dates.
    """,
    "method of Kaplan": """
        method : {1, 2, 3, 4}, optional
            Kaplan's procedures, in his order. 1, or "rigorous", is exact. 2 takes the pole's third
            coordinate from a uniform precession, and 3 leaves it unchanged. 4 uses equation 23 in
            chapter 5 of the IERS Conventions (2003), and is refused for the model "long-term".
    """,
    "eop": """
        eop : str, path or `EOP`, optional
            The source of the :doc:`Earth's measured orientation </howto/eop>`: "iers" (the
            default) for the installed data, "astropy" for astropy's table, "zero" for none, a
            file's path, or an `EOP`.
    """,
    "axes_epoch": """
        axes_epoch : `~astropy.time.Time` or str, optional
            A time at which to freeze the axes, so that they do not turn as ``obstime`` runs. This
            makes a frame "of epoch".
    """,
    "location or geocentre": """
        location : `~astropy.coordinates.EarthLocation`, astroplan ``Observer`` or str, optional
            A site. Text such as "1W,52N,100" gives its longitude, latitude and height in metres.
            Directions then have its parallax and its aberration. The default is the geocentre.
    """,
    "location": """
        location : `~astropy.coordinates.EarthLocation`, astroplan ``Observer`` or str, optional
            The site. Text such as "1W,52N,100" gives its longitude, latitude and height in metres.
            Only a change of frame needs it, so pointings can be compared and matched with none.
    """,
    "diurnal_aberration": """
        diurnal_aberration : bool, optional
            Whether directions include the aberration from the site's own motion. The default is
            True. False leaves it out, which gives a satellite's geometric look angles.
    """,
    "weather": """
        pressure : `~astropy.units.Quantity`, optional
            The air's pressure at the site. With none, or zero, there is no :doc:`refraction
            </topics/refraction>`. An astroplan ``Observer`` brings any weather that is not given.
        temperature : `~astropy.units.Quantity`, optional
            The air's temperature at the site. The default is 0 °C.
        relative_humidity : float or `~astropy.units.Quantity`, optional
            The air's humidity, from 0, the default, to 1.
        obswl : `~astropy.units.Quantity`, optional
            The wavelength or frequency. The default is 1 µm, and above 100 µm it is radio.
    """,
    "two frames": """
        from_frame, to_frame : frame, frame class, frame name or `~astropy.coordinates.SkyCoord`
            Frames of this package, or astropy's ICRS, GCRS, CIRS, TETE, TEME, ITRS, FK5, Galactic,
            Supergalactic or a barycentric ecliptic. The second takes the attributes that it leaves
            unset from the first. The name "ECLIPJ2000" takes the other frame's centre.
    """,
    "table": """
        table : `~astropy.table.Table`, ``pandas.DataFrame`` or path
            The table, which is not changed. A file may hold a table in any format, or an orbit
            message. In a pandas frame, an index of times or one with a name counts as a column.
    """,
    "epoch, columns and units": """
        epoch : `~astropy.time.Time`, str or float, optional
            The date of the positions of stars with proper motions, if the table does not give it.
        columns : dict, optional
            A column's name, or its number from 1, for a role, as in ``{"ra": "alpha", "dec": 3}``.
            None leaves a role out. The roles are ra and dec (or lon and lat), distance, parallax,
            height, pm_ra, pm_dec, rv, x, y, z, vx, vy, vz, epoch and time.
        units : dict, unit or list of these, optional
            A unit for a role, as in ``{"ra": "hours"}``, overrules the table. A unit by itself,
            such as "km", is for the columns of its kind that state none.
    """,
    "reading options": """
        **options
            ``center`` is the table's origin, such as "moon". ``scale`` is its time scale, such as
            "tt" or "gps". ``date_order`` is "dmy", "mdy" or "ymd", and ``decimal`` is "point" or
            "comma". A file may need its ``encoding``, its ``format``, or the ``table_name`` of one
            of its tables.
    """,
}


def with_shared_parameters(item: Documented) -> Documented:
    """Replace each line such as ``{eop}`` in a docstring with that parameter's description."""
    if item.__doc__:  # python -OO drops docstrings.
        item.__doc__ = re.sub(
            r"(?m)^\{([\w, ]+)\}$",
            lambda line: inspect.cleandoc(_PARAMETERS[line[1]]).rstrip(),
            inspect.cleandoc(item.__doc__),
        )
    return item
