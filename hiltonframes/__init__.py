"""IAU and IERS reference frames for astropy. Importing the package registers them."""

from . import _startup  # noqa: F401

# isort: split
import typing as _typing

from . import _lazy, _legacy
from ._version import __version__
from .eop import EOP, EOPSigma, EOPValues
from .exceptions import EOPError, EOPWarning, TimeMismatchWarning
from .frames import other_frames as _other_frames
from .frames import wcs as _wcs
from .frames.bias import FrameBias
from .frames.celestial import CIRS, EME2000, TEME, J2000Dynamical, MeanOfDate, MeanPlace, TrueOfDate
from .frames.geometric import Geometric
from .frames.local import AltAz, HADec
from .frames.terrestrial import ITRS, TIRS
from .frames.topocentric import TopocentricEME2000

# What `transform_to` does not need is imported when it is first asked for.
if _typing.TYPE_CHECKING:
    from .analysis.compare import compare_biases
    from .analysis.explain import explain
    from .analysis.identify import BiasIdentification, identify_bias
    from .analysis.identify_frame import FrameIdentification, identify_frame
    from .analysis.plot import plot_biases
    from .files.oem import OrbitMessage, OrbitSegment, read_oem
    from .files.tables.read_coordinates import read_coordinates
    from .files.tables.transform_table import transform_table
    from .frames.names import frame_from_name
    from .functions.angles import (
        cip,
        cip_from_angles,
        earth_rotation_angle,
        equation_of_equinoxes,
        equation_of_origins,
        nutation,
        nutation_amplitudes,
        nutation_to_offsets,
        offsets_to_nutation,
        sidereal_time,
    )
    from .functions.matrices import celestial_to_terrestrial_matrix, precession_matrix
    from .functions.observation import Observation
    from .functions.observe import observe
    from .functions.rotation import FrameRotation, rotation
    from .functions.rotator import Rotator, rotator
else:
    __getattr__, __dir__ = _lazy.on_demand(
        globals(),
        {
            ".analysis.compare": ["compare_biases"],
            ".analysis.explain": ["explain"],
            ".analysis.identify": ["BiasIdentification", "identify_bias"],
            ".analysis.identify_frame": ["FrameIdentification", "identify_frame"],
            ".analysis.plot": ["plot_biases"],
            ".files.oem": ["OrbitMessage", "OrbitSegment", "read_oem"],
            ".files.tables.read_coordinates": ["read_coordinates"],
            ".files.tables.transform_table": ["transform_table"],
            ".frames.names": ["frame_from_name"],
            ".functions.angles": [
                "cip",
                "cip_from_angles",
                "earth_rotation_angle",
                "equation_of_equinoxes",
                "equation_of_origins",
                "nutation",
                "nutation_amplitudes",
                "nutation_to_offsets",
                "offsets_to_nutation",
                "sidereal_time",
            ],
            ".functions.matrices": ["celestial_to_terrestrial_matrix", "precession_matrix"],
            ".functions.observation": ["Observation"],
            ".functions.observe": ["observe"],
            ".functions.rotation": ["FrameRotation", "rotation"],
            ".functions.rotator": ["Rotator", "rotator"],
        },
    )

__all__ = [
    "CIRS", "EME2000", "EOP", "ITRS", "TEME", "TIRS", "AltAz", "BiasIdentification", "EOPError",
    "EOPSigma", "EOPValues", "EOPWarning", "FrameBias", "FrameIdentification", "FrameRotation",
    "Geometric", "HADec", "J2000Dynamical", "MeanOfDate", "MeanPlace", "Observation",
    "OrbitMessage", "OrbitSegment", "Rotator", "TimeMismatchWarning", "TopocentricEME2000",
    "TrueOfDate", "__version__", "celestial_to_terrestrial_matrix", "cip", "cip_from_angles",
    "compare_biases", "earth_rotation_angle", "equation_of_equinoxes", "equation_of_origins",
    "explain", "frame_from_name", "identify_bias", "identify_frame", "nutation",
    "nutation_amplitudes", "nutation_to_offsets", "observe", "offsets_to_nutation", "plot_biases",
    "precession_matrix", "read_coordinates", "read_oem", "rotation", "rotator", "sidereal_time",
    "transform_table",
]  # fmt: skip

_legacy.register()
_wcs.register()
_other_frames.join_new_frames()  # Now, before any thread could be searching astropy's graph.
