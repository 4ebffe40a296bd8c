"""Errors, warnings and notes, and the words in which they reach the caller."""

import dis
import inspect
import json
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import TracebackType
from typing import Any, TypeVar

from astropy.coordinates import ConvertError
from astropy.units import UnitsError
from astropy.utils.exceptions import AstropyUserWarning, AstropyWarning
from astropy.utils.iers import IERSRangeError

Value = TypeVar("Value")
_LIBRARIES = ("hiltonframes", "astropy", "contextlib")
_OF_THE_MACHINE = (OSError, ImportError, MemoryError)
_REFUSALS = (ValueError, ConvertError, UnitsError, IERSRangeError)


class EOPError(ValueError):
    """Earth orientation data cannot be read, or do not cover a time."""


class EOPWarning(AstropyWarning):  # type: ignore[misc]
    """A result rests on Earth orientation data that are missing or out of date."""


class TimeMismatchWarning(AstropyUserWarning):  # type: ignore[misc]
    """A position in the solar system was taken from one time to another.

    In between, it is :ref:`held still about the barycentre <two-times>` while the Earth moves on.
    That is nearly never meant for a satellite, a site or a planet. Stars give no warning.

    Examples
    --------
    If you do mean it, turn the warning off:

    >>> import warnings, hiltonframes as hf
    >>> from astropy.coordinates import SkyCoord
    >>> frame = hf.EME2000(obstime="2024-01-01")
    >>> marker = SkyCoord(0, 0, 0, unit="deg,deg,km", frame=frame)
    >>> target = hf.EME2000(obstime="2024-01-01 00:00:10")
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", hf.TimeMismatchWarning)
    ...     later = marker.transform_to(target)
    >>> print(f"{later.distance:.0f}")
    303 km
    """


class InputError(ValueError):
    """A fault in a file, a table or some text. `naming` adds which file it was.

    `line` counts a file's lines from 1. Where there are no lines, −1 is the first row and −2 the
    next. `index` counts the cells of a column from 0, for a reader that knows no lines.
    """

    def __init__(self, cause: str, line: int | None = None, *, index: int | None = None) -> None:
        super().__init__(cause)
        self.line, self.index, self.column = line, index, ""


def located(name: str, line: int | None, column: str = "") -> str:
    """Return a place such as "stars.csv, line 3, column ra"."""
    row = "" if not line else f", line {line}" if line > 0 else f", row {-line}"
    return name + row + (column and f", column {column}")


@contextmanager
def naming(name: str, kind: type[ValueError] = ValueError) -> Iterator[None]:
    """Raise any `InputError` as an error of some `kind` that starts with where the fault is."""
    try:
        yield
    except InputError as error:
        raise kind(f"{located(name, error.line, error.column)}: {error}") from None


@contextmanager
def cells_on(lines: Sequence[int], column: Callable[[], str] = str) -> Iterator[None]:
    """Give an `InputError` about one of some cells that cell's line, and its column's name."""
    try:
        yield
    except InputError as error:
        error.line = error.line if error.index is None else lines[error.index]
        error.column = error.column or column()
        raise


def quoted(text: str) -> str:
    """Return some text in quotes, cut short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:40] + "…")


def as_keyword(name: str, value: Any) -> str:
    """Word an argument as Python takes it: ``units={"ra": "deg"}``, or ``write(form=...)``."""
    function, _, name = name.rpartition(".")
    shown = "" if value is None else repr(value) if value is True else json.dumps(value)
    shown = shown.replace(': ""', ": None")
    return f"{function}({name}={shown or '...'})" if function else f"{name}={shown}"


#: Words an argument and its value for a message. The command has its flags instead.
WORDING: ContextVar[Callable[[str, Any], str]] = ContextVar("wording", default=as_keyword)
#: Is given each note.
LISTENER: ContextVar[Callable[[str], None]] = ContextVar("listener", default=lambda text: None)
_held: ContextVar[Any] = ContextVar("held warnings", default=None)


@contextmanager
def setting(variable: ContextVar[Value], value: Value) -> Iterator[Value]:
    """Give a variable such as `WORDING` a value within a block, for this thread alone."""
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


def argument(name: str, value: Any = None, /, **by_role: str) -> str:
    """Return how the caller would give an argument of a public function, for use in a message."""
    return WORDING.get()(name, by_role or value)


def note(text: str) -> None:
    """Tell the caller what was taken or done, where that is no cause for a warning."""
    LISTENER.get()(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Keep each note of a block once, and pass it on to whoever listened before."""
    notes: list[str] = []
    before = LISTENER.get()

    def keep(text: str) -> None:
        if text not in notes:
            notes.append(text)
            before(text)

    with setting(LISTENER, keep):
        yield notes


def held_warnings() -> AbstractContextManager[dict[Hashable, Warning]]:
    """Collect what this thread gives `warn_caller`, by the line that gave it, and issue nothing."""
    return setting(_held, {})


def warn_caller(warning: Warning | str) -> None:
    """Issue a warning from the first line outside this package and astropy."""
    warning = AstropyUserWarning(warning) if isinstance(warning, str) else warning
    frame, level = inspect.currentframe(), 1
    if (held := _held.get()) is not None and frame and frame.f_back:
        held.setdefault((frame.f_back.f_code, frame.f_back.f_lineno), warning)
        return
    while frame and str(frame.f_globals.get("__name__")).split(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def is_refusal(error: BaseException) -> bool:
    """Return whether an error was raised on purpose, for a cause that the user can mend.

    ``raise ValueError("no such frame")`` is one. The ValueError of ``a, b = []`` is not, and nor is
    NumPy's for two shapes that do not fit.
    """
    if isinstance(error, _OF_THE_MACHINE):
        return True
    last = _last_call(error)
    if last is None or dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] != "RAISE_VARARGS":
        return False
    # astropy refuses a position without the distance that a frame needs with a TypeError.
    if str(last.tb_frame.f_globals.get("__name__")).startswith("astropy.coordinates.transform"):
        return True
    return isinstance(error, _REFUSALS) and package_that_raised(error) != "numpy"


def package_that_raised(error: BaseException) -> str | None:
    """Return the name of the package in whose code an error began."""
    last = _last_call(error)
    return last and str(last.tb_frame.f_globals.get("__name__")).partition(".")[0]


def _last_call(error: BaseException) -> TracebackType | None:
    call = error.__traceback__
    while call is not None and call.tb_next is not None:
        call = call.tb_next
    return call
