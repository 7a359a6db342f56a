import pytest
from support.orders import order_of

from formmill.models.barcode import Barcode
from formmill.models.cell import Table, TableCell
from formmill.models.field import Field
from formmill.models.geometry import outline, union
from formmill.models.order import Order, OrderLine, Value
from formmill.models.result import CellResult, PageResult
from formmill.orchestrator.samples import Sheet
from formmill.workers.orders import correct_order, mask_cards, mask_text

VALID, MISREAD = "4012888888881881", "4012888888831881"


@pytest.mark.parametrize(
    ("text", "masked"),
    [
        (VALID, "************1881"),
        (MISREAD, "************1881"),
        ("Visa 4012 8888 8888 1881 exp", "Visa **** **** **** 1881 exp"),
        ("4012-8888-8B88-1881", "****-****-****-1881"),
        ("4012 888 8888 1881", "**** *** **** 1881"),
        ("MC 40128888 88831881", "MC ******** ****1881"),
        ("4012.8888.8888.1881", "****.****.****.1881"),
        ("3782 822463 10005", "**** ****** *0005"),
        ("4012 8888\n8888 1881", "**** ****\n**** 1881"),
        (" ".join(VALID), "* " * 12 + "1 8 8 1"),
        ("4012 8888 8888 1881 12/27", "**** **** **** **** 12/27"),
    ],
)
def test_card_numbers_are_masked_in_text(text, masked):
    assert mask_text(text) == masked
    assert mask_text(masked) == masked


@pytest.mark.parametrize(
    "text",
    [
        "+44 20 7946 0000",
        "9780306406157",
        "DE89 3704 0044 0532 0130 00",
        "NL91 ABNA 0417 1643 00",
        "01.02.2024 - 03.04.2024",
        "1234.50 2345.60 34.00",
        "41234\n23456\n345678",
        "4012.88 8888.88 18.81",
        "10 20 30 40 50 60 70 80",
    ],
)
def test_other_numbers_are_left(text):
    assert mask_text(text) == text


def boxes(texts, width=70, gap=0, turned=False):
    def polygon(place):
        corners = outline((place * (width + gap), 0, place * (width + gap) + width, 90))
        return tuple((3000 - y, x) for x, y in corners) if turned else corners

    return tuple(
        CellResult(id=place + 1, polygon=polygon(place), kind="digits", confidence=1, text=text)
        for place, text in enumerate(texts)
    )


def field(label, value, polygon=((0, 0), (1500, 0), (1500, 90), (0, 90)), number=1):
    return Field(id=number, label=label, value=value, kind="number", confidence=1, polygon=polygon)


def quarters(number):
    return [number[start : start + 4] for start in range(0, 16, 4)]


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("number", [VALID, MISREAD, "4O12888888881881"])
def test_a_comb_without_any_label(number, turned):
    assert {cell.text for cell in mask_cards(PageResult(cells=boxes(number, turned=turned))).cells} == {"*"}


@pytest.mark.parametrize("number", [VALID, MISREAD])
def test_four_boxes(number):
    cells = boxes(quarters(number), 300, 40)
    fields = tuple(field("", cell.text, cell.polygon, cell.id) for cell in cells)
    masked = mask_cards(PageResult(cells=cells, fields=fields))
    assert [cell.text for cell in masked.cells] == [one.value for one in masked.fields] == [*["****"] * 3, "1881"]
    assert mask_cards(masked) == masked


def test_figures_in_neighbouring_boxes_are_left_even_if_they_pass_the_check_together():
    result = PageResult(cells=boxes(["40128", "88888", "881881"], 300))
    assert mask_cards(result) == result


def test_a_row_of_years_in_a_table_is_left():
    cells = boxes(["2021", "2022", "2023", "2024"], 300)
    places = tuple(TableCell(id=cell.id, row=0, column=cell.id - 1) for cell in cells)
    result = PageResult(cells=cells, tables=(Table(polygon=cells[0].polygon, rows=3, columns=4, cells=places),))
    assert mask_cards(result) == result


@pytest.mark.parametrize(
    ("label", "value", "masked"),
    [
        ("Card number", "4o1Z 8B8 S88 l881", "**** *** *** l881"),
        ("N° de carte", "4012 8888 88", "**** **** **"),
        ("Security code", "123", "***"),
        ("Account number", MISREAD, MISREAD),
        ("Account number", VALID, "************1881"),
    ],
)
def test_the_label_decides_for_a_field_and_the_cell_around_it(label, value, masked):
    result = mask_cards(PageResult(cells=boxes([f"{label} {value}"], 1500), fields=(field(label, value),)))
    assert (result.fields[0].value, result.cells[0].text) == (masked, f"{label} {masked}")


def test_nothing_of_an_order_or_a_barcode_keeps_the_number():
    order = Order(
        status="flagged",
        reasons=(f"Line 1: {VALID} is not in the price list.",),
        lines=(OrderLine(number=1, reference=Value(key="lines.1.reference", text=VALID, confidence=1)),),
        card_number=Value(key="card_number", text=VALID, confidence=1, first_reading=MISREAD),
    )
    code = Barcode(format="QRCode", text=f"card={VALID}", polygon=outline((0, 0, 9, 9)))
    assert "8888" not in mask_cards(PageResult(order=order, barcodes=(code,))).model_dump_json()


def card_order(number, **reading):
    sheet = Sheet(150, 60)
    sheet.regions["items"] = (5, 5, 100, 20)
    slots = [sheet.box((5 + 30 * place, 40, 32 + 30 * place, 49)) for place in range(4)]
    fields = []
    for slot, text in zip(slots, quarters(number), strict=True):
        sheet.write(text, slot)
        fields.append(field("Card no." * (slot.id == 1), text, outline(slot.box), slot.id))
    found = order_of(sheet, fields=fields, **reading)
    assert union(slot.box for slot in slots)[0] < found.card_number.polygon[0][0]
    return found


def test_the_luhn_check():
    good, bad = card_order(VALID), card_order(MISREAD)
    assert (good.card_number.text, good.card_valid, good.payment.text) == (VALID, True, "card")
    assert (bad.card_number.text, bad.card_valid) == (MISREAD, False)
    assert "The card number fails its check digit." in bad.reasons
    assert correct_order(bad, {"card_number": "4012 8888 8888 1881"}, None).card_valid is True
    assert correct_order(bad, {"card_number": "************1881"}, None).card_valid is False


def test_a_second_reading_that_passes_the_luhn_check_is_taken():
    found = card_order(VALID, seen={"4012": {"4072": 0.6, "4012": 0.39}})
    assert (found.card_number.text, found.card_number.first_reading) == (VALID, "4072888888881881")
