"""`identify_frame`: from two lists of positions, through candidates and a search, to a verdict."""

from .identification import FrameIdentification, identify_frame

__all__ = ["FrameIdentification", "identify_frame"]
