"""Sorts the text under the headings into item lines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from statistics import fmean

from ...models.cell import Layout
from ...models.geometry import Box, bounds, px
from ...models.ink import Ink
from ...models.rule import Rule
from .amounts import amount_named
from .columns import ABOVE_REGION, CENTS_HEADING, FIGURES, MONEY, Column, Header
from .money import find_prices
from .snippets import Entry, Snippet, holds, in_reading_order, joined, level_of, on_underline, split_words
from .strikes import Strikes

ROW_GAP = px(2.6)  # between the levels of two lines, at least
TALLEST_PRINT = px(3.2)  # a taller "x" under the quantities is the customer's mark, not the form's "times"
LONGEST_BREAK = px(35)  # where nothing else shows the end of a list, so much blank paper does

Line = dict[str, Entry]  # by part; "other" holds the size, colour and the like


@dataclass
class Items:
    lines: list[Line] = field(default_factory=list)
    taken: set[int] = field(default_factory=set)  # the pieces of the headings, the lines and the rows not ordered
    struck: set[int] = field(default_factory=set)  # places in `lines`
    areas: list[Box] = field(default_factory=list)  # of each list, from its headings to its last row

    def take(self, snippets: Sequence[Snippet]) -> None:
        self.taken.update(piece for snippet in snippets for piece in snippet.pieces)


def find_items(
    headers: Sequence[Header],
    snippets: Sequence[Snippet],
    layout: Layout,
    rules: Sequence[Rule],
    ink: Ink,
    region: Box | None,
) -> Items:
    items = Items()
    level = [rule for rule in rules if rule.horizontal]
    underlines = [bounds(rule.points) for rule in level]
    for header in headers:
        items.take([column.heading for column in header.columns])
        end = _end(header, headers, layout, region)
        below = [one for one in snippets if _is_listed(one, header.bottom, end or ink.shape[0])]
        fitted = header.fitted([word.box for one in below if one.handwritten for word in split_words(one, ink)])
        columns = dict(pair for one in below for pair in _placed(one, fitted, ink, underlines))
        strikes = Strikes(level, ink, [one for one in columns if one.handwritten])
        last = header.bottom
        for row in _rows(_without_signs(_without_numbering(columns), columns), columns):
            amount = _amount_row(row, columns)
            if amount in ("subtotal", "total") or (end is None and row[0].y - last > LONGEST_BREAK):
                break
            last = row[0].y
            if not amount:
                _add_row(items, row, columns, strikes)
        items.areas.append((round(fitted.columns[0].left), header.bottom, round(fitted.columns[-1].right), round(last)))
    if not headers and region:
        inside = [one for one in snippets if holds(region, one.x, one.y, px(2)) and not one.is_sign]
        strikes = Strikes(level, ink, [one for one in inside if one.handwritten])
        for row in _rows(inside, {}):
            _add_unheaded_row(items, row, strikes)
    return items


def _is_listed(snippet: Snippet, top: float, end: float) -> bool:
    """An amount's label may lie just past the end while its figure does not, which would then seem an item's."""
    height = min(snippet.y, level_of(snippet))
    return top < height < end or (end <= height < end + ROW_GAP and amount_named(snippet) is not None)


def _end(header: Header, headers: Sequence[Header], layout: Layout, region: Box | None) -> float | None:
    """How far down the list may go: to the end of its table or its region, or to the next headings."""
    cells = {column.heading.cell for column in header.columns}
    tables = [table for table in layout.tables if table.rows > 1 and any(cell.id in cells for cell in table.cells)]
    ends = [bounds(table.polygon)[3] for table in tables]
    if region and holds(region, header.columns[0].heading.x, header.bottom, ABOVE_REGION):
        ends.append(region[3] + px(1))
    following = [other.top - px(1) for other in headers if other.top > header.bottom]
    return min([max(ends), *following] if ends else following, default=None)


def _placed(snippet: Snippet, header: Header, ink: Ink, underlines: Sequence[Box]) -> Iterator[tuple[Snippet, Column]]:
    """Entries on neighbouring underlines may have been taken for one phrase, which is then cut again."""
    if snippet.is_sign:
        column = header.column_of(snippet)
        if column and column.part == "quantity" and snippet.text in ("x", "X") and snippet.height > TALLEST_PRINT:
            yield replace(snippet, handwritten=True), column
        elif column and column.part == "reference" and snippet.is_dash and snippet.row:
            yield snippet, column
        return
    if (
        snippet.home
        and len(snippet.text) > 2
        and snippet.text.isalpha()
        and not holds(snippet.home, snippet.x, snippet.y)
    ):
        lying_in = header.column_of(replace(snippet, home=None, underline=None))
        if lying_in and lying_in.part == "description":  # a word that only begins in the cell of a figure
            yield snippet, lying_in
            return
    words = [snippet]
    if (snippet.handwritten or not snippet.is_wording) and _crosses_columns(snippet, header):
        words = [on_underline(replace(word, underline=None), underlines) for word in split_words(snippet, ink)]
    groups = [(column, list(group)) for column, group in groupby(words, header.column_of)]
    for column, group in groups:
        if column:
            yield (snippet if len(groups) == 1 else joined(group)), column


def _crosses_columns(snippet: Snippet, header: Header) -> bool:
    home = snippet.home
    return not home or sum(home[0] < column.heading.x < home[2] for column in header.columns) > 1


def _without_numbering(columns: dict[Snippet, Column]) -> list[Snippet]:
    """Printed numbers that count the rows stand under whichever heading comes first."""
    first = min((column.left for column in columns.values()), default=0)
    printed = [one for one, column in columns.items() if column.left == first and not one.handwritten]
    counted = [one for one in sorted(printed, key=level_of) if one.text.rstrip(".)").isdecimal() and len(one.text) < 4]
    numbers = [int(one.text.rstrip(".)")) for one in counted]
    steps = sum(after - before == 1 for before, after in pairwise(numbers))
    if steps < max(3, 0.6 * len(numbers)) or numbers[0] > 2:
        return list(columns)
    edge = max(one.box[2] for one in counted)
    return [one for one in columns if one.x > edge or (one.handwritten and one.box[2] > edge + px(1))]


def _without_signs(snippets: Sequence[Snippet], columns: dict[Snippet, Column]) -> list[Snippet]:
    """One printed character at one place in row after row of a money column is a currency, however it was read."""
    lone = [one for one in snippets if not one.handwritten and len(one.text) == 1 and columns[one].part in MONEY]
    signs = {one for one in lone if sum(other.text == one.text and abs(other.x - one.x) < px(1) for other in lone) >= 3}
    return [one for one in snippets if one not in signs]


def _rows(snippets: Sequence[Snippet], columns: dict[Snippet, Column]) -> list[list[Snippet]]:
    """A tall cell is one row too, unless some cell as high as it holds figures one above another."""
    figures: dict[Box, list[float]] = defaultdict(list)
    for snippet in snippets:
        if snippet.home and (snippet not in columns or (columns[snippet].part in FIGURES and not snippet.is_wording)):
            figures[snippet.home].append(snippet.y)
    stacked = [home for home, levels in figures.items() if max(levels) - min(levels) > px(4.5)]

    def level(snippet: Snippet) -> float:
        home = snippet.home
        if not home or home[3] - home[1] > px(40) or any(box[1] < snippet.y < box[3] for box in stacked):
            return level_of(replace(snippet, home=None))
        return (home[1] + home[3]) / 2

    rows: list[list[Snippet]] = []
    last = -ROW_GAP * 2.0
    for height, snippet in sorted(((level(one), one) for one in snippets), key=lambda pair: pair[0]):
        if height - last > ROW_GAP:
            rows.append([])
        rows[-1].append(snippet)
        last = height
    return _mended(rows, columns) if columns else rows


def _mended(rows: Sequence[list[Snippet]], columns: dict[Snippet, Column]) -> list[list[Snippet]]:
    """Two rows that lie close and share no column are one, of which some entries stood high or missed their cells."""
    mended: list[list[Snippet]] = []
    for row in rows:
        above = mended[-1] if mended else []
        close = above and abs(fmean(one.y for one in row) - fmean(one.y for one in above)) < 2 * ROW_GAP
        if close and {columns[one] for one in row}.isdisjoint(columns[one] for one in above):
            above += row
        else:
            mended.append(row)
    return mended


def _amount_row(row: Sequence[Snippet], columns: dict[Snippet, Column]) -> str | None:
    """Which amount a row is for. A product may be called "Packing tape", but that is ordered in some quantity."""
    counted = any(columns[one].part == "quantity" and not one.is_wording for one in row)
    for snippet in row:
        named = amount_named(snippet)
        share = sum(hit.share for hit in snippet.hits)
        if named in ("subtotal", "total") and share >= (0.8 if counted else 0.3):
            return named
        if named and not counted and (share >= 0.7 or not snippet.handwritten):
            return named
    return None


def _add_row(items: Items, row: Sequence[Snippet], columns: dict[Snippet, Column], strikes: Strikes) -> None:
    parts: dict[str, list[Snippet]] = defaultdict(list)
    for snippet in row:
        part = columns[snippet].part
        if part == "number":
            part = "reference" if snippet.handwritten or len(snippet.text) > 3 else ""
        if part in FIGURES and not snippet.handwritten and _is_remark(snippet, part):
            part = ""
        if part in MONEY and _in_cents(snippet, columns[snippet]):
            parts[part].append(replace(snippet, cents=True))
        elif part:
            parts[part].append(snippet)
    if all(one.is_sign for one in parts.get("reference", ())):
        parts.pop("reference", None)
    unplaced = [one for one in parts.pop("spare", ()) if one.handwritten]
    # Box by box from the left, however high or low each figure stands in its own.
    line = {part: tuple(sorted(in_reading_order(members), key=_box_left)) for part, members in parts.items()}
    line |= {part: tuple(sorted(line[part], key=lambda one: one.x)) for part in FIGURES if part in line}
    written = {part for part, entry in line.items() if any(one.is_writing for one in entry)}
    counted = any(column.part == "quantity" for column in columns.values())
    if (written or "quantity" in line) and strikes.through(row):
        items.struck.add(len(items.lines))
        items.lines.append(line)
    elif "quantity" in line or written & {"reference", *MONEY} or ("line_total" in line and not counted):
        items.lines.append(line)
    elif written and items.lines and _follows(line, items.lines[-1]):
        for part, entry in line.items():
            items.lines[-1][part] = items.lines[-1].get(part, ()) + entry
    elif written:
        items.take([one for one in row if not one.handwritten])
        return
    items.take([one for one in row if one not in unplaced])


def _box_left(snippet: Snippet) -> int:
    return snippet.home[0] if snippet.home else 0


def _in_cents(snippet: Snippet, column: Column) -> bool:
    home = snippet.home
    return home is not None and home[2] - home[0] < min(home[0] - column.left + px(1), px(16))


def _is_remark(snippet: Snippet, part: str) -> bool:
    """Print such as "each" or "cts" in a column of figures."""
    if part in MONEY and find_prices(snippet.text):
        return False
    return snippet.is_wording or CENTS_HEADING.fullmatch(snippet.text) is not None


def _follows(line: Line, previous: Line) -> bool:
    """Whether a row holds only the rest of the description above it."""
    above = previous.get("description")
    if not above or set(line) != {"description"} or not above[-1].handwritten:
        return False
    column = previous["description"][0].home
    filled = not column or above[-1].box[2] - column[0] > 0.6 * (column[2] - column[0])
    return filled and line["description"][0].y - above[-1].y < px(12)


def _add_unheaded_row(items: Items, row: Sequence[Snippet], strikes: Strikes) -> None:
    """A product offered in running text: "___ copies of the Atlas at £12.50 = £___"."""
    printed = in_reading_order(one for one in row if not one.handwritten)
    figures = sorted((one for one in row if one.handwritten and not one.is_wording), key=lambda one: one.x)
    priced = [one for one in printed if len(find_prices(one.text)) == 1]
    parts = ("quantity", "line_total") if priced else ("quantity", "unit_price", "line_total")
    if not figures or len(figures) > len(parts) or (not priced and len(figures) == 2):
        return
    if any(amount_named(one) in ("subtotal", "total") for one in printed) or (
        len(figures) == 1 and any(map(amount_named, printed))
    ):
        return
    line: Line = {part: (figure,) for part, figure in zip(parts, figures, strict=False)}
    if wording := in_reading_order(one for one in row if one.is_wording):
        line["description"] = wording
    if priced:
        line["unit_price"] = (priced[-1],)
    if strikes.through(row):
        items.struck.add(len(items.lines))
    items.lines.append(line)
    items.take(row)
