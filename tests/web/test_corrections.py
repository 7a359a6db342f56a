import json
from datetime import UTC, datetime

import pytest
from sqlalchemy import text
from support.reviews import add_done, field, finish, form, misread_order, row

from formmill.models.options import Options
from formmill.models.order import PriceList, Product, Value
from formmill.orchestrator.corrections import count_redone_pages
from formmill.orchestrator.corrections.fields import set_field
from formmill.orchestrator.output import export_batch
from formmill.storage.results import load_result

CARD = "4111 1111 1111 1111"


def correct(client, page_id, key, value, expect=200):
    answer = client.post(f"/api/pages/{page_id}/corrections", json={"key": key, "value": value})
    assert answer.status_code == expect, answer.text
    return answer.json()


def test_a_correction_stands_beside_the_machines_value_and_is_what_exports_give(client, database, tmp_path):
    batch_id, (page,) = add_done(database, form(field(1, "Town", "E1y"), field(2, "Name", "Ada")))
    before = datetime.now(UTC)
    correct(client, page, "fields.1", "Elly")
    assert correct(client, page, "fields.1", " Ely ")["to_review"] == ["fields.2"]

    assert load_result(database, page).result.fields[0].value == "E1y"
    history = client.get(f"/api/pages/{page}/corrections").json()["items"]
    assert [(one["machine_value"], one["value"]) for one in history] == [("E1y", "Elly"), ("E1y", "Ely")]
    assert before < datetime.fromisoformat(history[1]["time"]) < datetime.now(UTC)

    line = client.get(f"/api/batches/{batch_id}/results").json()
    assert (line["fields"][0]["value"], line["fields"][0]["confidence"]) == ("Ely", 1)
    assert (line["cells"][0]["text"], line["corrections"]) == ("Town Ely", history[1:])
    export_batch(database, batch_id, tmp_path / "out")
    assert json.loads((tmp_path / "out/results.jsonl").read_text()) == line
    assert '"Town","Ely"' in (tmp_path / "out/fields.csv").read_text()
    assert '"Town","Ely"' in client.get(f"/api/batches/{batch_id}/exports/fields.csv").text


def test_corrections_survive_a_retry_that_numbers_the_fields_anew(client, database):
    batch_id, (page,) = add_done(database, form(field(2, "Town", "E1y"), field(3, "Gone", "x")))
    correct(client, page, "fields.2", "Ely")
    correct(client, page, "fields.3", "y")
    assert client.post(f"/api/batches/{batch_id}/retry", params={"everything": True}).json() == {"pages": 1}
    assert correct(client, page, "fields.2", "Ely", 409) == {"detail": "Only a done page can be corrected."}
    town = field(5, "Town", "EIy").model_copy(update={"polygon": tuple((x + 2, y) for x, y in row(2))})
    finish(database, page, form(field(2, "Name", "Ada").model_copy(update={"polygon": row(1)}), town))
    count_redone_pages(database)
    view = client.get(f"/api/pages/{page}").json()
    assert [one["value"] for one in view["result"]["fields"]] == ["Ada", "Ely"]
    assert client.get("/api/review").json() == {"pages": 1, "items": 1}


@pytest.mark.parametrize("key", ["order.lines.1.quantity", "fields.1"])
def test_the_order_is_checked_again_whichever_twin_is_corrected(client, database, key):
    batch_id, (page,) = add_done(database, misread_order())
    assert client.get("/api/review").json()["items"] == 1
    assert correct(client, page, key, "2")["result"]["order"]["reasons"] == ["Line 1: 2 × 4.50 is 9.00, not 13.50."]
    result = correct(client, page, key, "3")["result"]
    assert (result["order"]["status"], result["fields"][0]["value"]) == ("passed", "3")
    assert client.get("/api/review").json()["items"] == 0
    assert client.get(f"/api/batches/{batch_id}/pages").json()["items"][0]["order"] == "passed"
    assert '"passed",1,"A17","",3,4.50,' in client.get(f"/api/batches/{batch_id}/exports/orders.csv").text


def test_a_field_that_says_more_than_its_twin_can_still_be_accepted(sqlite, client_of):
    result = misread_order().model_copy(update={"fields": (field(1, "Quantity", "eight of the red"),)})
    _, (page,) = add_done(sqlite, result)
    view = correct(client_of(sqlite), page, "fields.1", "eight of the red")
    assert (view["to_review"], view["result"]["order"]["lines"][0]["quantity"]["text"]) == (["order"], "8")


def test_the_batchs_price_list_is_checked_too(sqlite, client_of):
    prices = PriceList(products=(Product(reference="A17", price="5.00"),))
    _, (page,) = add_done(sqlite, misread_order(), options=Options(prices=prices))
    order = correct(client_of(sqlite), page, "fields.1", "3")["result"]["order"]
    assert order["reasons"] == ["Line 1: A17 costs 5.00 in the price list, not 4.50."]


@pytest.mark.parametrize("verdict", ["flagged", "passed"])
def test_an_order_leaves_the_queue_when_it_is_released_or_left_flagged(sqlite, client_of, verdict):
    _, (page,) = add_done(sqlite, misread_order())
    view = correct(client_of(sqlite), page, "order.status", verdict)
    assert (view["result"]["order"]["status"], view["to_review"]) == (verdict, [])


@pytest.mark.parametrize(
    ("key", "value", "status", "words"),
    [
        ("order.total", "lots", 409, "must be a figure"),
        ("order.colour", "red", 409, "no value"),
        ("order.status", "lost", 409, "status"),
        ("fields.9", "x", 409, "no value"),
        ("fields.2", "maybe", 409, "ticked or unticked"),
        ("fields.1", "a\0b", 422, "value"),
    ],
)
def test_what_cannot_be_the_value_is_refused_in_plain_words(sqlite, client_of, key, value, status, words):
    result = misread_order()
    result = result.model_copy(update={"fields": (*result.fields, field(2, "Gift", "ticked", kind="checkbox"))})
    _, (page,) = add_done(sqlite, result)
    client = client_of(sqlite)
    assert words in correct(client, page, key, value, status)["detail"]
    assert client.get(f"/api/pages/{page}/corrections").json()["total"] == 0


def test_a_typed_card_number_is_checked_and_then_stored_only_masked(client, database):
    card = Value(key="card_number", text="************1111", confidence=1, polygon=row(4))
    _, (page, other) = add_done(database, misread_order(card_number=card, card_valid=False), form(field(1, "Note", "")))
    assert correct(client, page, "order.card_number", "4112" + CARD[4:])["result"]["order"]["card_valid"] is False
    order = correct(client, page, "order.card_number", CARD)["result"]["order"]
    assert order["card_valid"] is True
    assert correct(client, page, "order.card_number", order["card_number"]["text"])["result"]["order"]["card_valid"]
    correct(client, other, "fields.1", f"my card is {CARD}")
    with database.connect() as connection:
        stored = connection.scalars(text("SELECT value FROM corrections")).all()
    assert len(stored) == 4 and all(value.endswith("1111") and "411" not in value for value in stored)


@pytest.mark.parametrize(("value", "texts"), [("12", ["1", "2", None]), ("1 234", ["1", "2", "34"])])
def test_a_comb_gets_a_character_in_each_box(value, texts):
    boxes = form(*(field(number, "", "7") for number in (1, 2, 3)))
    comb = field(1, "Postcode", "777").model_copy(update={"cells": (1, 2, 3)})
    assert [cell.text for cell in set_field(boxes, comb, value).cells] == texts
