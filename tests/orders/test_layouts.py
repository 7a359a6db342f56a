"""Each way that a form lays out its items gives the same lines."""

import pytest
from support.orders import lines_of, order_of

from formmill.orchestrator.samples import Sheet

LINES = [("A12", "Mug", "2", "4.50", "9.00"), ("B34", "Jug", "1", "12.00", "12.00")]
WIDTHS = [24, 40, 22, 28, 28]
ENGLISH = ["Item no.", "Description", "Qty", "Price", "Total"]


def table(headings=ENGLISH, rows=LINES, widths=WIDTHS, **style):
    sheet = Sheet(190, 90)
    head, *slots = sheet.table((5, 5), widths, [8, 9, 9, 9], **style)
    for slot, heading in zip(dict.fromkeys(head), headings, strict=True):
        sheet.print(heading, slot, 8)
    for row, texts in zip(slots, rows, strict=False):
        for slot, text in zip(row, texts, strict=True):
            if text:
                sheet.write(text, slot, 3.5)
    return sheet, slots


def amounts(sheet, *pairs, top=45):
    for (label, text), row in zip(pairs, sheet.table((79, top), [40, 28], [9] * len(pairs)), strict=True):
        sheet.print(label, row[0], 8)
        if text:
            sheet.write(text, row[1], 3.5)


@pytest.mark.parametrize(
    "words",
    [
        "Item no.|Description|Qty|Price|Total|Subtotal|Discount|Postage|Total due",
        "Réf.|Désignation|Qté|Prix unitaire|Montant|Sous-total|Remise|Frais de port|Total à payer",
        "Art.-Nr.|Artikel|Menge|Einzelpreis|Gesamtpreis|Zwischensumme|Rabatt|Versandkosten|Gesamtbetrag",
        "Código|Descripción|Cantidad|Precio|Importe|Subtotal|Descuento|Gastos de envío|Total",
        "Codice|Descrizione|Q.tà|Prezzo|Importo|Subtotale|Sconto|Spedizione|Totale",
        "Artikelnr.|Omschrijving|Aantal|Prijs|Bedrag|Subtotaal|Korting|Verzendkosten|Totaal",
        "Item|Descripton|Quantlty|Cost|Price|Total|Less discount|Total shipping|Total incl. shipping",
    ],
)
def test_six_languages_and_loose_wording(words):
    words = words.split("|")
    sheet, _ = table(words[:5])
    amounts(sheet, *zip(words[5:], ["21,-", "1,00", "3,50", "23,50"], strict=True))
    order = order_of(sheet)
    assert lines_of(order) == LINES
    found = [order.subtotal, order.discount, order.postage, order.total]
    assert [value.text for value in found] == ["21.00", "1.00", "3.50", "23.50"]


def test_cents_in_a_column_of_their_own():
    rows = [("A12", "Mug", "2", "4", "50", "9", "-"), ("B34", "Jug", "1", "12", "", "12", "00")]
    sheet, _ = table(rows=rows, widths=[24, 40, 22, 18, 10, 18, 10], merged=[(0, 3, 1, 2), (0, 5, 1, 2)])
    label, units, cents = sheet.table((79, 45), [40, 18, 10], [9])[0]
    sheet.print("Total", label)
    sheet.write("21", units)
    sheet.write("00", cents)
    order = order_of(sheet)
    assert (lines_of(order), order.total.text) == (LINES, "21.00")


def test_boxes_are_read_from_the_left_however_high_each_figure_stands():
    sheet, slots = table(rows=[], widths=[8, 8, 8, 40, 22, 18, 10, 28], merged=[(0, 0, 1, 3), (0, 5, 1, 2)])
    for slot, text, drop in zip(
        slots[0], [*"A12", "Mug", "2", "4", "50", "9"], [2, -2, 2, 0, 0, 2, -2, 0], strict=True
    ):
        sheet.write(text, slot, 3.5, shift=(0, drop))
    assert lines_of(order_of(sheet)) == LINES[:1]


def test_an_entry_in_the_cents_column_alone_is_cents():
    rows = [("A12", "Pin", "2", "", "45", "", "90")]
    sheet, _ = table(rows=rows, widths=[24, 40, 22, 18, 10, 18, 10], merged=[(0, 3, 1, 2), (0, 5, 1, 2)])
    assert lines_of(order_of(sheet)) == [("A12", "Pin", "2", "0.45", "0.90")]


