"""Stage 6: the five regions of an order form, from anchors held to constraint graphs."""

from .segment import find_regions

__all__ = ["find_regions"]
