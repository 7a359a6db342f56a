"""A page as regions see it: lines of text, and the places that are left to write in."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from ...models.cell import Layout
from ...models.classes import Classification
from ...models.geometry import Box, bounds, px, union
from ...models.ink import Ink
from ...models.reading import Reading
from ...models.ruling import Ruling
from ..words import UNSPACED, Hit, Lexicon, in_page_languages
from .boxes import area, height, holds, same_row, width

WRITING_HEIGHT = px(4.5)  # of the room above an underline
ROW_HEIGHT = px(24)  # a higher cell frames a whole block
TICK_SIDES = px(1.7), px(7.5)
SHORTEST_UNDERLINE = px(2.5)
PROSE_LETTERS = 42  # a longer line is a sentence and no caption
BAND = px(8)
MOST_THINGS = 3000  # of lines, cells or rules: no order form has more, and a page of speckle must stay cheap
MONEY = re.compile(
    r"(?:[$€£¥]|\b(?:EUR|CHF|USD|GBP|Fr)\.?) ?\d"
    r"|\d ?(?:[$€£円元]|(?i:euros?|eur|chf)\b)"
    r"|(?<![\d.,])\d{1,4}[.,](?:\d\d(?![\d.,%]|-\d)|-)"
)


@dataclass(frozen=True, eq=False)
class Line:
    """Close connected components on one line: the paper's groups. Without reading, the text is empty."""

    box: Box
    text: str = ""
    handwritten: bool = False
    cell: Box | None = None  # the smallest that it lies in
    hits: tuple[Hit, ...] = ()

    @cached_property
    def meanings(self) -> frozenset[str]:
        return frozenset(meaning for hit in self.hits for meaning in hit.meanings)

    @cached_property
    def letters(self) -> int:
        return sum(character.isalpha() for character in self.text)

    @property
    def prose(self) -> bool:
        if not self.text:
            return width(self.box) > 24 * height(self.box)
        return self.letters > PROSE_LETTERS and sum(hit.share for hit in self.hits) < 0.65  # not a row of captions

    @cached_property
    def priced(self) -> bool:
        """A large, light price is easily taken for handwriting, but then it has its currency sign and no slot."""
        return bool(MONEY.search(self.text)) and (
            not self.handwritten or (not self.cell and self.text[0] in "$€£" and height(self.box) > px(4.5))
        )

    def is_caption(self, meanings: frozenset[str]) -> bool:
        return self.share(meanings) >= 0.5 or (not self.prose and self.text.rstrip().endswith((":", "：")))

    def share(self, meanings: frozenset[str]) -> float:
        """How much of the line is terms with any of these meanings."""
        return sum(hit.share for hit in self.hits if hit.meanings & meanings)


