"""How many orders pass, and how many of those are right in every reference, quantity and amount.

    python -m benchmarks.orders --pages 300                # the handwriting that training holds out
    python -m benchmarks.orders --ink digits.npz --ink letters.npz

A pool of ink holds `images` (N x height x width, ink bright), `widths` and `texts`; it is used for measuring only.
Each page is judged twice, with its seller's price list and without.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from formmill.models.arrays import Array
from formmill.models.geometry import MM
from formmill.models.options import Options
from formmill.models.order import AMOUNT_PARTS, Order, plain_reference
from formmill.models.scan import Scan
from formmill.orchestrator.samples import Hand, Stamp, scan
from formmill.workers.graph import STAGES, run_stages
from formmill.workers.orders import mask_cards

from .order_forms import FilledOrder, Pen, filled_order

JUDGED = ("reference", "quantity", "unit_price", "line_total", *AMOUNT_PARTS)
Glyphs = dict[str, list[Array]]


def load_glyphs(pools: Sequence[Path]) -> Glyphs:
    glyphs: Glyphs = defaultdict(list)
    for path in pools:
        with np.load(path) as pool:
            for image, width, text in zip(pool["images"], pool["widths"], pool["texts"], strict=True):
                glyphs[str(text)].append(image[:, :width])
    return dict(glyphs)


def customer_pen(seed: int, glyphs: Glyphs) -> Pen:
    rng = np.random.default_rng([seed, 1])
    if glyphs:
        hand = Hand(**{**vars(Hand.random(seed)), "glyphs": glyphs})
        return lambda text, height: hand.write(text, height, rng, rng.normal(0, 0.8))

    from training.handwriting import Writer

    writer = Writer(rng, held_out=True)

    def pen(text: str, height: float) -> Stamp:
        cover = Stamp(writer.write(text, height * MM, rng.normal(0, 0.015)), 0).trimmed().cover
        return Stamp(cover, round((len(cover) + height * MM) / 2))

    return pen


def scanned_order(seed: int, glyphs: Glyphs, struck: bool = False) -> tuple[FilledOrder, Scan]:
    form, rng = filled_order(seed, customer_pen(seed, glyphs), struck), np.random.default_rng([seed, 2])
    dpi, bitonal = int(rng.choice([200, 300, 300])), rng.random() < 0.3
    return form, scan(form.sheet, rng.normal(0, 0.8), dpi, bitonal=bitonal, bend=rng.uniform(0, 0.4), seed=seed).scan


def misreadings(order: Order | None, form: FilledOrder) -> dict[str, tuple[str | None, str | None]]:
    """What was read and what was written, for each figure that differs, is missing or is invented."""
    read = {value.key: value.text for value in order.values() if value.part in JUDGED} if order else {}
    pairs = {key: (read.get(key), form.figures.get(key)) for key in sorted({*read, *form.figures})}
    return {
        key: (got, true)
        for key, (got, true) in pairs.items()
        if got != true and not (key.endswith("reference") and plain_reference(got or "") == plain_reference(true or ""))
    }


def judge(order: Order | None, form: FilledOrder) -> Counter[str]:
    wrong, passed = misreadings(order, form), bool(order and order.status == "passed")
    values = {value.key: value for value in order.values()} if order else {}
    changed = [key for key, value in values.items() if value.first_reading and value.part in JUDGED]
    facts = {
        "orders": 1,
        "right": not wrong,
        "passed": passed,
        "passed and right": passed and not wrong,
        "seen as struck out": bool(order) and any(line.struck_out for line in order.lines),
        "second readings": len(changed),
        "second readings right": sum(key not in wrong for key in changed),
        "slips": bool(form.slip),
        "slips flagged": bool(form.slip) and not passed,
        "slips changed": bool(form.slip) and any(key in wrong for key in changed),
        "payment right": "payment" in values and values["payment"].text == form.payment,
        "cards": bool(form.card_number),
        "cards right": "card_number" in values and values["card_number"].text == form.card_number,
    }
    return Counter({name: int(count) for name, count in facts.items()})


def shows_card(texts: Sequence[str], number: str) -> bool:
    """Whether six digits in a row of the part that must be hidden can be read, also across boxes."""
    digits = "".join(character for text in texts for character in text if character.isdigit() or character == "*")
    return any(number[start : start + 6] in digits for start in range(7)) if number else False


def report(name: str, counts: Counter[str]) -> str:
    shares = (
        ("passed", "orders"),
        ("passed and right", "passed"),
        ("right", "orders"),
        ("seen as struck out", "orders"),
        ("second readings right", "second readings"),
        ("slips flagged", "slips"),
        ("slips changed", "slips"),
        ("payment right", "orders"),
        ("cards right", "cards"),
    )
    rows = (
        f"  {part:22} {counts[part]:4} of {counts[whole]:4}  {counts[part] / max(counts[whole], 1):6.1%}"
        for part, whole in shares
    )
    return "\n".join([name, *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pages", type=int, default=300)
    parser.add_argument("--seed", type=int, default=10_000, help="of the first page; those below 1000 were tuned on")
    parser.add_argument("--ink", type=Path, action="append", default=[], help="a pool of handwritten characters")
    parser.add_argument("--misses", action="store_true", help="list the orders that passed with a wrong figure")
    parser.add_argument("--strike", action="store_true", help="strike out a line of every order, so none should pass")
    arguments = parser.parse_args()
    glyphs = load_glyphs(arguments.ink)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    shown = 0
    for seed in range(arguments.seed, arguments.seed + arguments.pages):
        form, page = scanned_order(seed, glyphs, arguments.strike)
        values, _ = run_stages(page, Options(card_numbers=True))
        (outcome,) = (
            STAGES["regions"].run(values | {"options": Options(card_numbers=True, prices=form.prices)}).values()
        )
        for name, result in (("Without a price list", values["outcome"].result), ("With one", outcome.result)):
            counts = judge(result.order, form)
            totals[name] += counts
            if arguments.misses and counts["passed"] > counts["passed and right"]:
                print(f"{name}, page {seed} ({form.layout}): {misreadings(result.order, form)}", flush=True)
        masked = mask_cards(outcome.result)
        places = ([cell.text or "" for cell in masked.cells], [field.value for field in masked.fields])
        order = [value.text for value in masked.order.values()] if masked.order else []
        shown += any(shows_card(texts, form.card_number) for texts in (*places, order))
    for name, counts in totals.items():
        print(report(name, counts))
    print(f"Card numbers left readable after masking: {shown}")


if __name__ == "__main__":
    main()
