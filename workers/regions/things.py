"""A form as the network sees it: a list of things, what each is and says, and how each two lie to each other."""

import re
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.geometry import MM, Box, px, union
from ...models.region import REGION_KINDS, RegionKind
from ..words import UNSPACED, fold
from .boxes import area, height, holds, width
from .form import ROW_HEIGHT, Form, Line
from .sender import postal_parts
from .signatures import Candidate

# The network is trained on these lists in this order. A meaning that is added to the lexicon later goes unseen.
SORTS = ("print", "handwriting", "row", "frame", "underline", "comb", "tick")
MEANINGS = (
    "order_form", "order", "customer", "name", "address", "postcode", "city", "state", "country", "phone", "email",
    "reference", "description", "variant", "quantity", "unit_price", "line_total", "subtotal", "postage", "discount",
    "tax", "donation", "total", "included", "free", "payment", "card", "cheque", "transfer", "cash", "card_number",
    "card_detail", "security_code", "paypal", "account", "payable", "signature", "send_to", "street", "post_box",
    "office_use", "other",
)  # fmt: skip
POSTAL = ("post box", "street", "maybe street", "house", "postcode", "town", "short postcode")
PATTERNS = tuple(
    re.compile(pattern)
    for pattern in (
        r"[:：]$", r"\.$", r"\?", r"@|www|http", r"\d{2,}\D{1,2}\d{2,}\D\d{2,}", "%", r"=|(?<![a-z])[x×](?![a-z])",
        r"[$€£¥円]", r"^\d", r"^[A-ZÀ-Þ]", ",", r"\(", r"(?<!\d)\d{4,5}(?!\d)", "/",
    )
)  # fmt: skip
STEM_BINS, STEM_LETTERS, STEMS_A_LINE = 65536, 5, 8
SHAPE_TRAITS = len(SORTS) + 3
WORD_TRAITS = 2 * len(MEANINGS) + len(POSTAL) + len(PATTERNS) + 6
HINTS = 3 * len(REGION_KINDS)
RELATIONS = 20
ADJOINING = px(1.2)
RULE_INK, PRINT_COVER = 2.5, 0.2  # pixels across a rule; the share of a line's box that is black


@dataclass(frozen=True)
class Things:
    """Each array has a row for each thing."""

    boxes: Array
    ink: Array  # about how many pixels of the form's print it has
    shape: Array  # what it is, and what it lies in
    words: Array  # what it says: noughts if nothing was read
    stems: Array  # its words' beginnings, as numbers under `STEM_BINS`; 0 is none
    hints: Array  # the candidates of the signatures that it lies in

    def inputs(self) -> dict[str, Array]:
        traits = np.hstack([self.shape, self.words, self.hints, _places(self.boxes, self.shape[:, 0] > 0)])
        return {"traits": traits.astype(np.float32), "stems": self.stems, "relations": _relations(self.boxes)}


def things_of(
    form: Form, candidates: Mapping[RegionKind, Sequence[Candidate]], chosen: Mapping[RegionKind, Candidate]
) -> Things:
    lines = [line for line in form.lines if not _is_entry(line, form)]
    parts = [
        (line.box, SORTS[line.handwritten], 0, PRINT_COVER * area(line.box) * (0.3 if line.handwritten else 1))
        for line in lines
    ]
    parts += _ruled_parts(form)
    boxes = np.array([part[0] for part in parts], np.float32).reshape(-1, 4)
    shape = np.zeros((len(parts), SHAPE_TRAITS), np.float32)
    words = np.zeros((len(parts), WORD_TRAITS), np.float32)
    stems = np.zeros((len(parts), STEMS_A_LINE), np.int64)
    for row, (_, sort, cells, _) in enumerate(parts):
        shape[row, SORTS.index(sort)], shape[row, -3] = 1, np.log1p(cells) / 2
    for row, line in enumerate(lines):
        if line.cell:
            shape[row, -1 - (height(line.cell) > ROW_HEIGHT)] = 1
        if line.text:
            words[row], found = _word_traits(line, form), _stems(line.text)
            stems[row, : len(found)] = found
    ink = np.array([part[3] for part in parts], np.float32)
    return Things(boxes, ink, shape, words, stems, _hints(boxes, candidates, chosen))


def shares_in(boxes: Array, box: Sequence[float]) -> Array:
    """How much of each of the boxes lies in one other."""
    common = (np.minimum(boxes[:, 2:], box[2:]) - np.maximum(boxes[:, :2], box[:2])).clip(0)
    return (common / np.maximum(boxes[:, 2:] - boxes[:, :2], 1)).prod(axis=1)


def _is_entry(line: Line, form: Form) -> bool:
    """Handwriting in a slot tells nothing that the slot does not."""
    return line.handwritten and any(holds(slot, line.box) for slot in form.slots_at(line.box))


def _ruled_parts(form: Form) -> list[tuple[Box, str, int, float]]:
    """Box, sort, cells and ink. Low cells that stand side by side are one row, up to the next that has a caption."""
    ticks = set(form.ticks.boxes)
    cells = [
        cell
        for cell in form.cells.boxes
        if cell not in ticks
        and not any(holds(comb, cell) and width(comb) > width(cell) for comb in form.combs.touching(cell))
    ]
    captioned = {line.cell for line in form.lines if not line.handwritten and (line.letters >= 3 or line.hits)}
    rows = _rows([cell for cell in cells if height(cell) <= ROW_HEIGHT], captioned)
    return [
        *(
            (union(row), "row", len(row), RULE_INK * sum(1.3 * width(cell) + height(cell) for cell in row))
            for row in rows
        ),
        *((cell, "frame", 1, RULE_INK * (width(cell) + height(cell))) for cell in cells if height(cell) > ROW_HEIGHT),
        *((box, "underline", 0, RULE_INK * width(box)) for box in form.underlines.boxes),
        *((box, "comb", 0, 3 * RULE_INK * width(box)) for box in form.combs.boxes),
        *((box, "tick", 0, 4 * RULE_INK * width(box)) for box in form.ticks.boxes),
    ]


