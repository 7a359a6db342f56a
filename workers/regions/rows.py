"""A ruled table as rows of cells: those with all the columns are for items, and those that follow are for sums."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from ...models.geometry import Box, px, union
from .boxes import area, grown, height, width
from .form import ROW_HEIGHT, Form, is_tick_box

ALIGNED = px(2)
MOST_ROWS = 400
MOST_SUMS = 6


@dataclass(frozen=True)
class Row:
    box: Box
    edges: tuple[int, ...]  # the left side of each cell

    def has_columns_of(self, other: "Row") -> bool:
        """But for one rule in five, which a scan may have lost."""
        same = sum(any(abs(edge - own) <= ALIGNED for own in self.edges) for edge in other.edges)
        return same > 0.8 * len(other.edges) and abs(self.box[2] - other.box[2]) <= ALIGNED


def find_rows(form: Form) -> list[Row]:
    """Cells that stand side by side on one rule, from the top."""
    by_foot = defaultdict(list)
    foot = -ALIGNED
    for cell in sorted(form.cells.boxes, key=lambda cell: cell[3]):
        if px(2.8) <= height(cell) <= 4 * ROW_HEIGHT and width(cell) >= px(3):
            foot = cell[3] if cell[3] - foot > px(1.2) else foot
            by_foot[foot].append(cell)
    rows = []
    for cells in by_foot.values():
        runs: list[list[Box]] = []
        for cell in sorted(cells):
            if runs and abs(cell[0] - runs[-1][-1][2]) <= ALIGNED:
                runs[-1].append(cell)
            elif not runs or cell[0] > runs[-1][-1][2]:
                runs.append([cell])
        for run in (run for run in runs if sum(map(is_tick_box, run)) < 0.8 * len(run)):
            box = (run[0][0], max(cell[1] for cell in run), run[-1][2], run[0][3])
            rows.append(Row(box, tuple(cell[0] for cell in run)))
    return rows[:MOST_ROWS]


def item_rows(rows: list[Row]) -> list[Row]:
    """The largest run of rows with the same three or more columns. A row across all of them may come between."""
    best: list[Row] = []
    taken: set[Row] = set()
    for first in (row for row in rows if len(row.edges) >= 3 and row not in taken):
        run = [first]
        for row in rows:
            if -ALIGNED <= row.box[1] - run[-1].box[3] <= px(9) and row.has_columns_of(first):
                run.append(row)
        taken.update(run)
        if len(run) >= 2 and (not best or area(union(row.box for row in run)) > area(union(row.box for row in best))):
            best = run
    return best


def split_sums(form: Form, rows: list[Row], items: list[Row]) -> tuple[Box, Box | None]:
    """The items and the sums of a table. Last rows that alone have a caption are sums, even with every column."""

    printed = [sum(width(line.box) for line in form.print_at(grown(row.box, -px(1)))) for row in items]
    usual = median(printed)
    sums, items = [], list(items)
    while len(items) > 3 and len(sums) < MOST_SUMS and usual < px(15) and printed[len(items) - 1] > usual + px(5):
        sums.insert(0, items.pop())
    for row in rows:
        last = (sums or items)[-1]
        follows = abs(row.box[1] - last.box[3]) <= ALIGNED and abs(row.box[2] - last.box[2]) <= ALIGNED
        if follows and len(sums) < MOST_SUMS and row.edges[-1] >= items[-1].edges[len(items[-1].edges) // 2] - ALIGNED:
            sums.append(row)
    box = union(row.box for row in items)
    if not sums:
        return box, None
    left, top, right, bottom = union(row.box for row in sums)
    captions = [line.box for line in form.print_at((left - px(6), top + px(1), left, bottom - px(1)))]
    return box, union([(left, top, right, bottom), *captions])


def sums_of_table(form: Form, table: Box) -> Box | None:
    """The last rows of a table, if they are shaped like sums and have a short caption, though it is no known term."""
    rows = [row for row in find_rows(form) if row.box[3] > table[1] and row.box[0] < table[2] and row.box[2] > table[0]]
    items = item_rows([row for row in rows if row.box[1] < table[3]])
    sums = split_sums(form, rows, items)[1] if items else None
    lines = form.print_at(grown(sums, -px(1))) if sums and height(sums) <= 0.4 * height(table) else []
    return sums if lines and not any(line.prose or line.priced for line in lines) else None