class Shelf:
    """Boxes that can be looked up by place. Each is filed under the bands of the page that it reaches into."""

    def __init__(self, boxes: list[Box]) -> None:
        self.boxes = boxes
        self._bands: dict[int, list[tuple[int, int, int, int, int]]] = {}
        for number, box in enumerate(boxes):
            for band in range(box[1] // BAND, box[3] // BAND + 1):
                self._bands.setdefault(band, []).append((number, *box))

    def numbers(self, box: Box) -> list[int]:
        """Those that overlap a box."""
        x0, y0, x1, y1 = box
        return sorted(
            {
                number
                for band in range(min(y0, y1) // BAND, max(y0, y1) // BAND + 1)
                for number, left, top, right, bottom in self._bands.get(band, ())
                if top < y1 and bottom > y0 and left < x1 and right > x0
            }
        )

    def touching(self, box: Box) -> list[Box]:
        return [self.boxes[number] for number in self.numbers(box)]


@dataclass(frozen=True)
class Form:
    box: Box  # of the page
    lines: tuple[Line, ...]
    cells: Shelf
    underlines: Shelf  # each with the room above it
    uprights: Shelf
    combs: Shelf  # each row of boxes for single characters, as one box
    ticks: Shelf  # check boxes and bubbles

    @cached_property
    def _line_shelf(self) -> Shelf:
        return Shelf([line.box for line in self.lines])

    def lines_at(self, box: Box) -> list[Line]:
        return [self.lines[number] for number in self._line_shelf.numbers(box)]

    def print_at(self, box: Box) -> list[Line]:
        return [line for line in self.lines_at(box) if not line.handwritten]

    def slots_at(self, box: Box) -> list[Box]:
        """Underlines, combs, and the cells that are low enough to be one entry's."""
        return (
            self.underlines.touching(box)
            + self.combs.touching(box)
            + [cell for cell in self.cells.touching(box) if height(cell) <= ROW_HEIGHT]
        )

    def parted(self, first: Box, second: Box) -> bool:
        """Whether the side of a frame runs between two boxes on one row."""
        left, right = sorted((first, second))
        between = (left[2] + px(1), max(left[1], right[1]), right[0] + px(1), max(left[1], right[1]) + px(2))
        return right[0] - left[2] > px(2) and any(height(rule) > ROW_HEIGHT for rule in self.uprights.touching(between))

    def frame(self, line: Line) -> Box:
        """The cell that frames the block in which a line stands, or else the page."""
        return line.cell if line.cell and height(line.cell) > ROW_HEIGHT else self.box


def is_tick_box(box: Box) -> bool:
    least, most = TICK_SIDES
    return least <= min(width(box), height(box)) and max(width(box), height(box)) <= most


def survey(
    ruling: Ruling, layout: Layout, classification: Classification, reading: Reading | None, lexicon: Lexicon
) -> Form:
    cells = Shelf([cell.box for cell in layout.cells[:MOST_THINGS]])
    texts = [text.text for text in reading.phrases] if reading else [""] * len(classification.phrases)
    phrases = [
        Line(
            phrase.box,
            text,
            phrase.handwritten > 0.5 and not re.fullmatch(f"[{UNSPACED}]", text),
            _cell_around(phrase.box, cells),
        )
        for phrase, text in zip(classification.phrases[:MOST_THINGS], texts, strict=False)
        if not phrase.turn
    ]
    leaders = [line.box for line in phrases if _is_leader(line)]
    joined = _joined([line for line in phrases if not _is_leader(line)])
    found = in_page_languages([_terms(line, lexicon) for line in joined])
    lines = tuple(
        replace(line, hits=hits, handwritten=False) if hits else line for line, hits in zip(joined, found, strict=True)
    )
    by_id = {cell.id: cell.box for cell in layout.cells}
    combs = [[by_id[number] for number in comb] for comb in layout.combs[:MOST_THINGS]]
    teeth = {box for comb in combs for box in comb}
    squares = [box for box in cells.boxes if is_tick_box(box) and box not in teeth]
    ticks = Shelf([*squares, *(tick.box for tick in classification.tick_boxes[:MOST_THINGS])])
    rules = [(rule.horizontal, bounds(rule.points)) for rule in ruling.rules[:MOST_THINGS]]
    rows, columns = ruling.writing.shape
    form = Form(
        (0, 0, columns, rows),
        _without_office_use(lines),
        cells,
        Shelf([]),
        Shelf([box for across, box in rules if not across]),
        Shelf([union(comb) for comb in combs]),
        ticks,
    )
    level = [box for across, box in rules if across] + _dashes(ruling.writing)
    level += [(left, bottom - 3, right, bottom) for left, _, right, bottom in leaders]
    free = [box for box in level if _is_underline(box, form)]
    return replace(form, underlines=Shelf([(box[0], box[1] - WRITING_HEIGHT, box[2], box[3] + 2) for box in free]))


def _is_leader(line: Line) -> bool:
    """A heavy, broken or dotted underline that was taken for text and not for a rule."""
    return width(line.box) >= px(8) and (height(line.box) <= px(1.2) or bool(re.fullmatch(r"[._…· -]{5,}", line.text)))


def _without_office_use(lines: tuple[Line, ...]) -> tuple[Line, ...]:
    """Terms count for nothing in the frame that the seller keeps for notes, or just after its unframed title."""
    titles = [line for line in lines if "office_use" in line.meanings and not line.prose]
    blocks = [each.cell or (*each.box[:2], each.box[2] + px(90), each.box[3] + px(8)) for each in titles]
    blocks = [box for box in blocks if height(box) <= 3 * ROW_HEIGHT]
    return tuple(replace(line, hits=()) if any(holds(box, line.box) for box in blocks) else line for line in lines)


def _dashes(writing: Ink) -> list[Box]:
    """Underlines that were too short to be taken for rules."""
    left, top, right, bottom = writing.boxes.T
    flat = (bottom - top <= px(0.6)) & (right - left >= SHORTEST_UNDERLINE)
    return [tuple(box) for box in writing.boxes[flat][:MOST_THINGS].tolist()]


def _cell_around(box: Box, cells: Shelf) -> Box | None:
    x, y = (box[0] + box[2]) // 2, (box[1] + box[3]) // 2
    around = (cell for cell in cells.touching((x, y, x + 1, y + 1)) if width(cell) >= 0.6 * width(box))
    return min(around, key=area, default=None)


def _joined(phrases: list[Line]) -> list[Line]:
    """Printed phrases that only a wide space parts, as in justified text, are one line."""
    shelf = Shelf([phrase.box for phrase in phrases])
    lines, taken = [], set()
    for number in sorted(range(len(phrases)), key=lambda number: phrases[number].box[0]):
        if number in taken:
            continue
        line = phrases[number]
        while not line.handwritten:
            taken.add(number)
            _, top, right, bottom = line.box
            spaced_out = re.fullmatch(f"[{UNSPACED}]( [{UNSPACED}])*", line.text)  # as short Japanese captions are
            reach = 4 * (bottom - top) if spaced_out else min(bottom - top, px(3))
            beside = set(shelf.numbers((right, top, right + reach, bottom))) - taken
            beside = [other for other in sorted(beside) if _continues(line, phrases[other])]
            if not beside:
                break
            number = beside[0]
            line = replace(
                line, box=union([line.box, phrases[number].box]), text=f"{line.text} {phrases[number].text}".strip()
            )
        lines.append(line)
    return sorted(lines, key=lambda line: (line.box[1], line.box[0]))


def _continues(line: Line, other: Line) -> bool:
    alike = 0.5 < height(line.box) / max(height(other.box), 1) < 2
    return alike and not other.handwritten and other.cell == line.cell and same_row(line.box, other.box)


def _terms(line: Line, lexicon: Lexicon) -> list[Hit]:
    """Print may be taken for handwriting: a line that is little but terms, spelt right, is print after all."""
    hits = lexicon.find(line.text) if line.text else []
    long = line.letters >= 4 or not line.text.isascii()
    return hits if not line.handwritten or (long and sum(hit.share for hit in hits if hit.exact) >= 0.7) else []


def _is_underline(rule: Box, form: Form) -> bool:
    """A rule that is neither the border of cells nor the underlining of print."""
    left, top, right, bottom = rule
    near = (left, top - px(0.8), right, bottom + px(0.8))
    bordered = [cell for cell in form.cells.touching(near) if cell[1] > near[1] or cell[3] < near[3]]
    resting = [line.box for line in form.print_at((left, top - px(1.2), right, top)) if line.box[1] < top - px(1)]

    def covered(boxes: list[Box]) -> int:
        return sum(min(box[2], right) - max(box[0], left) for box in boxes)

    return width(rule) >= SHORTEST_UNDERLINE and covered(bordered) < 0.6 * width(rule) > covered(resting) * 0.7
