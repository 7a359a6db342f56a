"""Filled order forms in many layouts and six languages, with what each truly says."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from itertools import accumulate
from typing import Any

import numpy as np

from formmill.models.order import PriceList, Product
from formmill.orchestrator.samples import Sheet, Slot, Stamp
from formmill.orchestrator.samples.strikes import STRIKES, strike

Pen = Callable[[str, float], Stamp]  # a text and the height of its capitals in mm, as one customer writes it

LAYOUTS = ("grid", "cents", "rows", "underlines", "products", "combs")
LANGUAGES = ("en", "fr", "de", "es", "it", "nl")
# A column for each language; a slash parts the wordings that sellers choose among.
WORDS = """
title       Order form | Bon de commande | Bestellschein | Hoja de pedido | Modulo d'ordine | Bestelformulier
name        Name | Nom | Name | Nombre | Nome e cognome | Naam
address     Address | Adresse | Straße | Dirección | Indirizzo | Adres
city        Town/City | Ville | Ort | Ciudad | Città | Plaats
postcode    Postcode/Zip | Code postal | PLZ | Código postal | CAP | Postcode
reference   Item no./Code/Ref. | Réf./Référence | Art.-Nr./Bestell-Nr. | Ref./Código | Codice | Artikelnr.
description Description/Item | Désignation/Article | Bezeichnung/Artikel | Descripción | Descrizione | Omschrijving
variant     Size | Taille | Größe | Talla | Taglia | Maat
quantity    Qty/Quantity | Qté/Quantité | Menge/Anzahl | Cantidad/Uds. | Q.tà/Quantità | Aantal
unit_price  Price/Unit price/Each | Prix/Prix unitaire | Preis/Einzelpreis | Precio | Prezzo | Prijs/Stukprijs
line_total  Total/Amount | Total/Montant | Gesamtpreis/Summe | Importe/Total | Totale/Importo | Totaal/Bedrag
subtotal    Subtotal/Goods total | Sous-total | Zwischensumme/Warenwert | Subtotal | Subtotale | Subtotaal
discount    Discount | Remise | Rabatt | Descuento | Sconto | Korting
postage     Postage/Shipping/P&P | Frais de port | Versandkosten/Porto | Gastos de envío | Spedizione | Verzendkosten
tax         Sales tax/VAT | TVA | MwSt. | IVA | IVA | BTW
total       Total/Total due | Total à payer | Gesamtbetrag | Total a pagar | Totale ordine | Te betalen
payment     Payment | Mode de paiement | Zahlungsart | Forma de pago | Pagamento | Betaalwijze
cheque      Cheque | Chèque | Scheck | Cheque | Assegno | Cheque
card        Credit card | Carte bancaire | Kreditkarte | Tarjeta | Carta di credito | Creditcard
transfer    Bank transfer | Virement | Überweisung | Transferencia | Bonifico | Overschrijving
card_number Card number | N° de carte | Kartennummer | Nº de tarjeta | Numero carta | Kaartnummer
"""
GOODS = ("Teapot", "Apron", "Candle", "Basket", "Scarf", "Jigsaw", "Lantern", "Notebook", "Blanket", "Vase", "Mug")
# The forms of one seller's references: # is a digit, A a letter.
REFERENCES = ("###", "####", "####", "#####", "##-###", "A###", "AA###", "A-###", "###A", "#### A###", "A### AA###")
WIDTHS = {"reference": 28, "variant": 15, "quantity": 19, "unit_price": 26, "line_total": 28}  # mm
LEFT, RIGHT, CENTS_WIDTH = 12, 198, 11
CENT = Decimal("0.01")


@dataclass
class FilledOrder:
    sheet: Sheet
    layout: str
    prices: PriceList
    figures: dict[str, str] = field(default_factory=dict)  # every reference, quantity and amount, by its key
    slip: str | None = None  # the key of a sum that the customer got wrong
    payment: str = ""
    card_number: str = ""


def filled_order(seed: int, pen: Pen, struck: bool = False) -> FilledOrder:
    """One customer in ten makes a slip, and carries it on into the later sums. A `struck` line stays in the sums."""
    drawing = _Drawing(seed, pen)
    if struck:
        slots = drawing.any(drawing.written)
        whole = [slot for part in slots.values() for slot in part]
        strike(drawing.sheet, drawing.any((whole, whole, slots["description"])), drawing.any(STRIKES))
    return drawing.order


class _Drawing:
    def __init__(self, seed: int, pen: Pen) -> None:
        self.rng, self.pen = np.random.default_rng(seed), pen
        self.sheet = Sheet(seed=seed)
        language = self.rng.integers(len(LANGUAGES))
        rows = (line.split(maxsplit=1) for line in WORDS.strip().splitlines())
        self.words = {name: self.any(terms.split(" | ")[language].split("/")) for name, terms in rows}
        self.font = self.any(("Helvetica", "Helvetica", "Times-Roman"))
        self.bold = self.font.removesuffix("-Roman") + "-Bold"
        self.mark = "." if language == 0 or self.chance(0.2) else ","
        self.whole = self.any(("00", "00", "-", ""))  # how this customer ends a sum without cents
        self.sign = self.any("£$") if language == 0 else "€"
        self.writes_sign = self.chance(0.1)
        self.height = self.rng.uniform(3.3, 4.8)
        self.order = FilledOrder(self.sheet, LAYOUTS[seed % len(LAYOUTS)], self.catalogue())
        self.slips = self.chance(0.1)
        self.written: list[dict[str, list[Slot]]] = []  # the slots of each line

        self.sheet.print("Example Trading", (LEFT, 18), 18, self.bold)
        self.sheet.print(self.words["title"], (RIGHT, 18), 15, self.bold, "right")
        first = self.chance(0.7)
        y = self.customer(28) if first else 22
        y = self.amounts(*self.items(y + 8))
        self.payment((y if first else self.customer(y + 7)) + 9)

    def any(self, options: Sequence[Any]) -> Any:
        return options[self.rng.integers(len(options))]

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def catalogue(self) -> PriceList:
        """Some sellers number their products in a row, so that a misread reference is often another product."""
        patterns = self.any(REFERENCES).split()
        dense, first = self.chance(0.4), int(self.rng.integers(100, 800))
        letters = ["".join(self.rng.choice(list("ABCDEFGHJKLMNPRSTUVWXZ"), 2)) for _ in range(3)]
        products = []
        for number in first + np.arange(200) if dense else self.rng.choice(1000, 200, replace=False):
            pattern = self.any(patterns)
            spare = f"{first if dense else self.rng.integers(100, 1000)}"[: pattern.count("#") - 3]
            signs = {"#": iter(f"{spare}{number:03}"), "A": iter(self.any(letters))}
            reference = "".join(next(signs[sign]) if sign in signs else sign for sign in pattern)
            cents = self.any((0, 0, 50, 50, 90, 95, 99, 25, 75, int(self.rng.integers(100))))
            price = int(self.rng.lognormal(2.4, 0.9)) + 1 + cents * CENT
            products.append(Product(reference=reference, price=price, description=self.any(GOODS)))
        return PriceList(products=tuple(products))

    def write(self, text: str, at: Slot | tuple[float, float], align: Any = "left", room: float = 99) -> None:
        """A little off its place, often across a rule, and smaller where it would not fit."""
        height = self.height
        room = at.width - 1 if isinstance(at, Slot) else room
        while (stamp := self.pen(text, height)).cover.shape[1] * 25.4 / 300 > room and height > 2.8:
            height *= 0.88
        shift = self.rng.normal(0, min(0.9, room / 16)), self.rng.normal(0.7 if isinstance(at, Slot) else -0.5, 0.7)
        self.sheet.put(stamp, at, text, True, height, align, tone=self.sheet.hand.tone, shift=shift)

    def money(self, amount: Decimal) -> str:
        units, cents = str(amount).split(".")
        text = f"{units}{self.mark}{self.whole if cents == '00' else cents}".rstrip(self.mark)
        return text if not self.writes_sign else text + self.sign if self.sign == "€" else self.sign + text

    def figure(self, key: str, amount: Decimal, may_slip: float = 0) -> Decimal:
        if self.slips and not self.order.slip and self.chance(may_slip):
            amount += self.any(
                [step for step in map(Decimal, ("1", "-1", "10", "0.10", "-0.10", "2")) if amount + step > 0]
            )
            self.order.slip = key
        self.order.figures[key] = str(amount)
        return amount

    def write_money(self, amount: Decimal, slots: Sequence[Slot]) -> None:
        if len(slots) == 1:
            self.write(self.money(amount), slots[0], self.any(("centre", "right")))
        else:
            for text, slot, align in zip(str(amount).split("."), slots, ("right", "centre"), strict=True):
                self.write(text, slot, align)

    def customer(self, top: float) -> float:
        entries = {"name": "A SAMPLE", "address": "12 SPECIMEN ROAD", "postcode": "40725", "city": "ANYTOWN"}
        boxed = self.chance(0.5)
        rows = self.sheet.table((LEFT, top), [115], [11] * 4) if boxed else []
        for row, (name, text) in enumerate(entries.items()):
            if boxed:
                self.sheet.caption(self.words[name], rows[row][0], font=self.font)
                self.write(text, rows[row][0], "centre")
            else:
                y = top + 10 * (row + 1)
                self.sheet.print(self.words[name] + ":", (LEFT, y), 9.5, self.font)
                self.sheet.rule((LEFT + 29, y + 0.4), (LEFT + 115, y + 0.4))
                self.write(text, (LEFT + 33, y), room=82)
        for line, text in enumerate(("Example Trading Ltd", "1 Nursery Lane", "10001 Exampleton")):
            self.sheet.print(text, (145, top + 6 + 5 * line), 10, self.font)
        return top + 44

    def items(self, top: float) -> tuple[float, Decimal]:
        layout, sheet = self.order.layout, self.sheet
        parts = ["reference", "description", *["variant"] * self.chance(0.25), "unit_price", "line_total"]
        parts.insert(self.any((0, -2, -2, -1)) if layout != "products" else -1, "quantity")
        length = max(len(product.reference) for product in self.order.prices.products)
        spans = {part: [WIDTHS.get(part, 0)] for part in parts}
        if layout == "cents":
            spans |= {part: [WIDTHS[part] - CENTS_WIDTH + 1, CENTS_WIDTH] for part in ("unit_price", "line_total")}
        if layout == "combs":
            spans["reference"] = [6.5] * length
        spans["description"] = [RIGHT - LEFT - sum(map(sum, spans.values()))]
        starts = dict(zip(parts, accumulate((len(spans[part]) for part in parts), initial=0), strict=False))
        widths = [width for part in parts for width in spans[part]]
        heights = [8] + [self.rng.uniform(7.5, 10)] * int(self.rng.integers(6, 9))
        merged = [(0, starts[part], 1, len(spans[part])) for part in parts]
        style = "none" if layout == "underlines" else self.any(("solid", "solid", "hairline"))
        heading, *rows = sheet.table((LEFT, top), widths, heights, style, "none" if layout == "rows" else None, merged)
        tinted, align = self.chance(0.4) and layout != "underlines", self.any(("left", "centre"))
        for part in parts:
            if tinted:
                sheet.tint(heading[starts[part]].area, 222)
            sheet.print(self.words[part], heading[starts[part]], 9, self.bold, align)
        for slot in (slot for row in rows for slot in row if layout == "underlines"):
            sheet.rule((slot.left + 1.5, slot.bottom - 1.2), (slot.right - 1.5, slot.bottom - 1.2))

        count = self.any((1, 2, 2, 3, 3, 4, 5, 6))
        ordered = sorted(self.rng.choice(len(rows), count, replace=False)) if layout == "products" else [*range(count)]
        goods = Decimal(0)
        for number, (row, index) in enumerate(zip(rows, self.rng.choice(200, len(rows), replace=False), strict=True)):
            product = self.order.prices.products[index]
            slots = {part: row[starts[part] :][: len(spans[part])] for part in parts}
            if layout == "products":
                price = str(product.price).replace(".", self.mark)
                sheet.print(product.reference, slots["reference"][0], 10, self.font)
                sheet.print(product.description, slots["description"][0], 10, self.font)
                sheet.print(
                    f"{price} €" if self.sign == "€" else self.sign + price, slots["unit_price"][0], 10, self.font
                )
            if number in ordered:
                goods += self.line(f"lines.{ordered.index(number) + 1}", product, slots)
        return top + sum(heights), goods

    def line(self, key: str, product: Product, slots: dict[str, list[Slot]]) -> Decimal:
        self.written.append(slots)
        quantity = self.any((1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10, 12))
        self.order.figures |= {f"{key}.reference": product.reference, f"{key}.quantity": str(quantity)}
        self.write(str(quantity), slots["quantity"][0], "centre")
        self.figure(f"{key}.unit_price", product.price)
        if self.order.layout != "products":
            texts = product.reference if self.order.layout == "combs" else [product.reference]
            for text, slot in zip(texts, slots["reference"], strict=False):
                self.write(text, slot, "centre")
            self.write(self.any((str.upper, str))(product.description), slots["description"][0])
            self.write_money(product.price, slots["unit_price"])
        if "variant" in slots:
            self.write(self.any(("S", "M", "L", "38", "42")), slots["variant"][0], "centre")
        total = self.figure(f"{key}.line_total", quantity * product.price, 0.25 * (quantity > 1))
        self.write_money(total, slots["line_total"])
        return total

    def amounts(self, top: float, goods: Decimal) -> float:
        parts = {"subtotal": self.figure("subtotal", goods, 0.5)} if self.chance(0.75) else {}
        due = parts.get("subtotal", goods)
        if self.chance(0.25):
            parts["discount"] = self.figure("discount", (due / 10).quantize(CENT, ROUND_HALF_UP))
            due -= parts["discount"]
        if self.chance(0.85):
            parts["postage"] = self.figure("postage", Decimal(self.any(("2.95", "3.50", "4.90", "5.00", "6.75"))))
        if self.chance(0.2):
            parts["tax"] = self.figure("tax", (due * Decimal("0.07")).quantize(CENT, ROUND_HALF_UP))
        parts["total"] = self.figure("total", due + parts.get("postage", 0) + parts.get("tax", 0), 1)

        cents = self.order.layout == "cents"
        widths = [WIDTHS["line_total"] - CENTS_WIDTH + 1, CENTS_WIDTH] if cents else [WIDTHS["line_total"]]
        ruled = cents or (self.order.layout != "underlines" and self.chance(0.75))
        top += self.any((0, 0, 4)) if ruled else 3
        rows = self.sheet.table((RIGHT - sum(widths), top), widths, [9] * len(parts), "solid" if ruled else "none")
        if ruled and self.chance(0.5):
            self.sheet.table((RIGHT - sum(widths) - 45, top), [45], [9] * len(parts))
        printed_postage = not cents and self.chance(0.3)
        for (part, amount), slots in zip(parts.items(), rows, strict=True):
            self.sheet.print(self.words[part], (slots[0].left - 3, slots[0].bottom - 3), 9.5, self.bold, "right")
            if part == "postage" and printed_postage:
                self.sheet.print(str(amount).replace(".", self.mark), slots[0], 10, self.font, "right")
                continue
            if not ruled:
                self.sheet.rule((slots[0].left, slots[0].bottom - 1.2), (RIGHT, slots[0].bottom - 1.2))
            self.write_money(amount, slots)
        return top + 9 * len(parts)

    def payment(self, top: float) -> None:
        sheet, order = self.sheet, self.order
        sheet.print(self.words["payment"], (LEFT, top), 10, self.bold)
        order.payment = self.any(("cheque", "card", "card", "transfer"))
        for place, way in enumerate(("cheque", "card", "transfer")):
            box = sheet.check_box((LEFT + 45 * place, top + 4), self.words[way])
            if way == order.payment:
                sheet.tick(box, self.any("✓✗"), self.rng.uniform(0.9, 1.4))
        sheet.print(self.words["card_number"], (LEFT, top + 19), 9, self.font)
        left, style = LEFT + 28, self.any(("comb", "boxes", "underline"))
        if style == "comb":
            slots = sheet.comb((left, top + 13), 16)
        elif style == "boxes":
            slots = [sheet.box((left + 29 * n, top + 13, left + 29 * n + 26, top + 21.5)) for n in range(4)]
        else:
            slots = []
            sheet.rule((left, top + 19.5), (left + 110, top + 19.5))
        if order.payment == "card":
            order.card_number = _card_number(self.rng)
            groups = [order.card_number[start : start + 4] for start in range(0, 16, 4)]
            for text, slot in zip(order.card_number if style == "comb" else groups, slots, strict=False):
                self.write(text, slot, "centre")
            if not slots:
                self.write(" ".join(groups), (left + 3, top + 19), room=106)


def _card_number(rng: np.random.Generator) -> str:
    digits = [4, *rng.integers(10, size=14).tolist()]
    doubled = sum(sum(divmod(digit * (2 - place % 2), 10)) for place, digit in enumerate(digits))
    return "".join(map(str, [*digits, -doubled % 10]))
