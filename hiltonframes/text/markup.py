"""XML as events. A DOCTYPE is refused, so there are no entities to expand and nothing to fetch."""

from collections.abc import Callable, Iterable
from xml.parsers import expat

from hiltonframes.exceptions import InputError

_LONGEST_TAG = 100_000


def parse_xml(
    blocks: Iterable[str],
    start: Callable[[str, dict[str, str], int], None],
    characters: Callable[[str], None],
    end: Callable[[], None],
) -> None:
    """Call `start` with each element's name, attributes and line. An error gains its line."""
    # The encoding that the text declares is spent: it is decoded already.
    parser = expat.ParserCreate("utf-8")
    blank_lines = unfinished = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal unfinished
        unfinished = 0  # Characters in the blocks since the last in which a tag opened.
        start(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + blank_lines)

    def feed(text: str, *, last: bool) -> None:
        try:
            parser.Parse(text.encode("utf-8", "replace"), last)
            if unfinished > _LONGEST_TAG:
                raise InputError(f"a tag is longer than {_LONGEST_TAG} characters")
        except expat.ExpatError as error:
            cause = f"the XML is cut or garbled: {expat.ErrorString(error.code)}"
            raise InputError(cause, error.lineno + blank_lines) from None
        except ValueError as error:
            raise InputError(str(error), parser.CurrentLineNumber + blank_lines) from None

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = opened
    parser.CharacterDataHandler = characters
    parser.EndElementHandler = lambda _: end()
    started = False
    for block in blocks:
        text = block if started else block.lstrip()  # A declaration must come first.
        blank_lines += block.count("\n", 0, len(block) - len(text))
        started = started or bool(text)
        unfinished += len(text)
        feed(text, last=False)
    feed("", last=True)


def _refuse_doctype(*_: object) -> None:
    raise InputError("the XML may not have a DOCTYPE, which could define entities")