def test_underlines_whose_entries_ran_into_one_phrase():
    sheet = Sheet(170, 50)
    lefts, written = [5, 30, 70, 85, 110], []
    for left, heading in zip(lefts, ENGLISH, strict=True):
        sheet.print(heading, (left, 10), 8)
    for y, line in zip((20, 29), LINES, strict=True):
        for left, right, text in zip(lefts, [*lefts[1:], 135], line, strict=True):
            sheet.rule((left, y), (right - 3, y))
            written.append(sheet.write(text, (left + 1, y - 0.5), 3.5))
    assert lines_of(order_of(sheet, chained=written[2:5])) == LINES


def test_a_printed_product_list_gives_only_what_was_ordered():
    sheet, slots = table(rows=[("", "", "2", "", "9.00"), [""] * 5, ("", "", "1", "", "12")])
    products = [("A12", "Mug", "£4.50"), ("C56", "Gift voucher", "£10"), ("B34", "Jug", "£12 each")]
    for row, product in zip(slots, products, strict=True):
        for column, text in zip((0, 1, 3), product, strict=True):
            sheet.print(text, row[column], 9)
        sheet.print("£", row[4], 9, align="right")
    assert lines_of(order_of(sheet)) == LINES


def test_a_printed_currency_that_is_misread_in_every_row_orders_nothing():
    sheet, slots = table(rows=[*LINES, [""] * 5])
    for row in slots:
        sheet.print("6", row[4], 9, align="right")
    assert lines_of(order_of(sheet)) == LINES


def test_without_uprights_the_entries_show_where_the_columns_part():
    sheet, slots = table(rows=[], widths=[24, 40, 22, 40, 28], style="none")
    for row, line in zip(slots, LINES, strict=False):
        for slot, text in zip(row, line, strict=True):
            sheet.write(text, (slot.right - 2, slot.bottom - 2), 3.5, "right")
    sheet.cells.clear()
    assert lines_of(order_of(sheet)) == LINES


def test_products_in_running_text():
    sheet = Sheet(150, 50)
    for y, wording, quantity, total in ((10, "Atlas at £12.50", "2", "25.00"), (20, "Globe at £30", "", "")):
        sheet.print(wording, (25, y))
        for left, text in ((5, quantity), (100, total)):
            sheet.rule((left, y), (left + 18, y))
            if text:
                sheet.write(text, (left + 1, y - 0.5), 3.5)
    sheet.regions["items"] = (3, 3, 125, 23)
    assert lines_of(order_of(sheet)) == [(None, "Atlas at £12.50", "2", "12.50", "25.00")]


def test_size_and_colour_join_the_description():
    sheet, _ = table(["Code", "Item", "Size", "Qty", "Price"], [("A12", "Shirt", "XL", "2", "4.50")])
    assert lines_of(order_of(sheet)) == [("A12", "Shirt, XL", "2", "4.50", None)]


@pytest.mark.parametrize(("price", "line"), [("4.50", ("4.50", None)), ("9.00", (None, "9.00"))])
def test_the_total_tells_what_a_lone_price_column_holds(price, line):
    sheet, _ = table(ENGLISH[:4], [("A12", "Mug", "2", price)], WIDTHS[:4])
    amounts(sheet, ("Total", "9.00"))
    assert lines_of(order_of(sheet))[0][3:] == line


@pytest.mark.parametrize(("total", "postage"), [("24.95", "3.95"), ("21.00", None)])
def test_postage_printed_in_its_label_counts_if_the_total_holds_it(total, postage):
    sheet, _ = table()
    amounts(sheet, ("Postage £3.95", ""), ("Total", total))
    order = order_of(sheet)
    assert (order.postage and order.postage.text) == postage


@pytest.mark.parametrize(("label", "total"), [("VAT", "25.20"), ("of which VAT", "21.00")])
def test_tax_is_added_unless_the_form_says_it_is_included(label, total):
    sheet, _ = table()
    amounts(sheet, (label, "4.20"), ("Total", total))
    order = order_of(sheet)
    assert order.tax.text == "4.20"
    assert not [reason for reason in order.reasons if "add up" in reason]


def test_writing_that_fits_no_line_is_reported():
    sheet, _ = table()
    amounts(sheet, ("Donation", "5.00"), ("Total", "26.00"))
    assert [value.text for value in order_of(sheet).unplaced] == ["5.00"]


