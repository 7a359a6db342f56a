"""A place that the form leaves for an answer, before it is given a kind."""

from dataclasses import dataclass

from ...models.geometry import Polygon
from ...models.reading import Text

NOTHING = Text(text="", confidence=0.98)


@dataclass(frozen=True)
class Blank:
    label: str
    entry: Text
    polygon: Polygon
    cells: tuple[int, ...] = ()
    tick_box: bool = False
