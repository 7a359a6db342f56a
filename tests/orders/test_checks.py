"""Second readings, customers' slips, price lists, and an operator's corrections."""

import subprocess
import sys

import pytest
from support.orders import lines_of, order_of, price_list

from formmill.models.field import Field
from formmill.models.geometry import outline, px
from formmill.orchestrator.samples import Sheet
from formmill.workers.orders import correct_order

PRICES = price_list(A12="4.50", B30="17.25")


def field(number, label, value, left=5, top=80, kind="text"):
    polygon = outline((px(left), px(top), px(left + 60), px(top + 8)))
    return Field(id=number, label=label, value=value, kind=kind, confidence=0.9, polygon=polygon)


def order(line_total="13.50", total="33.75", reference="A12", fields=None, **reading):
    sheet = Sheet(130, 70)
    texts = [
        ("Code", "Qty", "Price", "Total"),
        (reference, "3", "4.50", line_total),
        ("B30", "1", "17.25", "17,25"),
        ("", "", "Postage", "3.00"),
        ("", "", "Total", total),
    ]
    for number, (slots, row) in enumerate(zip(sheet.table((5, 5), [28] * 4, [9] * 5), texts, strict=True)):
        for slot, text in zip(slots, row, strict=True):
            if text:
                (sheet.print if number == 0 or text.isalpha() else sheet.write)(text, slot)
    sheet.regions["customer_address"] = (0, 75, 170, 130)
    return order_of(sheet, fields=[field(1, "Name", "A SAMPLE")] if fields is None else fields, **reading)


def doubtful(found):
    return [value.key for value in found.values() if value.doubtful]


def test_an_order_that_adds_up_passes():
    found = order(prices=PRICES)
    assert (found.status, found.reasons, found.notes) == ("passed", (), ())
    assert (found.customer.text, found.postage.text, found.total.text) == ("A SAMPLE", "3.00", "33.75")
    left, top = found.total.polygon[0]
    assert px(89) < left < px(95)
    assert px(41) < top < px(47)


def test_a_second_reading_that_mends_the_sums_is_taken_and_said_so():
    found = order(seen={"13.50": {"18.50": 0.7, "13.50": 0.2}})
    value = found.lines[0].line_total
    assert (found.status, value.text, value.first_reading) == ("passed", "13.50", "18.50")
    assert found.notes == (
        "Line total of line 1: first read as 18.50; the reading 13.50 was taken, as it agrees with the other figures.",
    )


@pytest.mark.parametrize("read", ["1350", "13 50", "1 3.50", "1 3 50", "13,5.0"])
def test_lost_points_and_wide_spacing(read):
    found = order(seen={"13.50": {read: 0.99}})
    assert (found.status, found.lines[0].line_total.text) == ("passed", "13.50")


def test_points_that_were_all_lost_alike_do_not_pass():
    texts = ("4.50", "13.50", "17.25", "17,25", "3.00", "33.75")
    assert order(seen={text: {text.replace(".", "").replace(",", ""): 0.999} for text in texts}).status == "flagged"


def test_a_customers_slip_is_flagged_once_and_never_changed():
    found = order("12.50", "32.75", seen={"12.50": {"12.50": 0.8, "13.50": 0.15}})
    assert found.reasons == ("Line 1: 3 × 4.50 is 13.50, not 12.50.",)
    assert (found.lines[0].line_total.text, found.total.text, found.notes) == ("12.50", "32.75", ())
    assert doubtful(found) == ["lines.1.quantity", "lines.1.unit_price", "lines.1.line_total"]


def test_a_far_fetched_reading_does_not_mend_a_wrong_total():
    found = order(total="38.75", seen={"38.75": {"38.75": 0.98, "33.75": 0.01}})
    assert (found.total.text, found.reasons) == ("38.75", ("The amounts add up to 33.75, but the total is 38.75.",))


def test_sums_vouch_for_a_doubtful_figure_but_not_for_a_reference():
    found = order(seen={"3": {"3": 0.5, "8": 0.4}, "A12": {"A12": 0.6, "A17": 0.3}})
    assert found.reasons == ("Reference of line 1 may be misread.",)


