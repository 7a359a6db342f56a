"""Stage 3: repair what the frame has lost, then find its cells and tables."""

from .layout import find_layout

__all__ = ["find_layout"]
