"""The ``hiltonframes`` command."""

import os
import sys
import warnings
from collections.abc import Sequence

from .options import parse
from .output import render


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input, with one line of cause."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            options = parse(sys.argv[1:] if argv is None else argv)
            text = render(options.run(options), options.format)
    except Exception as error:  # astropy's parsers raise many kinds, and none may be a traceback.
        _report("error", error)
        return 2
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _report("warning", message)
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader, such as head, has all it wants. Python would try to flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _report(kind: str, cause: object) -> None:
    print(f"hiltonframes: {kind}: {' '.join(str(cause).split())}", file=sys.stderr)