def _rows(cells: list[Box], captioned: set[Box | None]) -> list[list[Box]]:
    rows: list[list[Box]] = []
    by_level: dict[int, list[list[Box]]] = defaultdict(list)
    for cell in sorted(cells):
        level = cell[1] // ADJOINING
        near = () if cell in captioned else (row for step in (0, -1, 1) for row in by_level[level + step])
        row = next((row for row in near if _adjoins(row[-1], cell)), None)
        if row:
            by_level[row[-1][1] // ADJOINING].remove(row)
        else:
            rows.append(row := [])
        row.append(cell)
        by_level[level].append(row)
    return rows


def _adjoins(left: Box, right: Box) -> bool:
    return max(abs(right[0] - left[2]), abs(right[1] - left[1]), abs(right[3] - left[3])) <= ADJOINING


def _word_traits(line: Line, form: Form) -> list[float]:
    text, postal = line.text, postal_parts(form, line)
    return [
        *(meaning in line.meanings for meaning in MEANINGS),
        *(line.share(frozenset([meaning])) if meaning in line.meanings else 0 for meaning in MEANINGS),
        *(part in postal for part in POSTAL),
        *(bool(pattern.search(text)) for pattern in PATTERNS),
        1,
        np.log1p(line.letters) / 3,
        sum(map(str.isdigit, text)) / len(text),
        sum(map(str.isupper, text)) / len(text),
        line.priced,
        line.prose,
    ]


def _stems(text: str) -> list[int]:
    pairs = re.findall(f"(?=([{UNSPACED}]{{2}}))", text)
    stems = pairs + [fold(word)[:STEM_LETTERS] for word in re.findall(rf"[^\W\d_{UNSPACED}]{{3,}}", text)]
    return [1 + zlib.crc32(stem.encode()) % (STEM_BINS - 1) for stem in stems[:STEMS_A_LINE]]


def _hints(
    boxes: Array, candidates: Mapping[RegionKind, Sequence[Candidate]], chosen: Mapping[RegionKind, Candidate]
) -> Array:
    hints = np.zeros((len(boxes), len(REGION_KINDS), 3), np.float32)
    for column, kind in enumerate(REGION_KINDS):
        if kind in chosen:
            hints[:, column, :2] = np.outer(shares_in(boxes, chosen[kind].box), (1, chosen[kind].worth))
        for candidate in candidates.get(kind, ()):
            hints[:, column, 2] = np.maximum(hints[:, column, 2], candidate.worth * shares_in(boxes, candidate.box))
    return hints.reshape(-1, HINTS)


def _places(boxes: Array, printed: Array) -> Array:
    """Where each thing lies among them all, and its size: in millimetres, and beside the page's usual print."""
    first, last = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    sides = np.maximum(boxes[:, 2:] - boxes[:, :2], 1)
    usual = np.median(sides[printed, 1]) if printed.any() else px(3)
    within = (boxes - np.tile(first, 2)) / np.tile(np.maximum(last - first, 1), 2)
    return np.column_stack([2 * within - 1, np.log(sides / MM) / 2 - 1, np.log(sides[:, 1] / usual)])


def _relations(boxes: Array) -> Array:
    """For each thing and each other one: their offsets, gaps and alignments, and which is the next on each side."""
    left, top, right, bottom = (boxes / MM).astype(np.float32).T
    x, y = (left + right) / 2, (top + bottom) / 2
    wide, high = np.maximum(right - left, 0.1), np.maximum(bottom - top, 0.1)

    def offsets(places: Array) -> Array:
        return places - places[:, None]

    def within(distance: Array, reach_mm: float) -> Array:
        return reach_mm / (reach_mm + np.abs(distance))

    across, down = offsets(x), offsets(y)
    common_x = np.minimum(right, right[:, None]) - np.maximum(left, left[:, None])
    common_y = np.minimum(bottom, bottom[:, None]) - np.maximum(top, top[:, None])
    in_column = (common_x / np.minimum(wide, wide[:, None])).clip(0)
    in_row = (common_y / np.minimum(high, high[:, None])).clip(0)
    common = common_x.clip(0) * common_y.clip(0)
    beside, stacked = (in_row > 0.4) & (in_column < 0.5), (in_column > 0.1) & (in_row < 0.4)

    def next_ones(side: Array, gap: Array) -> Array:
        return side & (gap <= np.where(side, gap, np.inf).min(axis=1, keepdims=True) + 1.5)

    planes = [
        across * within(across, 40) / 40,
        down * within(down, 40) / 40,
        down * within(down, 5) / 5,
        in_column,
        in_row,
        within(common_x.clip(max=0), 10),
        within(common_y.clip(max=0), 3),
        within(common_y.clip(max=0), 20),
        within(offsets(left), 1.5),
        within(offsets(right), 1.5),
        within(across, 1.5),
        within(offsets(np.log(high)), 0.15),
        common / (wide * high),
        common / (wide * high)[:, None],
        next_ones(beside & (across < 0), -common_x),
        next_ones(beside & (across > 0), -common_x),
        next_ones(stacked & (down < 0), -common_y),
        next_ones(stacked & (down > 0), -common_y),
        np.sign(across) * in_row,
        np.sign(down) * in_column,
    ]
    return np.stack(planes, dtype=np.float32)
