"""Random forms, carelessly filled in, with the owner of every pixel: what the linking network learns from.

Only ink and cells are drawn, as the stage would be handed them, with the faults that taking rules out leaves.
"""

from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from formmill.models.arrays import Array, Mask
from formmill.models.cell import Cell, Layout
from formmill.models.geometry import Box, outline, px

from .habits import Habits
from .scribes import STYLES, printed_line

WIDTH, HEIGHT = px(190), px(100)
ROLES = {"entry": 14, "captioned": 3, "label": 2.5, "code": 1.5, "comb": 0.4, "money": 1.6, "choices": 0.8, "side": 0.2}
WIDTHS = {"code": (4, 10), "money": (22, 40), "side": (4, 8)}  # mm; other columns are 9 to 70
LEAST_INSIDE = {"tick": 0.3, "character": 0.5}


@dataclass(frozen=True)
class FilledForm:
    layout: Layout
    entries: Array  # an image of the entry that each pixel is of; 0 is paper, and 1 is what remains of rules
    owners: Array  # by entry: its cell's id, or 0
    handwritten: Mask  # by entry


def draw_form(seed: int) -> FilledForm:
    form = _Form(np.random.default_rng(seed))
    form.rule_and_print()
    form.fill_in()
    form.wear()
    cells = tuple(Cell(id=number, polygon=outline(box)) for number, box in enumerate(form.cells, 1))
    layout = Layout(cells=cells, combs=tuple(form.combs))
    return FilledForm(layout, form.entries, np.array(form.owners), np.array(form.handwritten))


