import pytest
from support.ideal import classified, fields_of, pairs, true_reading

from formmill.orchestrator.samples import Sheet, order_form
from formmill.orchestrator.samples.forms import membership_form, stock_sheet
from formmill.workers.labels import unread_signatures
from formmill.workers.labels.kinds import field_kind


def fill(sheet, rows, table, written=()):
    """Print, but for the texts in `written`."""
    for slots, texts in zip(rows, table, strict=False):
        for slot, text in zip(slots, texts, strict=True):
            if text:
                (sheet.write if text in written else sheet.print)(text, slot)


def test_a_caption_inside_the_box_labels_it_and_is_no_part_of_the_value():
    sheet = Sheet(130, 25)
    written, typed, empty = sheet.table((5, 5), [40] * 3, [13])[0]
    for slot, caption in ((written, "Surname"), (typed, "Town"), (empty, "County")):
        sheet.caption(caption, slot)
    sheet.write("BAKER", written, shift=(2, 2))
    sheet.print("Anytown", typed, 11, "Courier", shift=(0, 2))
    assert pairs(sheet) == [("Surname", "BAKER"), ("Town", "Anytown"), ("County", "")]


def test_a_caption_of_two_lines_is_not_an_entry():
    sheet = Sheet(60, 30)
    slot = sheet.box((5, 5, 55, 22))
    sheet.caption("Name of the nearest", slot)
    sheet.print("relative or friend", (6.2, 10.7), 7, owner=slot)
    assert pairs(sheet) == [("Name of the nearest relative or friend", "")]


@pytest.mark.parametrize("typed", [False, True])
def test_captions_beside_and_above_a_box(typed):
    sheet = Sheet(100, 45)
    enter = sheet.print if typed else sheet.write
    sheet.print("Surname:", (5, 11))
    enter("BAKER", sheet.box((25, 5, 80, 14)))
    sheet.print("Town", (25, 26))
    enter("MARKHAM", sheet.box((25, 27.5, 80, 37)))
    assert pairs(sheet) == [("Surname", "BAKER"), ("Town", "MARKHAM")]


@pytest.mark.parametrize("written", [(), ("BAKER", "MARKHAM", "4735")])
def test_captions_in_the_cell_to_the_left(written):
    sheet = Sheet(100, 40)
    table = [("Surname", "BAKER"), ("Town", "MARKHAM"), ("Number", "4735")]
    fill(sheet, sheet.table((5, 5), [30, 55], [9] * 3), table, written)
    assert pairs(sheet) == table


@pytest.mark.parametrize("written", [(), ("RAKE", "3", "24.50", "SPADE", "2", "38.00")])
def test_a_columns_heading_labels_its_cells(written):
    sheet = Sheet(110, 50)
    table = [("Article", "Quantity", "Price"), ("RAKE", "3", "24.50"), ("SPADE", "2", "38.00")]
    fill(sheet, sheet.table((5, 5), [40, 25, 30], [9] * 4), table, written)
    values = [*table[1], *table[2], "", "", ""]
    assert pairs(sheet) == list(zip(table[0] * 3, values, strict=True))


def test_a_row_caption_and_a_heading_label_a_cell_together_and_line_codes_are_passed_over():
    sheet = Sheet(120, 40)
    table = [("Asset", "Code", "Gross", "Net"), ("Land", "AN", "4735", ""), ("Buildings", "AP", "", "926")]
    fill(sheet, sheet.table((5, 5), [35, 12, 30, 30], [9] * 3), table, ("4735", "926"))
    assert pairs(sheet) == [
        ("Land / Gross", "4735"),
        ("Land / Net", ""),
        ("Buildings / Gross", ""),
        ("Buildings / Net", "926"),
    ]


@pytest.mark.parametrize("style", ["solid", "dotted"])
@pytest.mark.parametrize("typed", [False, True])
def test_entries_on_lines(style, typed):
    sheet = Sheet(130, 40)
    enter = sheet.print if typed else sheet.write
    for caption, value, left, y in (("Surname", "BAKER", 5, 10), ("Town", "MARKHAM", 68, 10), ("County", "", 5, 30)):
        sheet.print(caption, (left, y))
        sheet.rule((left + 17, y + 0.5), (left + 58, y + 0.5), style)
        if value:
            enter(value, (left + 20, y))
    assert pairs(sheet) == [("Surname", "BAKER"), ("Town", "MARKHAM"), ("County", "")]


