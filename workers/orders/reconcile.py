"""Chooses among the readings of an order's figures by how likely each is, and by whether the sums then agree.

Each way to read the whole order weighs the product of its readings' probabilities, times `SLIP` for every check that
it fails, as customers do make mistakes. So a plausible second reading that mends a sum is taken, and a far-fetched one
loses to the customer's having slipped. A figure's confidence is the share of all the weight that agrees with it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from heapq import nlargest
from itertools import product as combinations

from ...models.order import PriceList
from .sums import line_amount, number, product, totals_due

SLIP = 0.003  # the chance that a customer writes one particular wrong figure
UNLISTED = 0.0005  # likewise, of one particular reference that the price list lacks
SURE_OF_CHANGE = 0.9  # a reading other than the first is taken only at this confidence
BEAM = 200
NEGLIGIBLE = 1e-7  # of the best weight
UNSEEN = "?"  # stands for every reading that the reader did not offer; it fails any check

Choices = Mapping[str, float]  # readings and their probabilities, the likeliest first; "" for nothing entered
Picks = tuple[tuple[str, str], ...]  # keys and readings
Goods = Decimal | str | None  # the sum so far: UNSEEN after such a reading, None if a line has no amount
Option = tuple[float, Goods, Picks]


@dataclass(frozen=True)
class Verdict:
    text: str
    confidence: float


@dataclass(frozen=True)
class Reconciled:
    verdicts: dict[str, Verdict]
    evidence: float  # the weight of all readings together, for comparing two ways to take the columns


def reconcile(choices: Mapping[str, Choices], lines: int, prices: PriceList | None, tax_included: bool) -> Reconciled:
    """`choices` goes by the values' keys, for lines numbered from 1."""
    steps: list[Callable[[Goods], Iterable[Option]]] = [
        partial(_add_line, _best(_line_options(choices, line, prices), 40)) for line in range(1, lines + 1)
    ]
    steps += [partial(_subtotal, choices), partial(_total, choices, _best(_extras(choices), 30), tax_included)]
    beam: list[Option] = [(1.0, Decimal(0) if lines else None, ())]
    evidence = 1.0
    for step in steps:
        options = {goods: list(step(goods)) for goods in dict.fromkeys(goods for _, goods, _ in beam)}
        grown = ((w * more, after, picks + added) for w, goods, picks in beam for more, after, added in options[goods])
        beam = _best(grown, BEAM)
        whole = sum(weight for weight, _, _ in beam)
        beam, evidence = [(weight / whole, goods, picks) for weight, goods, picks in beam], evidence * whole

    shares: dict[tuple[str, str], float] = defaultdict(float)
    for weight, _, picks in beam:
        for pick in picks:
            shares[pick] += weight
    verdicts = {}
    for key, readings in choices.items():
        text = next((text for text in readings if shares[key, text] >= SURE_OF_CHANGE), next(iter(readings)))
        verdicts[key] = Verdict(text, min(shares[key, text], 1.0))
    return Reconciled(verdicts, evidence)


def _best(options: Iterable[Option], count: int) -> list[Option]:
    best = nlargest(count, options, key=lambda option: option[0])
    return [option for option in best if option[0] >= NEGLIGIBLE * best[0][0]]


def _each(choices: Mapping[str, Choices], *keys: str) -> Iterator[tuple[float, tuple[str, ...], Picks]]:
    """Every combination of readings for some values: its probability, the readings, and the same as picks."""
    offered = [
        [*choices[key].items(), (UNSEEN, max(1 - sum(choices[key].values()), 1e-4))] if key in choices else [("", 1.0)]
        for key in keys
    ]
    for combination in combinations(*offered):
        weight = 1.0
        for _, probability in combination:
            weight *= probability
        texts = tuple(text for text, _ in combination)
        yield weight, texts, tuple(zip(keys, texts, strict=True))


def _line_options(choices: Mapping[str, Choices], line: int, prices: PriceList | None) -> Iterator[Option]:
    figures = list(_each(choices, *(f"lines.{line}.{part}" for part in ("quantity", "unit_price", "line_total"))))
    for named, (reference,), name in _each(choices, f"lines.{line}.reference"):
        listed = prices.find(reference) if prices else None
        named *= UNLISTED if prices and reference and not listed else 1
        asked = "" if not listed or listed.price is None else str(listed.price)
        for weight, (quantity, price, total), picks in figures:
            if asked and price and number(price) != number(asked):
                weight *= SLIP
            price = price or asked
            if (
                quantity
                and price
                and total
                and (product(quantity, price) is None or product(quantity, price) != number(total))
            ):
                weight *= SLIP
            amount = line_amount(quantity, price, total)
            yield named * weight, UNSEEN if amount is None and (total or (quantity and price)) else amount, name + picks


def _add_line(options: Sequence[Option], goods: Goods) -> Iterator[Option]:
    for weight, amount, picks in options:
        if isinstance(goods, Decimal) and isinstance(amount, Decimal):
            yield weight, goods + amount, picks
        else:
            yield weight, None if goods is None or amount is None else UNSEEN, picks


def _subtotal(choices: Mapping[str, Choices], goods: Goods) -> Iterator[Option]:
    for weight, (text,), picks in _each(choices, "subtotal"):
        written = number(text)
        slipped = text and goods is not None and written != goods
        yield weight * (SLIP if slipped else 1), goods if not text else UNSEEN if written is None else written, picks


def _extras(choices: Mapping[str, Choices]) -> Iterator[Option]:
    return ((weight, None, picks) for weight, _, picks in _each(choices, "discount", "postage", "tax"))


def _total(
    choices: Mapping[str, Choices], extras: Sequence[Option], tax_included: bool, goods: Goods
) -> Iterator[Option]:
    totals = list(_each(choices, "total"))
    for weight, _, picks in extras:
        discount, postage, tax = (text for _, text in picks)
        due = totals_due(goods, discount, postage, None if tax_included else tax) if isinstance(goods, Decimal) else []
        for probability, (text,), total in totals:
            slipped = text and goods is not None and number(text) not in due
            yield weight * probability * (SLIP if slipped else 1), None, picks + total
