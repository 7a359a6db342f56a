"""What marks each region: small constraint graphs, whose nodes are anchors and whose arcs are their relative places."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...models.geometry import Box, px
from .anchors import METHODS, Anchor, meanings
from .boxes import gap_across, gap_down, middle
from .consistency import Arc, arc_consistent


@dataclass(frozen=True)
class Candidate:
    """A place where a region may be."""

    box: Box
    worth: float  # the evidence for it: 1 is a whole signature
    sections: tuple[Box, ...] = ()  # the tables within it, if there are several


@dataclass(frozen=True)
class Signature:
    worth: float
    nodes: tuple[Callable[[Anchor], bool], ...]  # what each anchor must be
    arcs: tuple[Arc[int, Anchor], ...] = ()

    def select(self, anchors: Sequence[Anchor]) -> list[Anchor]:
        """The anchors that take part in this signature: none, unless every node keeps one."""
        domains = {node: [anchor for anchor in anchors if fits(anchor)] for node, fits in enumerate(self.nodes)}
        kept = arc_consistent(domains, self.arcs).values() if all(domains.values()) else [[]]
        return [anchor for labels in kept for anchor in labels] if all(kept) else []


def strength(anchors: Sequence[Anchor], signatures: Sequence[Signature]) -> float:
    """The worth of the best signature that a set of anchors bears, and a little for each further meaning; or 0."""
    worth = next((signature.worth for signature in signatures if signature.select(anchors)), 0.0)
    return worth and worth + 0.04 * min(len({meaning for anchor in anchors for meaning in anchor.meanings}), 8)


def _chain(worth: float, *parts: Callable[..., bool]) -> Signature:
    """Nodes, with the arc from each to the next between them. A chain has no cycle, so consistency proves a match."""
    return Signature(worth, parts[::2], tuple(Arc(at, at + 1, holds) for at, holds in enumerate(parts[1::2])))


def _word(names: str | frozenset[str]) -> Callable[[Anchor], bool]:
    wanted = meanings(names) if isinstance(names, str) else names
    return lambda anchor: bool(anchor.meanings & wanted)


def _entry(names: str | frozenset[str]) -> Callable[[Anchor], bool]:
    says = _word(names)
    return lambda anchor: says(anchor) and (anchor.slot or anchor.tick)


def _near(first: Anchor, second: Anchor) -> bool:
    return (
        first is not second
        and gap_down(first.box, second.box) <= px(45)
        and gap_across(first.box, second.box) <= px(60)
    )


def _another(first: Anchor, second: Anchor) -> bool:
    """Near, and not the same word again: "check" beside each of three boxes offers no choice of payment."""
    return first.term != second.term and _near(first, second)


def _before(first: Anchor, second: Anchor) -> bool:
    """Near, and on the same row or an earlier one."""
    return _near(first, second) and first.line.box[1] < second.line.box[3]


def _above(first: Anchor, second: Anchor) -> bool:
    return first.line is not second.line and _before(first, second)


def _in_row(first: Anchor, second: Anchor) -> bool:
    level = abs(middle(first.line.box)[1] - middle(second.line.box)[1]) <= px(7)
    return level and first.meanings != second.meanings


_GOODS, _PRICE = _word("reference description"), _word("unit_price line_total")
_TOWN, _CHARGE = "postcode city", "subtotal postage discount tax donation"

# Each list starts with its strongest signature.
CUSTOMER_SIGNATURES = (
    _chain(1.2, _word("name"), _before, _word("address"), _before, _word(_TOWN)),
    _chain(1.0, _word("name customer"), _near, _word("address")),
    _chain(0.8, _word("name address customer"), _near, _word(_TOWN)),
    _chain(0.5, _entry("name address"), _near, _entry("phone email")),
    _chain(0.45, _entry("customer"), _near, _entry("customer phone email")),
    _chain(0.35, _entry("address")),
    _chain(0.3, _entry("customer")),
    _chain(0.25, _entry("name"), _near, _word("name customer")),
    _chain(0.15, _entry("name")),
)
ITEMS_SIGNATURES = (
    _chain(1.2, _GOODS, _in_row, _word("quantity"), _in_row, _PRICE),
    _chain(1.0, _word("quantity"), _in_row, _PRICE),
    _chain(0.8, _word("reference description variant"), _in_row, _word("quantity unit_price line_total")),
    _chain(0.6, _word("unit_price"), _in_row, _word("line_total")),
    _chain(0.4, _word("reference variant"), _in_row, _word("description")),
    _chain(0.3, _word("quantity unit_price")),
)
AMOUNTS_SIGNATURES = (
    _chain(1.1, _entry(_CHARGE), _before, _entry("total")),
    _chain(0.9, _word(_CHARGE), _before, _entry("total")),
    _chain(0.7, _entry("total")),
    _chain(0.5, _word(_CHARGE), _before, _word("total")),
    _chain(0.4, _entry(_CHARGE), _above, _entry(_CHARGE)),
    _chain(0.3, _entry("subtotal")),
    _chain(0.2, _word("total")),
)
PAYMENT_SIGNATURES = (
    _chain(1.2, _entry("card_number"), _near, _word("card_detail security_code card")),
    _chain(1.0, _entry("card_detail card_number"), _near, _word(METHODS | {"payment", "card_detail", "security_code"})),
    _chain(0.9, _entry(METHODS), _another, _entry(METHODS)),
    _chain(0.8, _word("payment payable"), _near, _entry(METHODS | {"account"})),
    _chain(0.7, _word("card_number"), _near, _word("card_detail security_code")),
    _chain(0.6, _entry("account"), _near, _word(METHODS)),
    _chain(0.5, _word("payment"), _before, _word(METHODS), _another, _word(METHODS)),
    _chain(0.45, _entry("account"), _near, _entry("account"), _near, _word("payment payable")),
    _chain(0.4, _entry(METHODS), _another, _word(METHODS | {"payable"})),
    _chain(0.3, _entry("card_number")),
)
