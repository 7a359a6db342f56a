"""Finds the row of headings over the items, and from it what each column holds."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from ...models.cell import Layout
from ...models.geometry import Box, bounds, px
from .money import find_prices, is_currency
from .snippets import Snippet, holds, in_reading_order, joined

MONEY = ("unit_price", "line_total")
FIGURES = ("quantity", *MONEY)
LONGEST_HEADING = 40  # characters, leaving out what is in brackets
CENTS_HEADING = re.compile(r"(c|p|¢|cts?|cents?|pence|rp|cént)\.?", re.IGNORECASE)
NUMBER_HEADING = re.compile(r"(no|nr|n[°º]|n|#|num|pos|line)\.?", re.IGNORECASE)
TAILLESS_Q = re.compile(r"[ao0]\.?t[yéeà]\.?", re.IGNORECASE)  # "Qty", "Qté" or "Q.tà", too short to be guessed at
ABOVE_REGION = px(15)  # a profile's region of items may leave the headings out
OVERHANG = px(14)  # how far entries, or a column of cents, may lie beyond an outer heading


@dataclass(frozen=True)
class Column:
    part: str  # one of an order line's parts, "number" (of the row), "spare" (a second quantity) or "other"
    heading: Snippet
    left: float
    right: float
    ruled: bool  # whether a rule marks its left side


@dataclass(frozen=True)
class Header:
    columns: tuple[Column, ...]
    top: int
    bottom: int

    def column_of(self, snippet: Snippet) -> Column | None:
        """By its cell or its underline, unless that runs under several headings."""
        x = snippet.x
        for slot in (snippet.home, snippet.underline):
            over = [one.heading for one in self.columns if slot and _overlap(slot, one.heading.box) > px(1)]
            if slot and len(over) <= 1 and (slot is snippet.home or _overlap(slot, snippet.box) > _most(snippet.box)):
                x = over[0].x if over else (slot[0] + slot[2]) / 2
                break
        return next((column for column in self.columns if column.left <= x < column.right), None)

    def fitted(self, words: Sequence[Box]) -> "Header":
        """With each side that no rule marks moved to where it best parts the words written under it."""
        columns = list(self.columns)
        for place in range(len(columns) - 1, 0, -1):
            left, right = columns[place - 1 : place + 1]
            if not right.ruled:
                sides = [right.left, *range(left.heading.box[2], round(right.heading.x), px(1))]
                side = min(sides, key=partial(_misfit, right, words))
                columns[place - 1 : place + 1] = replace(left, right=side), replace(right, left=side)
        return replace(self, columns=tuple(columns))


def _misfit(column: Column, words: Sequence[Box], side: float) -> float:
    """The words that a left side would cut, the rows in which it would leave two figures, and how far it has moved."""
    inside = [box for box in words if side < (box[0] + box[2]) / 2 < column.right and column.part in FIGURES]
    levels = sorted(inside, key=lambda box: box[1] + box[3])
    doubled = sum(b[1] < (a[1] + a[3]) / 2 and _overlap(a, b) < -px(7) for a, b in pairwise(levels))
    return sum(box[0] < side < box[2] for box in words) + 2 * doubled + abs(side - column.left) / px(14)


def find_headers(snippets: Sequence[Snippet], layout: Layout, items: Box | None) -> list[Header]:
    """From the top. A list may repeat its headings, further down or side by side."""
    captions = list(_captions(snippets))
    parts = {caption: _part(caption) for caption in captions}
    tables = {cell.id: bounds(table.polygon) for table in layout.tables for cell in table.cells}
    bands: list[tuple[int, list[Snippet]]] = []
    for seed in captions:
        if parts[seed] in FIGURES and not any(seed in band for _, band in bands):
            inside = holds(items, seed.x, seed.y, ABOVE_REGION)
            band = _band(seed, captions, tables.get(seed.cell) or (items if inside else None))
            named = {parts[caption] for caption in band} - {"other", "number"}
            if len(named) >= 2 and (inside or ("quantity" in named and named & set(MONEY))):
                bands.append((len(named) + ("quantity" in named) + inside, band))
    least = max((score for score, _ in bands), default=0) - 1
    lists = [one for score, band in bands if score >= least for one in _side_by_side(band, parts)]
    levels: list[list[Header]] = []
    for header in sorted((_header(band, parts) for band in lists), key=lambda header: header.top):
        if not levels or header.top > levels[-1][0].bottom:
            levels.append([])
        levels[-1].append(header)
    return [header for level in levels for header in _parted(level)]


def _parted(level: Sequence[Header]) -> list[Header]:
    """Lists that stand side by side, from the left, with no outer column reaching into the next list."""
    headers = sorted(level, key=lambda header: header.columns[0].heading.x)
    for place in range(1, len(headers)):
        left, right = headers[place - 1 : place + 1]
        last, first = left.columns[-1], right.columns[0]
        if last.right > first.left:
            home, (start, *_) = first.heading.home, first.heading.box
            boxed = home and home[0] > last.heading.x
            side = home[0] if home and boxed else start - min((start - last.heading.box[2]) / 2, px(4))
            headers[place - 1] = replace(left, columns=(*left.columns[:-1], replace(last, right=side)))
            headers[place] = replace(right, columns=(replace(first, left=side), *right.columns[1:]))
    return headers


def _overlap(first: Box, second: Box) -> int:
    return min(first[2], second[2]) - max(first[0], second[0])


def _most(box: Box) -> float:
    return 0.6 * (box[2] - box[0])


def _captions(snippets: Sequence[Snippet]) -> Iterator[Snippet]:
    """Phrases, with those of one heading joined: in a cell all that touch, elsewhere those that make a term."""
    by_cell: dict[int, list[Snippet]] = defaultdict(list)
    for snippet in snippets:
        if snippet.text and len(snippet.text) <= 2 * LONGEST_HEADING:
            by_cell[snippet.cell].append(snippet)
    for members in by_cell.values():
        stacks: list[list[Snippet]] = []
        for snippet in sorted(members, key=lambda snippet: snippet.y):
            stack = next((stack for stack in reversed(stacks[-40:]) if _continues(stack[-1], snippet)), None)
            if stack:
                stack.append(snippet)
            else:
                stacks.append([snippet])
        yield from (stack[0] if len(stack) == 1 else joined(in_reading_order(stack)) for stack in stacks)


def _continues(upper: Snippet, lower: Snippet) -> bool:
    if lower.box[0] > upper.box[2] or upper.box[0] > lower.box[2]:
        return False
    if upper.row:
        return not lower.handwritten or upper.handwritten or lower.box[3] - lower.box[1] < px(3.2)
    if lower.box[1] - upper.box[3] > px(2.5) or len(upper.text) + len(lower.text) > LONGEST_HEADING:
        return False
    return any(hit.start < len(upper.text) < hit.stop for hit in joined((upper, lower)).hits)


def _part(caption: Snippet) -> str:
    bare = re.sub(r"\(.*", "", caption.text).strip()
    if NUMBER_HEADING.fullmatch(bare):
        return "number"
    if TAILLESS_Q.fullmatch(bare):
        return "quantity"
    hits = [hit for hit in caption.hits if hit.start < len(bare)]
    if len(bare) > LONGEST_HEADING or not hits or find_prices(bare):
        return "other"
    if len(bare.split()) > 3 and sum(hit.share for hit in hits) < 0.4:
        return "other"
    meanings = {meaning for hit in hits for meaning in hit.meanings}
    if meanings & {"line_total", "subtotal", "total"} and "quantity" not in meanings:
        return "line_total"
    if bare.lower() == "nombre" and caption.home and caption.home[2] - caption.home[0] < px(30):
        return "quantity"  # in French; in Spanish it is a name, and needs a wider column
    return next((part for part in ("unit_price", "quantity", "reference", "description") if part in meanings), "other")


def _band(seed: Snippet, captions: Sequence[Snippet], within: Box | None) -> list[Snippet]:
    """The captions level with one, from the left."""
    _, top, _, bottom = seed.row or (0, seed.box[1] - px(1.5), 0, seed.box[3] + px(1.5))
    level = [
        caption
        for caption in captions
        if top < caption.y < bottom or (caption.row and caption.row[1] < seed.y < caption.row[3])
        if not within or within[0] - px(3) < caption.x < within[2] + px(3)
        if not (is_currency(caption.text) or CENTS_HEADING.fullmatch(caption.text) or caption.is_sign)
        or caption.text == "#"
    ]
    return sorted(level, key=lambda caption: caption.x)


def _side_by_side(band: list[Snippet], parts: dict[Snippet, str]) -> list[list[Snippet]]:
    count = sum(parts[caption] == "quantity" for caption in band)
    size = len(band) // max(count, 1)
    named = [parts[caption] for caption in band]
    if count < 2 or size < 2 or size * count != len(band):
        return [band]
    # A heading that was misread in one list is known from the others.
    meanings = [set(named[place::size]) - {"other"} for place in range(size)]
    if any(len(meaning) > 1 for meaning in meanings):
        return [band]
    parts |= {caption: min(meanings[place % size], default="other") for place, caption in enumerate(band)}
    return [band[start : start + size] for start in range(0, len(band), size)]


def _header(band: list[Snippet], parts: dict[Snippet, str]) -> Header:
    named = _settled([parts[caption] for caption in band])
    boxed = [bool(one.home) and sum(other.cell == one.cell for other in band) == 1 for one in band]
    spans = [one.home if own and one.home else one.box for one, own in zip(band, boxed, strict=True)]
    edges: list[float] = [spans[0][0] - (0 if boxed[0] else px(45) if named[0] == "description" else OVERHANG)]
    for left, right in pairwise(range(len(band))):
        start, stop = spans[left][2], spans[right][0]
        if boxed[right] or named[left] == "description":
            edges.append(stop - (0 if boxed[right] else min((stop - start) / 2, px(7))))
        elif boxed[left] or named[right] == "description":
            edges.append(start + (0 if boxed[left] else min((stop - start) / 2, px(9))))
        else:
            edges.append((start + stop) / 2)
    edges.append(spans[-1][2] + (px(45) if named[-1] == "description" and not boxed[-1] else OVERHANG))
    ruled = [True, *(left or right for left, right in pairwise(boxed))]
    columns = tuple(map(Column, named, band, edges, edges[1:], ruled))
    known = [one for one, part in zip(band, named, strict=True) if part != "other"]
    return Header(columns, min(one.box[1] for one in known), max(one.box[3] for one in known))


def _settled(parts: list[str]) -> list[str]:
    """Words such as "Price", "Amount" and "Item" head more than one kind of column; their company tells which."""

    def places(*wanted: str) -> list[int]:
        return [place for place, part in enumerate(parts) if part in wanted]

    money = places(*MONEY)
    if "quantity" not in parts and [parts[place] for place in money[:2]] == ["line_total", "unit_price"]:
        parts[money.pop(0)] = "quantity"
    if len(money) >= 2 and len({parts[place] for place in money}) == 1:
        parts[money[0]], parts[money[-1]] = MONEY
    if "reference" not in parts and len(places("description")) > 1:
        parts[places("description")[0]] = "reference"
    for part in ("reference", *FIGURES):
        surplus = places(part)[:-1] if part == "line_total" else places(part)[1:]
        for place in surplus:
            parts[place] = "spare" if part == "quantity" else "other"
    return parts