def test_a_second_line_goes_on_under_the_same_label_and_a_caption_may_stand_below():
    sheet = Sheet(100, 55)
    sheet.print("Address", (5, 10))
    for text, y in (("3 GARDEN WAY", 10), ("MARKHAM", 18), ("BAKER", 42)):
        sheet.rule((22, y + 0.5), (90, y + 0.5))
        sheet.write(text, (25, y))
    sheet.print("Name in capitals", (22, 45.5), 7)
    assert pairs(sheet) == [("Address", "3 GARDEN WAY"), ("Address", "MARKHAM"), ("Name in capitals", "BAKER")]


def test_an_underlined_heading_and_a_rule_between_sections_are_no_fields():
    sheet = Sheet(150, 40)
    heading = sheet.print("Terms of sale", (5, 10), 12)
    sheet.rule((5, 10.7), (heading.box[2] / 11.81, 10.7))
    sheet.rule((5, 25), (145, 25))
    sheet.print("Goods travel at the risk of the buyer", (5, 29))
    assert pairs(sheet) == []


def test_entries_with_neither_box_nor_line():
    sheet = Sheet(100, 45)
    sheet.print("Surname:", (5, 10))
    sheet.write("BAKER", (25, 10))
    sheet.print("Invoice no: 4735", (5, 22))
    sheet.print("Note: goods travel at your risk", (5, 36))
    assert pairs(sheet) == [("Surname", "BAKER"), ("Invoice no", "4735")]


@pytest.mark.parametrize("teeth", [None, 2.5])
def test_a_comb_is_one_field(teeth):
    sheet = Sheet(100, 20)
    sheet.print("Account", (5, 11))
    comb = sheet.comb((22, 5), 10, pitch=7, teeth=teeth)
    sheet.write_comb("0073 596", comb)
    (field,) = fields_of(sheet)
    assert (field.label, field.value, field.cells) == ("Account", "0073 596", tuple(range(1, 11)))


def test_the_groups_of_a_date_are_one_comb():
    sheet = Sheet(110, 20)
    sheet.print("Date", (5, 11))
    for digits, left in (("24", 18), ("03", 38), ("1985", 58)):
        sheet.write_comb(digits, sheet.comb((left, 5), len(digits), pitch=7))
    for left in (34.4, 54.4):
        sheet.print("/", (left, 11), 14)
    assert [(field.label, field.value, field.kind) for field in fields_of(sheet)] == [("Date", "24/03/1985", "date")]


@pytest.mark.parametrize("place", ["box", "line", "open"])
@pytest.mark.parametrize("signed", [False, True])
def test_a_signature_is_present_or_absent(place, signed):
    sheet = Sheet(100, 30)
    if place == "box":
        sheet.caption("Signature of the member", slot := sheet.box((5, 5, 90, 25)))
    else:
        sheet.print("Signature:", (5, 18))
    if place == "line":
        sheet.rule((24, 18.5), (90, 18.5))
    if signed:
        sheet.sign(slot if place == "box" else (50, 18))
    (field,) = fields_of(sheet)
    assert (field.kind, field.value, field.confidence > 0.9) == ("signature", "present" if signed else "absent", True)


@pytest.mark.parametrize(
    ("label", "value", "kind"),
    [
        ("Name", "BAKER", "text"),
        ("Qty", "12", "number"),
        ("Qty", "", "number"),
        ("Telephone", "555 01 73", "number"),
        ("Total", "12", "money"),
        ("", "1.234,50", "money"),
        ("", "€ 12", "money"),
        ("", "24.03.1985", "date"),
        ("Date of signature", "", "date"),
        ("Code postal", "01430", "postcode"),
        ("Date et signature", "", "signature"),
    ],
)
def test_kinds(label, value, kind):
    assert field_kind(label, value) == kind


def test_the_membership_form():
    assert pairs(membership_form()) == [
        ("Full name", "B. SPECIMEN"), ("Date of birth", "14/03/1980"), ("Member no.", "20758"),
        ("Street", "3 PLACEHOLDER WAY"), ("Postcode", "61430"),
        ("Town", "Anytown"), ("County", ""), ("Telephone", "555 0173 264"),
        ("Site", "North field"), ("Plot no.", "27"), ("Area in square metres", "250"), ("Yearly rent", "48.00"),
        ("Site", "Orchard"), ("Plot no.", "9"), ("Area in square metres", "125"), ("Yearly rent", "26.50"),
        ("Single", "unticked"), ("Family", "ticked"), ("Student", "unticked"), ("Send me the newsletter", "ticked"),
        ("Account no.", "00731596"), ("Signature", "present"),
    ]  # fmt: skip


