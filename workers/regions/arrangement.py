"""The constraint graph of a whole order form: a node for each region, and the rules of their layout as arcs."""

from collections.abc import Callable, Mapping, Sequence

from ...models.geometry import Box, px
from ...models.region import REGION_KINDS, RegionKind
from .boxes import gap_across, height, middle, same_row, shared
from .consistency import Arc, best_labelling
from .signatures import Candidate

MOST_CANDIDATES = 12  # for one region
MOST_SHARED = 0.35  # of the smaller of two regions; boxes around blocks that are not rectangles do overlap


def _apart(first: Box, second: Box) -> bool:
    return shared(first, second) <= MOST_SHARED


def _follows(items: Box, amounts: Box) -> bool:
    """The sums are under the items or at their right, and never among them."""
    under = amounts[1] >= items[3] - px(3)
    beside = gap_across(items, amounts) > -px(3) and middle(amounts)[0] > items[2] and amounts[3] > items[1]
    one_sentence = height(items) < px(12) and same_row(items, amounts)  # "__ copies at $5, in all $__"
    return under or beside or one_sentence


def _follows_each_section(items: Candidate | None, amounts: Candidate | None) -> bool:
    """So the sums may stand in the corner that the shorter of two lists leaves free."""
    return not items or not amounts or all(_follows(box, amounts.box) for box in items.sections or [items.box])


def between(
    first: RegionKind, second: RegionKind, holds: Callable[[Box, Box], bool]
) -> Arc[RegionKind, Candidate | None]:
    """A region that the form lacks, labelled None, breaks no rule."""
    return Arc(first, second, lambda one, other: not one or not other or holds(one.box, other.box))


# The amount to charge and the address for cheques may stand inside the payment, so no arc joins those.
ARCS: tuple[Arc[RegionKind, Candidate | None], ...] = (
    Arc("items", "amounts", _follows_each_section),
    between("items", "payment", _apart),
    between("items", "customer_address", _apart),
    between("items", "return_address", _apart),
    between("customer_address", "amounts", _apart),
    between("customer_address", "payment", lambda first, second: shared(first, second) <= 2 * MOST_SHARED),
    between("customer_address", "return_address", lambda first, second: shared(first, second) < 1),
)


def arrange(
    candidates: Mapping[RegionKind, Sequence[Candidate]], arcs: Sequence[Arc[RegionKind, Candidate | None]] = ARCS
) -> dict[RegionKind, Candidate]:
    """The candidates, at most one of each kind, that fit together and have the most evidence."""
    domains: dict[RegionKind, list[Candidate | None]] = {
        kind: [*sorted(candidates.get(kind, ()), key=lambda each: -each.worth)[:MOST_CANDIDATES], None]
        for kind in REGION_KINDS
    }
    chosen = best_labelling(domains, arcs, lambda candidate: candidate.worth if candidate else 0.0) or {}
    return {kind: candidate for kind, candidate in chosen.items() if candidate}
