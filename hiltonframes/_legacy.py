"""The module paths that pickles of earlier releases name, and the migration of what they hold."""

import sys
from types import ModuleType
from typing import Any

from ._lazy import on_demand
from .engine import paths, steps, turns
from .frames.bias import bias_step
from .models.registry import MODELS
from .numerics import series


class _Step:
    """A step of release 0.1, which becomes today's step of that name as it is loaded."""

    def __setstate__(self, fields: dict[str, Any]) -> None:
        name = type(self).__name__
        if "model" in fields:
            fields["model"] = MODELS[fields["model"].name]
        if "bias" in fields:
            fields = vars(bias_step(fields["bias"]))
        kind: Any = steps.Frozen if name == "Frozen" else getattr(turns, name)
        self.__class__ = kind
        kind.__init__(self, **fields)


# A rotation of release 0.1 holds its route, and so any of these.
_TURNS = "Bias EarthRotation Frozen PolarMotion ToEquinox ToHorizon ToIntermediate ToMeanOfDate"
_TURNS += " ToMeridian ToTEME"
_MOVED: dict[str, dict[str, Any]] = {
    "frames.routes": {"Route": paths.Route, "Leg": paths.Leg},
    "frames.paths": {"Move": paths.Move},
    "frames.steps": {name: type(name, (_Step,), {}) for name in _TURNS.split()}
    | {"Mirror": turns.Mirror},
    "models.series": {"PoissonSeries": series.PoissonSeries},
}
# These are imported only for a pickle that names them.
_MOVED_HIGHER = {
    "eop.errors": {".exceptions": ["EOPError", "EOPWarning"]},
    "frames.observe": {".functions.observe": ["Observation", "observe"]},
    "frames.rotation": {".functions.rotation": ["FrameRotation", "rotation"]},
}


def register() -> None:
    """Make the old paths importable."""
    for path in _MOVED | _MOVED_HIGHER:
        module = ModuleType(f"{__package__}.{path}")
        names = vars(module)
        names.update(_MOVED.get(path, {}))
        names["__getattr__"], names["__dir__"] = on_demand(names, _MOVED_HIGHER.get(path, {}))
        names["__all__"] = [name for name in dir(module) if not name.startswith("__")]
        sys.modules[module.__name__] = module
