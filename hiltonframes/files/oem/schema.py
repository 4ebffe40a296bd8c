"""What the CCSDS schemas ask of a message in XML, beyond the order of its elements."""

import re
from dataclasses import replace
from datetime import UTC, datetime

from hiltonframes.exceptions import note, quoted, warn_caller

from .clocks import EPOCH, SPAN_KEYS, read_epochs
from .records import VERSION, MessageRecord, Section, SegmentRecord

_INSTANCE = {"xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance"}
_MASTER = "https://sanaregistry.org/r/ndmxml_unqualified/ndmxml-{0}.0-master-{0}.xsd"
_FORMS = dict.fromkeys(("CREATION_DATE", "REF_FRAME_EPOCH", *SPAN_KEYS), EPOCH)
_FORMS["INTERPOLATION_DEGREE"] = re.compile(r"\+?0*[1-9][0-9]*")


def root_attributes(version: str) -> dict[str, str]:
    """Return the attributes of the root, in the order of CCSDS 505.0-B-3, section 4.3."""
    # Each master schema takes one version of the message, and none takes the first.
    schema = {
        "xmlns:ndm": "urn:ccsds:schema:ndmxml",
        "xsi:noNamespaceSchemaLocation": _MASTER.format(version),
    }
    return _INSTANCE | ({} if version == "1.0" else schema) | {"id": VERSION, "version": version}


def conforming(message: MessageRecord) -> MessageRecord:
    """Return a message with every mandatory key, in a version that has all that it holds."""
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    header = _completed(message.header, {"CREATION_DATE": now, "ORIGINATOR": "UNKNOWN"})
    stated, needed = int(float(header.keys[VERSION])), _first_version(message)
    if needed > stated:
        note(f"the XML is of version {needed}.0, since {stated}.0 lacks some of what it holds")
    header.keys[VERSION] = f"{max(stated, needed)}.0"
    segments = [
        replace(each, metadata=_completed(each.metadata, _defaults(each)))
        for each in message.segments
    ]
    return MessageRecord(header, segments)


def _first_version(message: MessageRecord) -> int:
    if message.header.keys.keys() & {"CLASSIFICATION", "MESSAGE_ID"}:
        return 3
    extended = (each.covariances or max(map(len, each.rows)) > 6 for each in message.segments)
    return 2 if any(extended) else 1


def _defaults(segment: SegmentRecord) -> dict[str, str]:
    """Return what CCSDS 502.0-B-3, table 5-3, gives the mandatory keys that reading can spare."""
    keys, defaults = segment.metadata.keys, dict.fromkeys(("OBJECT_NAME", "OBJECT_ID"), "UNKNOWN")
    if not {"START_TIME", "STOP_TIME"} <= keys.keys():
        epochs = [*segment.epochs, *(each.keys["EPOCH"] for each in segment.covariances)]
        times = read_epochs(epochs, keys["TIME_SYSTEM"])
        defaults |= {"START_TIME": epochs[times.argmin()], "STOP_TIME": epochs[times.argmax()]}
    return defaults


def _completed(section: Section, defaults: dict[str, str]) -> Section:
    keys = defaults | section.keys
    if missing := [key for key in defaults if key not in section.keys]:
        note(f"XML must have {', '.join(missing)}, which the message lacked: now filled in")
    for key in (key for key in keys if key in _FORMS):
        if _FORMS[key].fullmatch(value := keys[key].replace(" ", "T")):
            keys[key] = value
        else:
            warn_caller(f"{key} is {quoted(keys[key])}, which is not in the standard's form.")
    return replace(section, keys=keys)
