"""Made-up order forms, each seed another layout, with the truth of their regions.

A region is right if it holds nine tenths of the print of its core (what any person would include) and most of its own
print lies in its extent (what some person might).
"""

import random
from dataclasses import dataclass, field

import numpy as np

from formmill.models.classes import Classification, Phrase
from formmill.models.geometry import MM, bounds
from formmill.models.reading import Reading, Text
from formmill.models.region import REGION_KINDS
from formmill.orchestrator.samples import Hand, Sheet, true_grouping, true_layout, true_ruling
from formmill.orchestrator.samples.truth import box_of

from .order_wording import LANGUAGES

FONTS = [("Helvetica", "Helvetica-Bold"), ("Times-Roman", "Times-Bold"), ("Helvetica", "Times-Bold")]


@dataclass
class Drawn:
    sheet: Sheet
    cores: dict = field(default_factory=dict)  # by kind, areas in mm
    extents: dict = field(default_factory=dict)

    def values(self):
        """What faultless stages would hand to `find_regions`."""
        _, classification, reading = faultless(self.sheet)
        return true_ruling(self.sheet), true_layout(self.sheet), classification, reading

    def verdicts(self, regions, to_sheet=lambda box: box):
        """For each kind, whether it was found rightly or rightly left out."""
        ink = self.sheet.ruled.copy()
        for entry in (entry for entry in self.sheet.entries if not entry.handwritten):
            ink[entry.box[1] : entry.box[3], entry.box[0] : entry.box[2]] |= entry.pixels

        def count(*boxes):
            (left, top), (right, bottom) = np.max(boxes, axis=0)[:2].clip(0), np.min(boxes, axis=0)[2:].clip(0)
            return int(ink[top:bottom, left:right].sum())

        found = {region.kind: np.array(to_sheet(bounds(region.polygon))) for region in regions}
        verdicts = {kind: (kind in found) == (kind in self.cores) for kind in REGION_KINDS}
        for kind in found.keys() & self.cores.keys():
            core, extent = box_of(self.cores[kind]), np.add(box_of(self.extents[kind]), [-12, -12, 12, 12])
            held = count(found[kind] + [-10, -10, 10, 10], core) >= 0.9 * count(core)
            verdicts[kind] = held and count(found[kind], extent) >= 0.85 * count(found[kind])
        return verdicts


def faultless(sheet):
    """A sheet's grouping, phrases and texts: one phrase for each entry."""
    grouping, phrases = true_grouping(sheet), []
    boxes = grouping.ink.boxes
    for entry in sheet.entries:
        own = np.flatnonzero((boxes[:, :2] >= entry.box[:2]).all(1) & (boxes[:, 2:] <= entry.box[2:]).all(1))
        phrases.append(Phrase(pieces=own.tolist(), box=entry.box, cell=entry.cell, handwritten=entry.handwritten))
    texts = tuple(Text(text=entry.text, confidence=1) for entry in sheet.entries)
    return grouping, Classification(cells={}, phrases=tuple(phrases)), Reading(phrases=texts, cells={})


def draw_order(seed, filled=False, language=None, more_rows=0, narrower=0, swapped=False):
    """The last three are a seller's changes to one layout: further rows of items, blocks `narrower` by so many
    millimetres, and the customer's block moved from above the items to below them, or back."""
    return _Printer(seed, filled, language, more_rows).draw(narrower, swapped)


