"""Earth orientation: from files, to tables, to values at a time."""

from hiltonframes.exceptions import EOPError, EOPWarning

from .parameters import EOP, EOPSigma, EOPValues

__all__ = ["EOP", "EOPError", "EOPSigma", "EOPValues", "EOPWarning"]
