"""A form as it is drawn and filled in: boxes, tables, print and handwriting, each remembered as truth."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise, product
from typing import Literal

import numpy as np

from ...models.geometry import MM, px
from ...models.region import RegionKind
from .hand import Hand
from .paper import Paper, Style
from .stamp import Stamp
from .truth import Area, Entry, Place, Slot
from .typeset import typeset

Align = Literal["left", "centre", "right"]
PADDING = 1.8  # mm between a cell's side and text that is aligned to it


class Sheet(Paper):
    """Lengths are in mm from the top left. The same seed and the same calls draw the same sheet.

    Text goes `at` a slot, which then owns it, or at a place on its baseline, where it is nobody's unless an `owner`
    is named. `shift` moves it from there without changing its owner: that is how an entry leaves its box.
    """

    def __init__(self, width: float = 210, height: float = 297, seed: int = 0, hand: Hand | None = None) -> None:
        super().__init__(width, height)
        self.rng = np.random.default_rng(seed)
        self.hand = hand or Hand.random(seed)
        self.cells: list[Slot] = []
        self.combs: list[tuple[int, ...]] = []
        self.regions: dict[RegionKind, Area] = {}

    def cell(self, area: Area) -> Slot:
        """Record a cell without drawing it."""
        self.cells.append(Slot(len(self.cells) + 1, *area))
        return self.cells[-1]

    def box(self, area: Area, style: Style = "solid", radius: float = 0, tint: int | None = None) -> Slot:
        """One cell, with corners rounded by `radius`."""
        left, top, right, bottom = area
        if tint is not None:
            self.tint(area, tint)
        for y in (top, bottom):
            self.rule((left + radius, y), (right - radius, y), style)
        for x in (left, right):
            self.rule((x, top + radius), (x, bottom - radius), style)
        if radius:
            left, top, right, bottom = left + radius, top + radius, right - radius, bottom - radius
            for quarter, centre in enumerate([(right, bottom), (left, bottom), (left, top), (right, top)]):
                self.arc(centre, radius, 90 * quarter, 90 * quarter + 90)
        return self.cell(area)

    def table(
        self,
        at: Place,
        widths: Sequence[float],
        heights: Sequence[float],
        style: Style = "solid",
        uprights: Style | None = None,
        merged: Iterable[tuple[int, int, int, int]] = (),
        open_sides: bool = False,
    ) -> list[list[Slot]]:
        """Slots by row and column. A merged cell is (row, column, rows, columns), and stands at each of its places."""
        xs, ys = list(accumulate(widths, initial=at[0])), list(accumulate(heights, initial=at[1]))
        spans = {place: (*place, 1, 1) for place in product(range(len(heights)), range(len(widths)))}
        for row, column, rows, columns in merged:
            for place in product(range(row, row + rows), range(column, column + columns)):
                spans[place] = row, column, rows, columns
        slots = {
            (row, column, rows, columns): self.cell((xs[column], ys[row], xs[column + columns], ys[row + rows]))
            for row, column, rows, columns in dict.fromkeys(spans.values())
        }
        for row, y in enumerate(ys):
            for first, last in _stretches(spans.get((row - 1, n)) != spans.get((row, n)) for n in range(len(widths))):
                self.rule((xs[first], y), (xs[last], y), style)
        for column, x in list(enumerate(xs))[1:-1] if open_sides else enumerate(xs):
            parted = (spans.get((n, column - 1)) != spans.get((n, column)) for n in range(len(heights)))
            for first, last in _stretches(parted):
                self.rule((x, ys[first]), (x, ys[last]), uprights or style)
        return [[slots[spans[row, column]] for column in range(len(widths))] for row in range(len(heights))]

    def comb(
        self, at: Place, count: int, pitch: float = 6, height: float = 8, teeth: float | None = None
    ) -> list[Slot]:
        """A box for each character; with `teeth`, only a bottom rule with uprights of that height."""
        if teeth is None:
            slots = self.table(at, [pitch] * count, [height])[0]
        else:
            xs, bottom = [at[0] + n * pitch for n in range(count + 1)], at[1] + height
            self.rule((xs[0], bottom), (xs[-1], bottom))
            for x in xs:
                self.rule((x, bottom - teeth), (x, bottom))
            slots = [self.cell((left, at[1], right, bottom)) for left, right in pairwise(xs)]
        self.combs.append(tuple(slot.id for slot in slots))
        return slots

    def check_box(self, at: Place, label: str = "", size: float = 4, bubble: bool = False) -> Slot:
        """A square, or a round bubble, with its top left at a place and its label to the right."""
        area = (*at, at[0] + size, at[1] + size)
        if label:
            place = (at[0] + size + PADDING, at[1] + size / 2 + 1.1)
            self.print(label, place, points=9, owner=self._around(place))
        if not bubble:
            return self.box(area)
        self.arc((at[0] + size / 2, at[1] + size / 2), size / 2)
        return self.cell(area)

    def print(
        self,
        text: str,
        at: Slot | Place,
        points: float = 10,
        font: str = "Helvetica",
        align: Align = "left",
        turn: int = 0,
        tone: int = 0,
        shift: Place = (0, 0),
        owner: Slot | None = None,
    ) -> Entry:
        """Print, white if `tone` is 255. `turn` is the clockwise turn that would set it upright: 90 reads upward."""
        stamp = typeset(text, points, font)
        return self.put(stamp, at, text, False, 0.7 * points * 25.4 / 72, align, turn, tone, shift, owner)

    def caption(self, text: str, slot: Slot, points: float = 7, font: str = "Helvetica") -> Entry:
        """Small print in a cell's top left corner."""
        return self.print(text, (slot.left + 1.2, slot.top + 0.9 + points * 0.26), points, font, owner=slot)

    def write(
        self,
        text: str,
        at: Slot | Place,
        height: float = 4,
        align: Align = "left",
        shift: Place = (0, 0),
        rise: float = 0,
        turn: int = 0,
        hand: Hand | None = None,
        owner: Slot | None = None,
    ) -> Entry:
        """Handwriting with capitals `height` mm high, that climbs by `rise` degrees."""
        hand = hand or self.hand
        stamp = hand.write(text, height, self.rng, rise)
        return self.put(stamp, at, text, True, height, align, turn, hand.tone, shift, owner)

    def write_comb(self, text: str, comb: Sequence[Slot], height: float = 4.5, shift: Place = (0, 0)) -> list[Entry]:
        """A character in each box; a space leaves its box empty."""
        boxed = zip(text, comb[: len(text)], strict=True)
        return [self.write(character, slot, height, "centre", shift) for character, slot in boxed if character != " "]

    def tick(self, slot: Slot, mark: Literal["✓", "✗", "●"] = "✓", size: float = 1.0) -> Entry:
        """A tick, a cross or a scribble, `size` times as high as its box. A large tick overruns up and to the right."""
        overrun = max(0.0, size - 0.8) * slot.height * 0.4 * (mark == "✓")
        return self.write(mark, slot, size * slot.height, "centre", (overrun, -overrun))

    def sign(
        self, at: Slot | Place, width: float = 35, height: float = 8, align: Align = "centre", shift: Place = (0, 0)
    ) -> Entry:
        """A signature. Its entry has no text."""
        return self.put(self.hand.sign(width, height, self.rng), at, "", True, height, align, 0, self.hand.tone, shift)

    def put(
        self,
        stamp: Stamp,
        at: Slot | Place,
        text: str = "",
        handwritten: bool = True,
        height: float | None = None,
        align: Align = "left",
        turn: int = 0,
        tone: int = 0,
        shift: Place = (0, 0),
        owner: Slot | None = None,
    ) -> Entry:
        """Any picture of ink as an entry. `height` is that of its capitals, by which it is centred in a slot.

        Turned text is centred in a slot, and has its top left at a place.
        """
        cover = np.rot90(stamp.cover, turn // 90)
        tall, wide = cover.shape[0] / MM, cover.shape[1] / MM
        share = {"left": 0, "centre": 0.5, "right": 1}[align]
        if not isinstance(at, Slot):
            left, top = at if turn else (at[0] - share * wide, at[1] - stamp.baseline / MM)
        elif turn:
            left, top = at.centre[0] - wide / 2, at.centre[1] - tall / 2
        else:
            left = at.left + PADDING + share * (at.width - 2 * PADDING - wide)
            top = at.centre[1] + (height or stamp.baseline / MM) / 2 - stamp.baseline / MM
        box, cover = self.ink(cover, px(left + shift[0]), px(top + shift[1]), tone)
        owner = owner or (at if isinstance(at, Slot) else None)
        pixels = np.ascontiguousarray(cover >= 128)
        self.entries.append(Entry(text, owner.id if owner else 0, handwritten, box, pixels, turn))
        return self.entries[-1]

    def _around(self, place: Place) -> Slot | None:
        """The smallest cell drawn so far that holds a place."""
        x, y = place
        around = [slot for slot in self.cells if slot.left < x < slot.right and slot.top < y < slot.bottom]
        return min(around, key=lambda slot: slot.width * slot.height, default=None)


def _stretches(flags: Iterable[bool]) -> list[tuple[int, int]]:
    """The first index, and the one past the last, of each stretch of true flags."""
    groups = (list(group) for flag, group in groupby(enumerate(flags), key=lambda item: item[1]) if flag)
    return [(group[0][0], group[-1][0] + 1) for group in groups]