class _Printer:
    def __init__(self, seed, filled, language, more_rows):
        self.seed, self.filled, self.more_rows = seed, filled, more_rows
        self.rng = rng = random.Random(seed)
        words = LANGUAGES[language or rng.choice(["en", "en", "en", "en", "fr", "fr", "de", "de", "es", "it", "nl"])]
        self.words = {key: rng.choice(text.split("|")) for key, text in words.items()}
        self.font, self.bold = rng.choice(FONTS)
        self.points, self.pitch = rng.choice([8, 9, 10, 11]), rng.uniform(6, 8)
        self.colon, self.style = rng.choice(["", ":"]), rng.choice(["solid", "solid", "hairline", "dotted"])
        self.sheet = Sheet(*rng.choice([(210, 297), (216, 279)]), seed=seed, hand=Hand.random(seed))
        self.drawn = Drawn(self.sheet)

    def draw(self, narrower, swapped):
        rng = self.rng
        left, space = rng.uniform(12, 24), rng.uniform(4, 9)
        right = self.sheet.width - left - narrower
        sender = rng.choice(["head", "head", "foot", "notice", "beside", None])
        rows = [[self.items], [self.customer] + ([self.notice] if sender == "beside" else [])]
        if (rng.random() < 0.65) != swapped:
            rows.reverse()
        extra = [self.payment] * (rng.random() < 0.75) + [self.notice] * (sender == "notice")
        extra += [self.office] * (len(extra) < 2 and rng.random() < 0.3)
        rows.append(extra)
        rows.insert(rng.randint(0, 3), [self.notes])
        top = self.letterhead(left, right, sender == "head")
        for row in filter(None, rows):
            split = right if len(row) == 1 else left + 0.62 * (right - left)
            bottoms = []
            for block, sides in zip(row, [(left, split), (split + 9, right)], strict=False):
                self.rng = random.Random(f"{self.seed} {block.__name__}")  # a block is the same wherever it is put
                bottoms.append(block(sides[0], top, sides[1]))
            top = max(bottoms) + space
        if sender == "foot":
            y = min(max(top + 3, self.sheet.height - 16), self.sheet.height - 7)
            line = self.print(", ".join(self.list("seller")), (self.sheet.width / 2, y), align="centre")
            self.print(self.words["contact"], (self.sheet.width / 2, y + 4.5), align="centre")
            self.region("return_address", (line[0] + 30, *line[1:]), (left, y - 4, right, y + 6))
        return self.drawn

    def list(self, key):
        return self.words[key].split(";")

    def print(self, text, at, bold=False, points=None, **how):
        entry = self.sheet.print(text, at, points or self.points, self.bold if bold else self.font, **how)
        return tuple(side / MM for side in entry.box)

    def fill(self, at, text="SAMPLE 12"):
        if self.filled:
            self.sheet.write(text, at, 3.4)

    def region(self, kind, core, extent):
        self.drawn.cores[kind], self.drawn.extents[kind] = core, extent

    def line(self, caption, left, y, right, text="SAMPLE 12"):
        """A caption and its underline."""
        start = self.print(caption + self.colon, (left, y))[2] + 1.5 if caption else left + 15
        self.sheet.rule((start, y + 0.5), (max(right, start + 10), y + 0.5), self.style)
        if right - start > 3.5 * len(text):
            self.fill((start + 2, y - 0.2), text)

    def letterhead(self, left, right, with_address):
        if not with_address:
            self.print(self.list("seller")[0], (left, 17), True, 20)
            return self.print(self.words["title"], (left, 26), True, 14)[3] + 6
        self.print(self.words["title"], (left, 22), True, 16)
        x, align = self.rng.choice([(right, "right"), (right - 48, "left"), (right - 25, "centre")])
        return self.address(x, 13, align, []) + 6

    def address(self, x, top, align, lead):
        texts = [*lead, *self.list("seller"), self.words["contact"]]
        boxes = [self.print(text, (x, top + self.points * 0.45 * n), align=align) for n, text in enumerate(texts)]
        self.region("return_address", _around(boxes[len(lead) + 1 : -1]), _around(boxes))
        return boxes[-1][3]

    def notice(self, left, top, right):
        return self.address(left, top + 3, "left", [self.words["send"]])

    def notes(self, left, top, right):
        return self.print(self.words["notes"], (left, top + 3), points=min(self.points, 9))[3]

    def office(self, left, top, right):
        title, *captions = self.list("office")
        self.sheet.box((right - 52, top, right, top + 23))
        self.print(title, (right - 50, top + 5), True)
        for n, caption in enumerate(captions):
            self.line(caption, right - 50, top + 12 + 7 * n, right - 3, "X" * 30)
        return top + 23

    def customer(self, left, top, right):
        rng, start = self.rng, top
        manner = rng.choice(["lines", "lines", "paired", "beside", "inside", "under", "combs", "two"])
        manner = "lines" if manner == "two" and right - left < 140 else manner
        end = (left + right) / 2 - 4 if manner == "two" else right - rng.choice([0, 0, 25])
        if manner == "two" or rng.random() < 0.6:
            top = self.print(self.words["you"], (left, top + 3), True)[3] + 1.5
        postal, captions = len(self.list("customer")), self.list("customer") + self.list("reach")
        pitch = self.pitch + 2 * (manner in ("inside", "under"))
        rows = [[caption] for caption in captions]
        if manner == "paired":
            rows = [*rows[: postal - 2], captions[postal - 2 : postal], captions[postal:]]
            postal -= 1
        if manner in ("beside", "inside"):
            widths = [38, end - left - 38] if manner == "beside" else [end - left]
            for caption, cells in zip(
                captions, self.sheet.table((left, top), widths, [pitch] * len(rows)), strict=True
            ):
                if caption:
                    self.print(caption, cells[0]) if manner == "beside" else self.sheet.caption(caption, cells[0])
                self.fill((cells[-1].left + 25, cells[-1].bottom - 1.2))
        for n, row in enumerate(rows if manner not in ("beside", "inside") else []):
            y = top + pitch * (n + 1) - 1
            if manner == "under":
                self.line("", left - 15, y - 3, end)
                self.print(row[0] or "(2)", (left, y), points=7)
            elif manner == "combs":
                self.print(row[0] or "(2)", (left, y - 1))
                self.sheet.comb((left + 36, y - 4.6), int((end - left - 36) / 5), 5, 5)
            else:
                for at, caption in enumerate(row):
                    step = (end - left + 3) / len(row)
                    self.line(caption, left + at * step, y, left + (at + 1) * step - 3)
            if manner == "two":
                self.line(row[0], end + 8, y, right, "X" * 30)
        if manner == "two":
            self.print(self.words["other"], (end + 8, start + 3), True)
        bottom = top + pitch * len(rows)
        self.region("customer_address", (left, top, end, top + pitch * postal), (left, start, right, bottom))
        return bottom

    def items(self, left, top, right):
        rng, pitch = self.rng, self.pitch - 0.5
        manner = rng.choice(["grid", "grid", "grid", "listed", "rules", "blanks", "columns", "offers"])
        count = rng.randint(2, 6) + self.more_rows
        widths = [22, right - left - 96, 22, 26, 26]
        xs = np.cumsum([left, *widths]).tolist()
        bottom = top + pitch * (count + 1)
        goods = [(name, self.words["money"].format(4 + 3 * n)) for n, name in enumerate(self.list("goods") * 3)]
        if manner in ("grid", "listed", "columns"):
            heights = [pitch, pitch * count] if manner == "columns" else [pitch] * (count + 1)
            self.sheet.table((left, top), widths, heights)
        for x, heading in zip(xs, self.list("headings") * (manner != "offers"), strict=False):
            self.print(heading, (x + 1.2, top + pitch - 1.6), True, min(self.points, 9))
        for n in range(count):
            y = top + pitch * (n + 2)
            if manner == "rules":
                for height in {y, top + pitch}:
                    self.sheet.rule((left, height), (right, height))
            for column in {"blanks": range(5), "offers": (0, 4)}.get(manner, ()):
                self.sheet.rule((xs[column] + 1, y - 1), (xs[column + 1] - 2, y - 1), self.style)
            if manner in ("listed", "offers"):
                self.print(goods[n][0], (xs[1] + 1.5, y - 1.7))
                self.print(goods[n][1], (xs[3] + 1.5, y - 1.7))
            if n < 2:
                self.fill((xs[4] + 3, y - 1.6), "7.50")
        core = (left, top + pitch, right, bottom)
        if rng.random() < 0.85:
            bottom = self.amounts(xs, bottom, manner in ("grid", "listed", "columns") and rng.random() < 0.75)
        self.region("items", core, (left, top, right, bottom))
        return bottom

    def amounts(self, xs, top, ruled):
        captions, pitch, start = self.list("sums"), self.pitch - 0.5, top
        top += 0 if ruled else self.rng.uniform(1, 6)
        boxed = self.rng.choice([xs[:1], [xs[3] - 45], []]) if ruled else []
        if ruled:
            self.sheet.table(([*boxed, xs[4]][0], top), np.diff([*boxed, *xs[4:]]).tolist(), [pitch] * len(captions))
        labels = []
        for n, caption in enumerate(captions):
            y = top + pitch * (n + 1)
            labels.append(self.print(caption + self.colon, (xs[4] - 2, y - 1.7), n == len(captions) - 1, align="right"))
            if not ruled:
                self.sheet.rule((xs[4] + 1, y - 1), (xs[5] - 2, y - 1), self.style)
            self.fill((xs[4] + 3, y - 1.6), "9.50")
        bottom = top + pitch * len(captions)
        self.region("amounts", (_around(labels)[0], top + 0.5, xs[5], bottom), (xs[0], start, xs[5], bottom))
        return bottom

    def payment(self, left, top, right):
        rng, start = self.rng, top
        if framed := rng.random() < 0.3:
            left, top, right = left + 3, top + 2, right - 3
        if rng.random() < 0.7:
            top = self.print(self.words["pay"], (left, top + 3), True)[3] + 1.5
        first, manner = top, rng.choice(["row", "row", "column", "sentence"])
        if manner == "sentence":
            top += self.pitch
            self.line(self.words["cheque"], left, top - 1, min(right, left + 100), "9.50")
        for n, method in enumerate(self.list("methods") * (manner != "sentence")):
            at = (left + n * min(38, (right - left) / len(self.list("methods"))), first + 1)
            at = at if manner == "row" else (left, first + 1 + 5.5 * n)
            self.sheet.check_box(at, method, 3.2)
            top = at[1] + 4.5
        for n, caption in enumerate(self.list("card") * (manner == "sentence" or rng.random() < 0.75)):
            top += self.pitch
            if n == 0 and rng.random() < 0.4:
                self.print(caption, (left, top - 1.5))
                self.sheet.comb((left + 28, top - 5.5), 16, 4.4, 5)
            else:
                self.line(caption, left, top - 1, min(right, left + (100, 55, 85)[n]), "0931")
        core = (left, first, right, top)
        if rng.random() < 0.6:
            top += self.pitch
            self.line(self.words["sign"], left, top - 1, min(right, left + 90))
        if framed:
            left, top, right = left - 3, top + 2, right + 3
            self.sheet.box((left, start, right, top))
        self.region("payment", core, (left, start, right, top))
        return top


def _around(areas):
    return (*np.min(areas, axis=0)[:2].tolist(), *np.max(areas, axis=0)[2:].tolist())
