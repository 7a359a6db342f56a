"""Finds the subtotal, discount, postage, tax and total by the labels beside them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...models.geometry import Box, px
from .money import find_prices, parse_money, parse_rate
from .snippets import Entry, Snippet, holds, joined, level_of

AMOUNTS = ("subtotal", "total", "postage", "discount", "tax", "donation")
LONGEST_LABEL = 90  # characters
LEVEL_SLACK = px(3.6)
FARTHEST_LABEL = px(150)


@dataclass
class Amounts:
    entries: dict[str, Entry] = field(default_factory=dict)
    offered: Entry = ()  # printed rates of postage, which may or may not apply: "Postage £3.95"
    tax_included: bool = False
    surplus: list[Entry] = field(default_factory=list)  # a second postage, a donation


def amount_named(label: Snippet) -> str | None:
    """The first amount that a label names: "Discount, 10% of the subtotal" is a discount."""
    if len(label.text) > LONGEST_LABEL:
        return None
    named = [(hit, part) for hit in label.hits if (part := next((one for one in AMOUNTS if one in hit.meanings), None))]
    if not named:
        return None
    (first, part), *others = named
    if part == "total" and others and not label.text[first.stop : others[0][0].start].strip():
        return others[0][1]  # "Total postage"
    return part


def find_amounts(snippets: Sequence[Snippet], top: float, region: Box | None) -> Amounts:
    """`snippets` are those that no item line took, and `top` is where the items begin."""
    near = [one for one in snippets if (one.y > top or holds(region, one.x, one.y, px(3))) and not one.is_sign]
    labels = {one: part for one in near if (part := amount_named(one))}
    wording = [one for one in near if one in labels or (one.is_wording and not one.handwritten)]
    beside: dict[Snippet, list[Snippet]] = defaultdict(list)
    for figure in near:
        if figure not in labels and _is_figure(figure) and (label := _label_of(figure, wording, labels)):
            beside[label].append(figure)
    found: dict[str, list[tuple[Snippet, Entry]]] = defaultdict(list)
    for label in sorted(beside, key=lambda label: (label.y, label.x)):
        entry = _entry(beside[label])
        if any(one.handwritten or re.search(r"\d.|.\d|0", one.text) or is_free(one) for one in entry):
            found[labels[label]].append((label, entry))

    amounts = Amounts()
    if len(found["total"]) > 1 and not found["subtotal"] and _between(found):
        found["subtotal"].append(found["total"].pop(0))
    for part, candidates in list(found.items()):
        written = [pair for pair in candidates if joined(pair[1]).handwritten]
        candidates = sorted(
            written or candidates, key=lambda pair: not holds(region, pair[1][0].x, pair[1][0].y, px(3))
        )
        if part == "postage" and not written and candidates and not _in_column(candidates, found["total"]):
            amounts.offered += tuple(entry[0] for _, entry in candidates)
        elif candidates and part != "donation":
            label, amounts.entries[part] = candidates.pop(0)
            amounts.tax_included |= part == "tax" and any("included" in hit.meanings for hit in label.hits)
        amounts.surplus += [entry for _, entry in candidates if joined(entry).handwritten]
    if "postage" not in amounts.entries:
        amounts.offered += tuple(one for one, part in labels.items() if part == "postage" and find_prices(one.text))
    return amounts


def _is_figure(snippet: Snippet) -> bool:
    if snippet.handwritten or (snippet.row and len(snippet.text) <= 2):
        return len(snippet.text) <= 12
    return (
        parse_money(snippet.text.lstrip("-+ ")) is not None or parse_rate(snippet.text) is not None or is_free(snippet)
    )


def is_free(snippet: Snippet) -> bool:
    """Whether it says that there is nothing to pay."""
    return any("free" in hit.meanings and hit.share > 0.8 for hit in snippet.hits)


def _label_of(figure: Snippet, wording: Sequence[Snippet], labels: dict[Snippet, str]) -> Snippet | None:
    """The nearest amount named to its left, unless other words claim it; failing that, the one just above it."""
    level = level_of(figure)
    left = [
        one
        for one in wording
        if one is not figure and one.x < figure.x and figure.box[0] - one.box[2] < FARTHEST_LABEL
        if abs(level_of(one) - level) < LEVEL_SLACK or _side_by_side(one, figure)
    ]
    if not left:
        above = [one for one in labels if 0 < figure.y - one.y < px(9) and holds(one.box, figure.x, one.y, px(8))]
        return max(above, key=lambda one: one.y) if above and figure.handwritten else None
    nearest = max(left, key=lambda one: one.box[2])
    if nearest not in labels and not nearest.text.startswith("(") and any(hit.share > 0.5 for hit in nearest.hits):
        return None
    named = [one for one in left if one in labels]
    if not figure.handwritten:
        named = [one for one in named if one is nearest or (one.cell and one.cell == nearest.cell and one.row)]
    return min(named, key=lambda one: abs(level_of(one) - level) + (figure.x - one.box[2]) / 20, default=None)


def _side_by_side(label: Snippet, figure: Snippet) -> bool:
    """Whether their cells are neighbours in one row, however tall."""
    if not label.home or not figure.home or label.cell == figure.cell:
        return False
    return all(abs(label.home[mine] - figure.home[its]) < px(1.5) for mine, its in ((1, 1), (3, 3), (2, 0)))


def _entry(figures: list[Snippet]) -> Entry:
    """The last figure of a row, with its neighbour where that holds the units or the cents."""
    written = [one for one in figures if one.handwritten]
    figures = [one for one in figures if one.handwritten or not written or any(_part_of(one, its) for its in written)]
    figures.sort(key=lambda one: one.x)
    entry = [figures.pop()]
    while figures and _adjoin(figures[-1], entry[0]):
        entry.insert(0, figures.pop())
    return tuple(entry)


def _part_of(printed: Snippet, written: Snippet) -> bool:
    """A neat digit passes for print, whether in the same box or in that for the units or the cents."""
    if not printed.row or not written.row:
        return False
    pair = sorted((printed, written), key=lambda one: one.x)
    return printed.row == written.row or (printed.text.isdecimal() and _adjoin(*pair))


def _adjoin(left: Snippet, right: Snippet) -> bool:
    if re.search(r"\d[.,]\d\d", right.text) and len(right.text) > 3 and left.cell != right.cell:
        return False
    if left.home and right.home and left.cell != right.cell:
        return abs(left.home[2] - right.home[0]) < px(2) and right.home[2] - right.home[0] < px(16)
    return right.box[0] - left.box[2] < px(14)


def _in_column(printed: Sequence[tuple[Snippet, Entry]], totals: Sequence[tuple[Snippet, Entry]]) -> bool:
    """Whether a printed postage is the only one, and stands where it is added up: in a box, or above the total."""
    figure = printed[0][1][0]
    above = any(abs(figure.x - entry[0].x) < px(15) and 0 < entry[0].y - figure.y < px(30) for _, entry in totals)
    return len(printed) == 1 and (figure.row is not None or above)


def _between(found: dict[str, list[tuple[Snippet, Entry]]]) -> bool:
    """Whether something is added or taken off between two totals, which makes the first a subtotal."""
    (first, _), (second, _) = found["total"][:2]
    return any(first.y < label.y < second.y for part in ("postage", "discount", "tax") for label, _ in found[part])
