"""What the cells hold, and the page's ink as lines of text."""

from typing import Literal

from .geometry import Box
from .record import Record

CellClass = Literal["digits", "text", "vertical_text", "capitals", "vertical_capitals", "grey", "black", "empty"]


class Verdict(Record):
    kind: CellClass
    confidence: float


class Phrase(Record):
    """Pieces that follow each other closely on one line, with one owner, all printed or all written."""

    pieces: tuple[int, ...]  # numbers in `Grouping.ink`
    box: Box
    cell: int  # the owner's id, or 0
    turn: Literal[0, 90, 270] = 0  # the clockwise turn, in degrees, that sets it upright
    handwritten: float = 0.0  # a probability
    shares: tuple[float, float, float] = (0.0, 1.0, 0.0)  # probabilities of digits, text and capitals


class TickBox(Record):
    """A bubble, or a check box that is no cell. Its ink is in no phrase."""

    box: Box  # around its printed outline
    round: bool
    lettered: bool = False  # a character is printed in it

    @property
    def sides(self) -> tuple[int, int]:
        return self.box[2] - self.box[0], self.box[3] - self.box[1]


class Classification(Record):
    cells: dict[int, Verdict]  # by id, for every cell
    phrases: tuple[Phrase, ...]  # all text on the page, in cells or not; those of one cell in reading order
    tick_boxes: tuple[TickBox, ...] = ()
