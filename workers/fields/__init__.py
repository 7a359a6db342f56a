"""Whose ink is whose.

People overrun their boxes, so the cell under a piece of ink is not always the one that it was meant for. Pieces are
chained into entries along the line of writing, and what no chain holds gravitates toward its neighbours.
"""

from .grouping import group_ink

__all__ = ["group_ink"]