@pytest.mark.parametrize("readings", [{"A17": 0.6, "A12": 0.3}, {"A1Z": 0.9}])
def test_the_price_list_settles_a_reference(readings):
    found = order(seen={"A12": readings}, prices=PRICES)
    assert (found.status, found.lines[0].reference.text) == ("passed", "A12")


def test_two_listed_references_at_one_price_stay_in_doubt():
    found = order(seen={"A12": {"A17": 0.6, "A12": 0.4}}, prices=price_list(A12="4.50", A17="4.50", B30="17.25"))
    assert found.reasons == ("Reference of line 1 may be misread.",)


def test_the_price_list_is_checked():
    assert order(reference="C77", prices=price_list(A12="4.50", B30="18.00")).reasons == (
        "Line 1: C77 is not in the price list.",
        "Line 2: B30 costs 18.00 in the price list, not 17.25.",
    )


def test_two_addresses_are_kept_apart():
    fields = [
        *(field(1, "First name", "ANN"), field(2, "First name", "BOB", 100)),
        *(field(3, "Address", "1 HIGH ST", top=90), field(4, "Address", "2 LOW RD", 100, 90)),
        *(field(5, "Postcode", "01234", top=100), field(6, "Name on card", "C SAMPLE", top=120)),
    ]
    found = order(fields=fields)
    texts = [value.text for value in (found.customer, found.address, found.postcode, found.second_address)]
    assert texts == ["ANN", "1 HIGH ST", "01234", "BOB, 2 LOW RD"]


def test_the_sellers_printed_telephone_is_not_the_customers():
    assert order(fields=[field(1, "Name", "A SAMPLE"), field(2, "Tel.", "555 0100", top=200)]).phone is None


@pytest.mark.parametrize(("label", "way"), [("Visa", "card"), ("Chèque", "cheque"), ("Überweisung", "transfer")])
def test_the_ticked_way_of_payment(label, way):
    boxes = [field(2, "Cash", "unticked", kind="checkbox"), field(3, label, "ticked", 70, kind="checkbox")]
    assert order(fields=boxes).payment.text == way


def test_a_correction_reruns_the_checks():
    slipped = order("12.50", "32.75")
    half = correct_order(slipped, {"lines.1.line_total": "13,5"}, None)
    assert half.reasons == ("The amounts add up to 33.75, but the total is 32.75.",)
    whole = correct_order(half, {"total": "€ 33,75"}, None)
    assert (whole.status, whole.total.origin, whole.total.polygon) == ("passed", "operator", slipped.total.polygon)
    assert doubtful(whole) == []


def test_confirming_a_doubtful_value_passes_the_order():
    assert correct_order(order(seen={"A12": {"A12": 0.6}}), {"lines.1.reference": "A12"}, None).status == "passed"


def test_lines_are_added_and_removed_and_take_listed_prices():
    changes = {f"lines.1.{part}": "" for part in ("reference", "quantity", "unit_price", "line_total")}
    changes |= {"lines.3.reference": "a-12", "lines.3.quantity": "2"}
    found = correct_order(order(), changes, PRICES)
    assert [line.number for line in found.lines] == [2, 3]
    assert lines_of(found)[1] == ("a-12", None, "2", "4.50", None)


def test_an_operator_may_release_an_order_with_the_customers_slip_in_it():
    found = correct_order(order(total="38.75"), {"status": "passed"}, None)
    assert (found.status, found.total.text) == ("passed", "38.75")
    assert found.notes == ("Released by an operator: The amounts add up to 33.75, but the total is 38.75.",)


@pytest.mark.parametrize(
    ("corrections", "message"),
    [
        ({"total": "lots"}, "Total must be a figure"),
        ({"lines.1.colour": "red"}, "no value"),
        ({"reasons": ""}, "no value"),
        ({"status": "lost"}, "can only be set"),
    ],
)
def test_a_correction_that_cannot_be_is_refused(corrections, message):
    with pytest.raises(ValueError, match=message):
        correct_order(order(), corrections, None)


def test_correcting_and_masking_load_no_imaging_library():
    code = "import sys, formmill.workers.orders; sys.exit(bool({'numpy', 'cv2', 'onnxruntime'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
