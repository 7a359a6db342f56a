"""Reads an order's references, quantities and amounts against each other."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...models.geometry import px
from ...models.ink import Ink
from ...models.order import PriceList
from .amounts import Amounts
from .choices import Reread, figure_choices
from .columns import FIGURES
from .money import find_prices
from .reconcile import Choices, Reconciled, Verdict, reconcile
from .recut import recuts
from .references import reference_choices
from .snippets import Entry, joined
from .sums import number, product

SETTLED = 0.995  # a figure that the checks leave less certain than this is read again
MOST_OFFERS = 12  # printed rates of postage
MOST_RECUTS = 3  # lines; where more disagree, the cause is another
CLEARLY_BETTER = 20  # times the evidence


@dataclass(frozen=True)
class Figure:
    entry: Entry
    verdict: Verdict
    first_reading: str | None  # where another was taken


def read_figures(
    entries: Mapping[str, Entry], amounts: Amounts, lines: int, reread: Reread, ink: Ink, prices: PriceList | None
) -> dict[str, Figure]:
    """By key. `entries` are those of the item lines."""
    entries = {**entries, **{part: _under_cents(entry, entries) for part, entry in amounts.entries.items()}}
    references = {key: entry for key, entry in entries.items() if key.endswith("reference")}
    figures = {key: entry for key, entry in entries.items() if key not in references}
    lost = _lost_point(figures)
    choices = reference_choices(references, reread, prices)
    choices |= {key: figure_choices(_part(key), entry, reread, lost, thorough=False) for key, entry in figures.items()}
    offered = {str(price): (label,) for label in amounts.offered for price in find_prices(label.text)}
    if offered and "total" in entries:
        choices["postage"] = {"": 0.5, **dict.fromkeys(list(offered)[:MOST_OFFERS], 0.5 / len(offered))}

    def weigh(choices: Mapping[str, Choices]) -> Reconciled:
        return reconcile(choices, lines, prices, amounts.tax_included)

    best = weigh(choices)
    if unsettled := [key for key in figures if best.verdicts[key].confidence < SETTLED]:
        choices |= {key: figure_choices(_part(key), figures[key], reread, lost, thorough=True) for key in unsettled}
        best = weigh(choices)
    for line in [line for line in range(1, lines + 1) if _disagrees(best.verdicts, line)][:MOST_RECUTS]:
        for recut in recuts({key: one for key, one in figures.items() if key.startswith(f"lines.{line}.")}, ink):
            read = {key: figure_choices(_part(key), one, reread, lost, thorough=True) for key, one in recut.items()}
            other = weigh(choices | read)
            if other.evidence > CLEARLY_BETTER * best.evidence and not _disagrees(other.verdicts, line):
                best, choices, entries = other, choices | read, entries | recut
                break
    if _lone_price_column(entries):
        as_totals = {key.replace("unit_price", "line_total"): readings for key, readings in choices.items()}
        if (other := weigh(as_totals)).evidence > CLEARLY_BETTER * best.evidence:
            best, choices = other, as_totals
            entries = {key.replace("unit_price", "line_total"): entry for key, entry in entries.items()}

    firsts = {key: next(iter(readings)) for key, readings in choices.items()}
    return {
        key: Figure(entries.get(key) or offered[one.text], one, None if firsts[key] in (one.text, "") else firsts[key])
        for key, one in best.verdicts.items()
        if one.text
    }


def _part(key: str) -> str:
    return key.rpartition(".")[2]


def _disagrees(verdicts: Mapping[str, Verdict], line: int) -> bool:
    quantity, price, total = (verdicts.get(f"lines.{line}.{part}") for part in FIGURES)
    if not (quantity and price and total):
        return False
    due = product(quantity.text, price.text)
    return due is None or due != number(total.text)


def _lost_point(figures: Mapping[str, Entry]) -> float:
    """The chance that a sum of three digits or more has lost its point, from how the others on the page look."""
    money = [joined(entry).text for key, entry in figures.items() if _part(key) != "quantity"]
    if any(re.search(r"\d[.,]\s*(-|\d\d(?!\d))", text) for text in money):
        return 0.3
    # Round sums are likely whole, as of yen. Otherwise all points may have gone alike, and no sum would show it.
    return 0.45 if any(re.search(r"\d{3}[1-9]", text) for text in money) else 0.02


def _under_cents(entry: Entry, entries: Mapping[str, Entry]) -> Entry:
    """An amount's box is one for cents if it stands under the lines' column of cents."""
    columns = [one.home for line in entries.values() for one in line if one.cents and one.home]
    return tuple(
        replace(one, cents=any(abs(one.home[0] - column[0]) < px(2) for column in columns)) if one.home else one
        for one in entry
    )


def _lone_price_column(entries: Mapping[str, Entry]) -> bool:
    """Under a lone heading "Price" some customers write the price of one, and some that of all."""
    written = any(entry[0].handwritten for key, entry in entries.items() if _part(key) == "unit_price")
    return written and "line_total" not in map(_part, entries)
