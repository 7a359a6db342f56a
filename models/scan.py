"""A page as it was decoded, before any stage has touched it."""

from dataclasses import dataclass

from .arrays import Grey


@dataclass(frozen=True)
class Scan:
    grey: Grey  # as a viewer shows it: after the orientation tag, pixels perhaps not square
    dpi: tuple[float, float] | None = None  # what the file claims, across and down; it may be absurd