class _Form:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.entries = np.zeros((HEIGHT, WIDTH), np.uint16)
        self.owners, self.handwritten = [0, 0], [False, False]
        self.cells: list[Box] = []
        self.combs: list[tuple[int, ...]] = []
        self.blanks: list[tuple[str, int, Box]] = []  # what is to be entered, its owner, and the room for it
        self.habits = Habits(rng)
        self.ledger = self.chance(0.5)  # little but close rows of entries, where most of the trouble is
        self.styles = rng.integers(STYLES, size=3).tolist()
        self.clearance = int(
            rng.choice([0, 2, 4, 6], p=[0.35, 0.15, 0.35, 0.15])
        )  # that the writer keeps from other ink

    def length(self, least: float, most: float) -> int:
        """Pixels, for a length in mm that is as likely to be halved as doubled."""
        return px(np.exp(self.rng.uniform(np.log(least), np.log(most))))

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def rule_and_print(self) -> None:
        top = self.length(6, 14)
        self._between_tables(0, top)
        while top < HEIGHT - px(18):
            top = self._table(top)
            if self.chance(0.35):
                self._between_tables(top, top := top + self.length(1.5, 14))
        self._between_tables(top, HEIGHT)

    def _table(self, top: int) -> int:
        height = self.length(3.4, 13) if self.chance(0.9) else self.length(13, 28)
        if self.ledger:
            height = self.length(4, 9.5)
        rows = max(1, min(int(self.rng.integers(1, 8)), (HEIGHT - px(8) - top) // height))
        bottom = min(top + rows * height, HEIGHT - px(4))
        left = self.length(4, 14) if self.chance(0.7) else self.length(20, 70)
        apart = self.length(0.5, 2.5) * (self.chance(0.15) and height > px(6))  # boxes that share no rules
        first, last = left, WIDTH - self.length(10, 35)
        while left < last - px(6):
            role = str(self.rng.choice(list(ROLES), p=np.divide(list(ROLES.values()), sum(ROLES.values()))))
            if self.ledger and self.chance(0.55):
                role = "entry"
            right = min(left + self.length(*WIDTHS.get(role, (9, 70) if self.chance(0.5) else (18, 45))), last)
            for y in [top] if role == "side" else range(top, bottom - px(3) - apart, height):
                self._furnish(role, (left, y, right, (bottom if role == "side" else min(y + height, bottom)) - apart))
            left = right + apart
            if self.chance(0.06):
                left += self.length(0.8, 12)
        for y in range(top, bottom - px(2), height):
            if first > px(12):
                self._print((px(2), y, first, y + height), 0, align=float(self.chance(0.6)))
            if self.chance(0.1):
                self._print((left, y, WIDTH, y + height), 0, align=0)
        return bottom

    def _between_tables(self, top: int, bottom: int) -> None:
        for left in range(px(5), WIDTH - px(50), px(60)):
            room = (left, top, left + px(58), bottom)
            if self.chance(0.4) and bottom - top > px(5.5):
                self.blanks.append(("note", 0, room))
            elif self.chance(0.7):
                self._print(room, 0, large=self.chance(0.3), rise=self.rng.choice([0, 0.5, 1]))

    def _cell(self, box: Box) -> int:
        self.cells.append(box)
        return len(self.cells)

    def _furnish(self, role: str, box: Box) -> None:
        left, top, right, bottom = box
        if role == "comb":
            edges = np.linspace(left, right, max(2, (right - left) // self.length(4, 8)) + 1).astype(int).tolist()
            boxes = [(edges[n], top, edges[n + 1], bottom) for n in range(len(edges) - 1)]
            numbers = [self._cell(each) for each in boxes]
            self.combs += [tuple(numbers)] * self.chance(0.9)
            if self.chance(0.7):
                self.blanks += [("character", number, each) for number, each in zip(numbers, boxes, strict=True)]
            return
        if role == "money" and right - left > px(20):  # cents have a column of their own
            split = right - px(7) - (right - left) // 10
            for kind, part in (("units", (left, top, split, bottom)), ("cents", (split, top, right, bottom))):
                self.blanks.append((kind, self._cell(part), part))
            return
        cell = self._cell(box) if role != "choices" or self.chance(0.7) else 0
        if role == "choices":
            size = min(self.length(2.4, 5.5), bottom - top - 8)
            for x in range(left + px(1.5), right - size - px(1), self.length(12, 30)):
                small = (x, (top + bottom - size) // 2, x + size, (top + bottom + size) // 2)
                self.blanks.append(("tick", self._cell(small), small))
                self._print((x + size, top, min(x + size + px(12), right), bottom), cell, align=0)
        elif role == "side":
            line = np.rot90(printed_line(self.styles[0], (bottom - top) * 3 // 4, right - left - 6, self.rng))
            self._lay(line, (left + right - line.shape[1]) // 2, (top + bottom - len(line)) // 2, cell, False)
        elif role in ("label", "code") or self.chance(0.08):
            lines = int(self.rng.integers(1, max(1, min(4, (bottom - top) // px(2.8))) + 1))
            align = 0.5 if role == "code" else self.rng.choice([0, 0, 0.5, 1])
            for y in np.linspace(top, bottom, lines, endpoint=False).astype(int).tolist():
                self._print((left, y, right, y + (bottom - top) // lines), cell, align, large=self.chance(0.15))
        elif role == "captioned" and bottom - top > px(6):
            self._print((left, top, right, top + px(3)), cell, align=0, rise=0.4)
            self.blanks.append(("entry", cell, (left, top + px(2.8), right, bottom)))
        elif role == "captioned":
            split = left + (right - left) // 3
            self._print((left, top, split, bottom), cell, align=0)
            self.blanks.append(("entry", cell, (split, top, right, bottom)))
        else:
            if self.chance(0.08):  # a currency sign or a unit
                x = left if self.chance(0.5) else right - px(4)
                self._print((x, top, x + px(4), bottom), cell)
            self.blanks.append(("entry", cell, box))

    def _print(self, room: Box, owner: int, align: float = 0.5, large: bool = False, rise: float = 0.5) -> None:
        left, top, right, bottom = room
        padding = self.length(0.3, 2)
        width = int((right - left - 2 * padding) * min(1, self.rng.uniform(0.25, 1.3)))
        height = min(bottom - top - 4, self.length(4, 9) if large else self.length(2.2, 4.2))
        if width > 10 and height > 12:
            line = printed_line(self.styles[self.rng.integers(3)], width, height, self.rng)
            x = left + padding + align * (right - left - 2 * padding - line.shape[1])
            y = top + 2 + np.clip(self.rng.normal(rise, 0.2), 0, 1) * (bottom - top - 4 - len(line))
            self._lay(line, int(x), int(y), owner, False)

    def fill_in(self) -> None:
        filled = self.rng.uniform(0.6 if self.ledger else 0.35, 1)
        for index in self.rng.permutation(len(self.blanks)):
            kind, owner, room = self.blanks[index]
            if kind == "character" or self.chance(filled):
                self._enter(kind, owner, room)

    def _enter(self, kind: str, owner: int, room: Box) -> None:
        """Tries a few places. Those where nobody could tell whose it is are passed over."""
        typed = self.habits.typed and kind in ("entry", "units", "note")
        ink, places = self.habits.compose(kind, room, typed)
        left, top, right, bottom = self.cells[owner - 1] if owner else room
        for x, y in islice(places, 4):
            x, y = round(x), round(y)
            if not self.clearance and self.chance(0.6):
                y = self._touching(ink, x, y)
            inside = ink[max(top - y, 0) : max(bottom - y, 0), max(left - x, 0) : max(right - x, 0)].sum()
            if _in_a_space(ink, left - x) or _in_a_space(ink, right - x):
                continue
            if inside >= LEAST_INSIDE.get(kind, 0.55) * ink.sum() and self._lay(ink, x, y, owner, not typed):
                if kind == "entry" and self.chance(0.02):  # a loop of the writing is mistaken for a box
                    start = x + int(self.rng.integers(ink.shape[1]))
                    self._cell((start, max(y, top), start + self.length(2, 5), min(y + len(ink), bottom)))
                return

    def _touching(self, ink: Mask, x: int, y: int) -> int:
        """The nearest level at which the ink would touch other ink, if there is one close by."""
        for step in sorted(range(-px(3.5), px(3.5), 3), key=abs):
            under = self.entries[max(y + step, 0) :, max(x, 0) :][: len(ink), : ink.shape[1]]
            if under.shape == ink.shape and under[ink].any():
                return y + step
        return y

    def _lay(self, ink: Mask, x: int, y: int, owner: int, handwritten: bool) -> bool:
        """Refuses a place off the page or on other ink."""
        margin = self.clearance * handwritten
        wide = cv2.dilate(np.pad(ink, margin).view(np.uint8), np.ones((2 * margin + 1,) * 2, np.uint8)) > 0
        under = self.entries[max(y - margin, 0) :, max(x - margin, 0) :][: len(wide), : wide.shape[1]]
        if min(x, y) < margin or under.shape != wide.shape or not ink.any():
            return False
        if np.count_nonzero(under[wide]) > (0.06 * ink.sum() if handwritten and not margin else 0):
            return False
        self.entries[y : y + len(ink), x : x + ink.shape[1]][ink] = len(self.owners)
        self.owners.append(owner)
        self.handwritten.append(handwritten)
        return True

    def wear(self) -> None:
        """Where rules ran, some strokes are left broken, some are joined to those across, and some stubs remain.

        Some cells keep the dots of a tint.
        """
        broken, joined, stubs = self.rng.uniform(0, 1, 3) ** 2 * (0.4, 1, 0.3)
        half = int(self.rng.integers(1, 4))
        for left, top, right, bottom in self.cells:
            if self.chance(stubs / 6):
                for x, y in self.rng.integers((left, top), (right + 1, bottom + 1), (self.rng.integers(2, 40), 2)):
                    dot = self.entries[y : y + self.rng.integers(2, 6), x : x + self.rng.integers(2, 6)]
                    dot[dot == 0] = 1
            for band in (
                self.entries[bottom - half - 1 : bottom + half + 1, left:right],
                self.entries[top:bottom, right - half - 1 : right + half + 1].T,
            ):
                if not band.size:
                    continue
                start = int(self.rng.integers(band.shape[1]))
                if self.chance(broken):
                    band[1:-1, start : start + px(8)] = 0
                elif self.chance(joined):
                    band[1:-1] = np.where((band[1:-1] == 0) & (band[-1] > 0), band[0], band[1:-1])
                if self.chance(stubs):
                    stub = band[1:-1, start : start + self.length(0.3, 4)]
                    stub[stub == 0] = 1


def _in_a_space(ink: Mask, x: int) -> bool:
    """Whether a column lies between two words, so that a rule there would make two entries of them."""
    columns = np.flatnonzero(ink.any(axis=0))
    after, gaps = np.searchsorted(columns, x), np.diff(columns)
    return 0 < after < len(columns) and gaps[after - 1] > max(px(1.8), 1.5 * np.median(np.append(gaps[gaps > 1], 1)))
