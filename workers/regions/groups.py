"""The paper's sets of groups: anchors that are close and aligned, with no other region between them."""

from collections.abc import Callable, Sequence

from ...models.geometry import Box, px, union
from .anchors import FAMILIES, PAYMENT, Anchor, entry, foreign, meanings
from .boxes import clusters, gap_across, gap_down, height, holds, same_row, width
from .form import ROW_HEIGHT, Form

NEAR_ROWS = px(10)  # entries this close belong together
FAR_ROWS = px(36)  # and these too, if one set lacks what the other has
NEXT_ROW = px(14)
NEAR_COLUMNS = px(30)

ANYWHERE = meanings(
    "tax discount donation postage line_total variant reference account"
)  # these may stand in any block

Group = list[Anchor]


def hull(anchors: Sequence[Anchor]) -> Box:
    return union(anchor.box for anchor in anchors)


def meanings_of(anchors: Sequence[Anchor]) -> frozenset[str]:
    return frozenset(meaning for anchor in anchors for meaning in anchor.meanings)


def group_anchors(
    form: Form, anchors: Sequence[Anchor], family: frozenset[str], completes: Callable[[Group, Group], bool]
) -> list[Group]:
    """The close sets, and also the wider sets that they make where one `completes` another."""

    def near(first: Anchor, second: Anchor) -> bool:
        if same_row(first.line.box, second.line.box):
            return gap_across(first.box, second.box) <= NEAR_COLUMNS and not form.parted(first.box, second.box)
        return _clear_way(form, first.box, second.box, family, NEAR_ROWS)

    def far(first: Group, second: Group) -> bool:
        return completes(first, second) and _clear_way(form, hull(first), hull(second), family, FAR_ROWS)

    close = clusters(anchors, near)
    return close + [[anchor for group in wide for anchor in group] for wide in clusters(close, far) if len(wide) > 1]


def around(box: Box, anchors: Sequence[Anchor]) -> Group:
    """The anchors in a box or close over or under it, such as its heading."""
    return [each for each in anchors if gap_down(box, each.line.box) <= px(14) and gap_across(box, each.line.box) < 0]


def intruders(form: Form, box: Box, family: frozenset[str]) -> int:
    """How many captions of other regions a box takes in."""
    return sum(foreign(line, family) for line in form.print_at(box) if holds(box, line.box))


def short_of(box: Box, headings: Sequence[Box]) -> Box:
    """A block over the items ends where their heading row begins."""
    tops = [
        row[1]
        for row in headings
        if box[1] < row[1] < box[3] and -gap_across(box, row) > 0.5 * min(width(row), width(box))
    ]
    return (*box[:3], min(tops)) if tops and box[3] - min(tops) < px(15) else box


def with_unknown_rows(form: Form, box: Box, family: frozenset[str]) -> Box:
    """Widened by the slots of those captions inside a box that are no known term."""
    unknown = [line for line in form.print_at(box) if holds(box, line.box) and not line.meanings and not line.prose]
    ends = [found[2] for line in unknown[:20] for found, slot in [entry(form, line, family)] if slot]
    return box[0], box[1], max([box[2], *ends]), box[3]


def with_next_row(form: Form, box: Box, family: frozenset[str], upwards: bool = False) -> Box:
    """With the next entry in line over or under a box, if its caption is not another region's."""
    left, top, right, bottom = box
    strip = (
        (left - px(3), top - NEXT_ROW, left + px(12), top)
        if upwards
        else (left - px(3), bottom, left + px(12), bottom + NEXT_ROW)
    )
    lines = [line for line in form.lines_at(strip) if line.box[0] >= strip[0] and gap_down(line.box, box) >= 0]
    line = min(lines, key=lambda line: gap_down(line.box, box), default=None)
    if not line or line.prose or any(line.meanings & other for other in FAMILIES if other != family):
        return box
    if line.cell and height(line.cell) <= ROW_HEIGHT and not form.cells.touching(box):
        return box  # a table starts there
    found, slot = entry(form, line, family)
    fits = slot and 0.3 * width(box) <= width(found) and found[2] <= right + px(12)
    return union([box, found]) if fits and not intruders(form, (left, found[1], right, found[3]), family) else box


def _clear_way(form: Form, first: Box, second: Box, family: frozenset[str], most: int) -> bool:
    across, down = gap_across(first, second), gap_down(first, second)
    if across > (0 if down > 0 else px(3)) or down > most:
        return False
    upper, lower = sorted((first, second), key=lambda box: box[1])
    gap = (max(upper[0], lower[0]), upper[3], min(upper[2], lower[2]), lower[1])
    between = [line for line in form.print_at(gap) if holds(gap, line.box)] if down > 0 else []
    strangers = sum(foreign(line, family) and bool(line.meanings - ANYWHERE) for line in between if not line.priced)
    return strangers <= (family == PAYMENT)  # a card's holder is asked for a name or an address too
