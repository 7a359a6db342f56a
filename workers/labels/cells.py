"""Fields in boxes: each with the caption inside it, beside it or above it, or with its column's heading."""

from ...models.cell import Cell
from ...models.classes import Classification
from ...models.geometry import px, union
from ...models.reading import Reading, Text
from .blank import Blank
from .cell_text import CellText, part_cell
from .grid import Grid, one_column
from .roles import heading_cells, typed_cells
from .table_labels import TableLabels
from .texts import Texts, has_words, joined

ROOM_BESIDE = px(15)  # that a caption must leave in its box for an entry
LONGEST_CAPTION = 25  # words


def cell_blanks(
    grid: Grid, classification: Classification, reading: Reading, texts: Texts, used: set[int], holders: set[int]
) -> list[Blank]:
    """`used` are the cells that are fields already, and `holders` those that have fields inside them.

    A cell with several captions that end in colons is one of the latter too.
    """
    counts = dict.fromkeys(grid.by_id, 0)
    for phrase in classification.phrases:
        counts[phrase.cell] = counts.get(phrase.cell, 0) + 1
    holders = holders | {c.id for c in grid.cells if sum(said.announces for said in texts.in_cell(c.id)) > 1}
    held = {}
    for cell in grid.cells:
        phrases = texts.in_cell(cell.id)
        if cell.id in holders:
            held[cell.id] = CellText([])
        elif cell.id not in used:
            whole = reading.cells.get(cell.id) if len(phrases) == counts[cell.id] else None
            held[cell.id] = part_cell(cell, phrases, whole, texts.filled_by_hand)
    shaded = {number for number, verdict in classification.cells.items() if verdict.kind in ("grey", "black")}
    headings = heading_cells(grid, held, shaded)
    for number in typed_cells(grid, held, headings, shaded, texts):
        texts.take(held[number].printed)
        held[number] = CellText([], "", joined(held[number].printed))

    labels = TableLabels(grid, held, headings, texts)
    blanks = []
    for cell in grid.cells:
        if cell.id not in held or cell.id in holders or (cell.id in shaded and not held[cell.id].entry):
            continue
        text = held[cell.id]
        if text.entry is None and text.wording and not _leaves_room(cell, grid, held):
            continue
        label = text.caption if text.names_something else labels.of(cell) or text.caption
        if text.entry or has_words(label):
            texts.take(texts.in_cell(cell.id))
            nothing = Text(text="", confidence=0.98 if text.printed else classification.cells[cell.id].confidence)
            blanks.append(Blank(label, text.entry or nothing, cell.polygon, (cell.id,)))
    return blanks


def _leaves_room(cell: Cell, grid: Grid, held: dict[int, CellText]) -> bool:
    """A caption in the top left corner of a box, with room for an entry and no open box beside or under it."""
    text = held[cell.id]
    left, _, right, _ = union(said.box for said in text.printed)
    if text.printed[0].phrase.turn or len(text.caption.split()) > LONGEST_CAPTION or left - cell.box[0] > px(4):
        return False
    after, under = grid.right(cell), grid.down(cell)
    if after and after.id in held and (not held[after.id].printed or held[after.id].index):
        return False
    if under and under.id in held and not held[under.id].printed and one_column(cell, under):
        return False
    return text.cornered(cell) or (text.printed[-1].announces and cell.box[2] - right >= ROOM_BESIDE)
