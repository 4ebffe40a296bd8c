"""CCSDS orbit ephemeris messages (502.0-B-3), in and out."""

from .message import OrbitMessage, OrbitSegment
from .reading import read_oem

__all__ = ["OrbitMessage", "OrbitSegment", "read_oem"]