def two_lists(headings, gap=0):
    sheet, widths = Sheet(190, 40), [18, 30, 18, 16]
    left, right = (sheet.table((x, 5), widths, [8, 9, 9]) for x in (5, 87 + gap))
    rows = [
        ("A12", "Mug", "4.50", "2"),
        ("B34", "Jug", "12.00", ""),
        ("C56", "Pot", "3.00", ""),
        ("D78", "Pan", "8.00", "5"),
    ]
    for slot, heading in zip(left[0] + right[0], headings, strict=True):
        sheet.print(heading, slot, 8)
    for slots, (*product, quantity) in zip(left[1:] + right[1:], rows, strict=True):
        for slot, text in zip(slots, product, strict=False):
            sheet.print(text, slot, 9)
        if quantity:
            sheet.write(quantity, slots[3], 3.5)
    return sheet


@pytest.mark.parametrize(("gap", "heading"), [(0, "Item"), (4, "Item"), (0, "Ifcm")])
def test_two_lists_side_by_side(gap, heading):
    sheet = two_lists(["Code", "Item", "Price", "Qty", "Code", heading, "Price", "Qty"], gap)
    assert lines_of(order_of(sheet)) == [("A12", "Mug", "2", "4.50", None), ("D78", "Pan", "5", "8.00", None)]


def test_what_stands_in_a_second_column_of_quantities_is_reported():
    sheet, _ = table(["Code", "Item", "Qty", "Price", "Qty"], [("A12", "Mug", "2", "4.50", "7")])
    assert [value.text for value in order_of(sheet).unplaced] == ["7"]


def test_a_heading_whose_q_lost_its_tail():
    assert lines_of(order_of(table()[0], {"Qty": {"aty": 0.9}})) == LINES


def test_a_cross_for_a_quantity_is_not_passed_over():
    sheet, slots = table(rows=[LINES[0], ("", "", "X", "", "")])
    sheet.print("Jug", slots[1][1])
    assert "Quantity of line 2 cannot be read as a figure." in order_of(sheet).reasons


def test_a_dash_in_a_box_of_its_own_is_a_dash_however_it_reads():
    row = (*"A-12", "Mug", "2", "4.50", "9")
    sheet, _ = table(rows=[row], widths=[8, 8, 8, 8, *WIDTHS[1:]], merged=[(0, 0, 1, 4)])
    assert lines_of(order_of(sheet, {"-": {"0": 0.6}}))[0][0] == "A-12"


def test_a_ring_in_a_box_is_settled_by_reading_the_boxes_as_one_line():
    sheet, _ = table(rows=[(*"A04", "Mug", "2", "4.50", "9")], widths=[8, 8, 8, *WIDTHS[1:]], merged=[(0, 0, 1, 3)])
    assert lines_of(order_of(sheet, {"0": {"O": 0.7, "0": 0.3}}))[0][0] == "A04"


@pytest.mark.parametrize(("length", "struck"), [(36, True), (14, False)])
def test_a_stroke_that_misses_the_word_strikes_its_line_out_unless_it_is_a_mere_dash(length, struck):
    sheet, slots = table(rows=[LINES[0], ("B34", "", "1", "12.00", "12.00")])
    slot = slots[1][1]
    sheet.rule((slot.left + 2, slot.centre[1]), (slot.left + 2 + length, slot.centre[1]))
    assert [line.struck_out for line in order_of(sheet).lines] == [False, struck]


def test_units_that_look_printed_belong_to_their_written_cents():
    sheet, _ = table()
    label, units, cents = sheet.table((79, 45), [40, 18, 10], [9])[0]
    sheet.print("Postage", label)
    sheet.print("5", units, align="right")
    sheet.write("50", cents)
    assert order_of(sheet).postage.text == "5.50"


@pytest.mark.parametrize(("rest", "figures"), [("20.55", ("24.11", "120.55")), ("30.55", ("24111.00", "30.55"))])
def test_a_digit_that_strayed_into_the_price_goes_back_only_if_the_line_then_agrees(rest, figures):
    sheet, slots = table(rows=[("A12", "Mug", "5", "", "")])
    price, total = slots[0][3:]
    first = sheet.write("24.11", (total.left - 3, total.bottom - 2), 3.5, "right", owner=price)
    strayed = sheet.write("1", (total.left - 1.5, total.bottom - 2), 3.5, owner=price)
    sheet.write(rest, (total.left + 2, total.bottom - 2), 3.5, owner=total)
    assert lines_of(order_of(sheet, chained=[first, strayed]))[0][3:] == figures


def test_a_table_of_something_else_is_no_order():
    sheet, _ = table(["Date", "Name", "Hours", "Place", "Total"])
    assert order_of(sheet) is None
