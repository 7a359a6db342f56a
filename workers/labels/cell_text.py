"""Parts the text of one cell into the form's caption and what was entered."""

import re
from dataclasses import dataclass

from ...models.cell import Cell
from ...models.geometry import px, union
from ...models.reading import Text
from .texts import Said, has_words, joined, rows_of, split_at_colon, tidy

LARGER = 1.2  # typed entries are at least this much taller than the small caption over them
CORNER = px(3)
ROOM_BELOW = px(3.5)


@dataclass(frozen=True)
class CellText:
    """A cell with print and no entry may still be a typed value: only its neighbours can tell."""

    printed: list[Said]
    caption: str = ""
    entry: Text | None = None

    @property
    def wording(self) -> bool:
        return self.entry is None and has_words(self.caption)

    @property
    def names_something(self) -> bool:
        """The caption is more than a currency sign, a unit's letter or a line's number."""
        letters = [character for character in self.caption if character.isalpha()]
        return len(letters) >= 2 or any(not letter.isascii() for letter in letters)

    @property
    def numeric(self) -> bool:
        return self.wording and is_figure(self.caption)

    @property
    def index(self) -> bool:
        """Looks like the number or the code of a line or a column: 7, 12a, (b), AB."""
        return self.wording and bool(re.fullmatch(r"\(?(\d{1,2} ?[a-z]?|[a-zA-Z]|[A-Z\d]{2})[.)]?", self.caption))

    def cornered(self, cell: Cell) -> bool:
        """The print keeps to the top of its cell, and leaves room to write under it."""
        _, top, _, bottom = union(said.box for said in self.printed)
        return cell.box[3] - bottom >= max(ROOM_BELOW, 2 * (top - cell.box[1]))


def part_cell(cell: Cell, phrases: list[Said], whole: Text | None, by_hand: bool) -> CellText:
    """`whole` is the reading of the cell as one, if `phrases` are all that it has; `by_hand` is said of the page."""
    printed = [said for said in phrases if not said.written]
    entries = [said for said in phrases if said.written]
    if not entries and len(printed) > 1 and not by_hand:
        entries = _typed_entries(cell, printed)
        printed = [said for said in printed if said not in entries]
    if not entries and len(printed) == 1 and not by_hand and (typed := split_at_colon(printed[0])):
        return CellText(printed, *typed)
    caption = tidy(joined(printed).text)
    if not entries:
        return CellText(printed, caption)
    return CellText(printed, caption, whole if whole and not printed else joined(entries))


def is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[-+(]?[$€£¥]? ?[.,]?\d[\d .,:/'-]*[$€£¥%)]?", text))


def _typed_entries(cell: Cell, printed: list[Said]) -> list[Said]:
    """What follows a caption's colon, or stands under a caption in the corner and is plainly no second line of it."""
    rows = rows_of(printed)
    ordered = [said for row in rows for said in row]
    if ordered[0].phrase.turn:
        return []
    colons = [number for number, said in enumerate(ordered) if said.announces]
    if len(colons) == 1 and len(rows) <= 4 and not ordered[-1].text.startswith("("):
        return ordered[colons[0] + 1 :]
    boxes = [union(said.box for said in row) for row in rows]
    if boxes[0][0] - cell.box[0] > CORNER or boxes[0][1] - cell.box[1] > CORNER or colons or len(rows) > 5:
        return []
    size = boxes[0][3] - boxes[0][1]
    for number in range(1, len(rows)):
        text, (_, top, _, bottom) = joined(rows[number]).text, boxes[number]
        apart = top - boxes[number - 1][3] >= 0.9 * size
        larger = _type_size(bottom - top, text) >= LARGER * _type_size(size, joined(rows[0]).text)
        if not text.startswith("(") and (larger or (is_figure(text) and (apart or len(text) > 2))):
            return [said for row in rows[number:] for said in row]
    last = rows[-1][-1]
    return [last] if len(rows[-1]) > 1 and is_figure(last.text) and len(last.text) > 2 else []


def _type_size(height: int, text: str) -> float:
    """The height of the capitals of a line of print, allowing for descenders."""
    return height / (1.28 if set(text) & set("gjpqy()[]ç") else 1.12 if set(text) & set(",;Q$@") else 1)