def test_the_stock_sheet():
    filled = [pair for pair in pairs(stock_sheet()) if pair[1]]
    assert filled[:4] == [("Date", "30/09/2025"), ("CODE", "1042"), ("ARTICLE", "SWEET PEAS"), ("SHELF", "A2")]
    assert filled[-1] == ("Total / VALUE", "4704.25")
    assert len(filled) == 38


def test_a_signature_is_in_no_cells_text():
    sheet = Sheet(100, 30)
    sheet.caption("Signature", slot := sheet.box((5, 5, 90, 25)))
    sheet.write("Baker", slot, 6)
    classification = classified(sheet)
    reading = true_reading(sheet, classification)
    assert reading.cells[1].text == "Signature\nBaker"
    assert unread_signatures(classification, reading, fields_of(sheet)).cells[1].text == "Signature"


def test_print_after_a_colon_is_the_sellers_own_on_a_form_filled_in_by_hand():
    sheet = Sheet(100, 60)
    sheet.print("Phone: 555 0173", (5, 6))
    table = [("Surname", "BAKER"), ("Town", "MARKHAM"), ("Street", "GARDEN WAY"), ("Number", "4735")]
    fill(sheet, sheet.table((5, 15), [30, 55], [9] * 4), table, [value for _, value in table])
    assert pairs(sheet) == table


def test_two_boxes_for_a_month_are_a_comb_and_no_check_boxes():
    sheet = Sheet(60, 20)
    sheet.print("Month", (5, 11))
    sheet.write_comb("07", sheet.table((20, 5), [7, 7], [7.5])[0])
    assert pairs(sheet) == [("Month", "07")]


def test_a_tall_cell_lends_each_row_only_its_own_words():
    sheet = Sheet(100, 30)
    (words, first), (_, second) = sheet.table((5, 5), [55, 30], [9, 9], merged=[(0, 0, 2, 1)])
    for text, y, slot, value in (("Wages", 11, first, "4735"), ("Interest", 20, second, "926")):
        sheet.print(text, (12, y), owner=words)
        sheet.write(value, slot)
    assert pairs(sheet) == [("Wages", "4735"), ("Interest", "926")]


@pytest.mark.parametrize("written", [(), ("RAKE", "3", "24.50")])
def test_headings_in_one_black_band_go_each_to_its_own_column(written):
    sheet = Sheet(110, 35)
    band, headings = sheet.box((5, 5, 100, 14), tint=0), ("Article", "Quantity", "Price")
    for heading, x in zip(headings, (8, 48, 73), strict=True):
        sheet.print(heading, (x, 11), tone=255, owner=band)
    fill(sheet, sheet.table((5, 14), [40, 25, 30], [9] * 2), [("RAKE", "3", "24.50")], written)
    assert pairs(sheet) == list(zip(headings * 2, ("RAKE", "3", "24.50", "", "", ""), strict=True))


def test_a_comb_that_has_lost_a_wall_is_still_one_field():
    sheet = Sheet(100, 20)
    sheet.print("Account", (5, 11))
    sheet.write_comb("007", sheet.comb((22, 5), 3, pitch=7))
    sheet.write("35", sheet.box((43, 5, 57, 13)), align="centre")
    sheet.write_comb("964", sheet.comb((57, 5), 3, pitch=7))
    assert pairs(sheet) == [("Account", "00735964")]


def test_the_sums_under_an_orders_items_keep_their_captions():
    form = order_form(1)
    sums = [pair for pair in pairs(form.sheet) if pair[0].endswith("/ Total")]
    assert [label for label, _ in sums] == ["Subtotal / Total", "Postage / Total", "Total to pay / Total"]
    assert sums[-1][1] == str(form.total)


@pytest.mark.parametrize("seed", range(6))
def test_any_jumble_of_boxes_lines_and_words_gives_numbered_fields(seed):
    sheet = Sheet(80, 60, seed)
    for _ in range(12):
        (x, y), (width, height) = sheet.rng.uniform(2, 40, 2), sheet.rng.choice([0.5, 4, 4, 15], 2)
        slot = sheet.box((x, y, x + width, y + height))
        sheet.rule((x, y + 9), (x + 30, y + 9))
        [sheet.print, sheet.write][sheet.rng.integers(2)](str(sheet.rng.choice(["Name:", "7", "X", "Signed"])), slot)
    fields = fields_of(sheet)
    assert [field.id for field in fields] == list(range(1, len(fields) + 1))
    assert all(0 <= field.confidence <= 1 for field in fields)
