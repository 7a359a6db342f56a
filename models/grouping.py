"""Whose ink is whose."""

from dataclasses import dataclass

from .arrays import Array
from .ink import Ink


@dataclass(frozen=True)
class Grouping:
    ink: Ink  # the page's writing; pieces that two fields shared are cut
    owners: Array  # uint16: for each piece, the id of the cell that it was meant for, or 0
