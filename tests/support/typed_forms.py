"""Forms sketched in plain text, as the values that faultless stages would make of them.

`____` is an underline, `[]` a check box, and `+--+` with `|` draws cells (a comb, if three columns wide); two spaces
part phrases. After `‖`, a line names the regions that it belongs to: C, R, I, A and P for the customer, return
address, items, amounts and payment. A capital says that the region must hold the line, a small letter that it may;
`P:40-90` means those columns only.
"""

import re
from itertools import groupby

import numpy as np

from formmill.models.cell import Cell, Layout
from formmill.models.classes import Classification, Phrase
from formmill.models.geometry import bounds, outline, px
from formmill.models.reading import Reading, Text
from formmill.models.rule import Rule
from formmill.models.ruling import Ruling
from formmill.workers.pieces import find_pieces

KINDS = {"c": "customer_address", "r": "return_address", "i": "items", "a": "amounts", "p": "payment"}
ACROSS, DOWN, MARGIN = px(1.9), px(4.4), px(10)


def _x(column):
    return round(MARGIN + ACROSS * column)


def _y(row):
    return round(MARGIN + DOWN * row)


class TypedForm:
    def __init__(self, sketch):
        parts = [line.partition("‖") for line in sketch.splitlines()]
        self.marks = [marks.split() for _, _, marks in parts]
        self.rows = [row.ljust(110) for row, _, _ in parts] + [" " * 110]

    def values(self):
        rules, cells, phrases = [], [], []
        for y, row in enumerate(self.rows):
            rules += [((_x(m.start()), _y(y + 0.85)), (_x(m.end()), _y(y + 0.85))) for m in re.finditer("__+", row)]
            rules += [
                ((_x(m.start() + 0.5), _y(y + 0.5)), (_x(m.end() - 0.5), _y(y + 0.5)))
                for m in re.finditer(r"\+-[-+]+", row)
            ]
            cells += [(_x(m.start()), _y(y + 0.1), _x(m.end() - 0.3), _y(y + 0.85)) for m in re.finditer(r"\[\]", row)]
            cells += filter(None, (self._cell(m.start(), y) for m in re.finditer(r"\+(?=-)", row)))
            words = re.sub(r"__+|\+-[-+]+|\[\]|\|", lambda m: "\0" * len(m[0]), row)
            for m in re.finditer(r"[^\0 ]+(?: [^\0 ]+)*", words):
                phrases.append(((_x(m.start()), _y(y + 0.2), _x(m.end()), _y(y + 0.85)), m[0]))
        for x, column in enumerate(zip(*self.rows, strict=False)):
            uprights = re.finditer(r"\+\|[|+]*", "".join(column))
            rules += [((_x(x + 0.5), _y(m.start() + 0.5)), (_x(x + 0.5), _y(m.end() - 0.5))) for m in uprights]
        small = [
            (box[1], box[0], box[2], number) for number, box in enumerate(cells, 1) if box[2] - box[0] == 3 * ACROSS
        ]
        combs = [[each[3] for each in row] for _, row in groupby(sorted(small), key=lambda each: each[0])]
        paper = find_pieces(np.zeros((1, 1), bool))
        paper = type(paper)((max(px(297), _y(len(self.rows))), px(210)), paper.runs, paper.offsets)
        return (
            Ruling(tuple(Rule(points=points, thickness=3) for points in rules), paper, paper),
            Layout(
                cells=tuple(Cell(id=number, polygon=outline(box)) for number, box in enumerate(cells, 1)), combs=combs
            ),
            Classification(cells={}, phrases=tuple(Phrase(pieces=(), box=box, cell=0) for box, _ in phrases)),
            Reading(phrases=tuple(Text(text=text, confidence=1) for _, text in phrases), cells={}),
        )

    def _cell(self, left, top):
        below = self.rows[top + 1]
        right = next((x for x in range(left + 1, len(below)) if self.rows[top][x] == "+" and below[x] == "|"), None)
        if below[left] != "|" or right is None:
            return None
        bottom = next(y for y in range(top + 1, len(self.rows)) if self.rows[y][left + 1] == "-")
        return _x(left + 0.5), _y(top + 0.5), _x(right + 0.5), _y(bottom + 0.5)

    def wrong(self, regions):
        """The kinds that are missing, not on the form, too small or too large, each with the fault."""
        printed = np.array([[character not in " -+|" for character in row[:110]] for row in self.rows])
        found = {region.kind: bounds(region.polygon) for region in regions}
        faults = {}
        for letter, kind in KINDS.items():
            must, may = printed & self._marked(letter.upper()), self._marked(letter + letter.upper())
            if kind not in found or not may.any():
                faults[kind] = "missing" if must.any() else "not on the form" if kind in found else None
                continue
            (left, top, right, bottom), (rows, columns) = found[kind], np.indices(printed.shape) + 0.5
            xs, ys = MARGIN + ACROSS * columns, MARGIN + DOWN * rows
            held = printed & (xs >= left) & (xs <= right) & (ys >= top) & (ys <= bottom)
            if (held & must).sum() < 0.9 * must.sum():
                faults[kind] = "too small"
            elif (held & may).sum() < 0.85 * held.sum():
                faults[kind] = "too large"
        return {kind: fault for kind, fault in faults.items() if fault}

    def _marked(self, letters):
        marked = np.zeros((len(self.rows), 110), bool)
        for y, marks in enumerate(self.marks):
            for letter, _, columns in (mark.partition(":") for mark in marks):
                first, last = map(int, (columns or "0-110").split("-"))
                marked[y, first:last] |= letter in letters
        return marked
