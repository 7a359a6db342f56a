"""The review screen, in Chromium."""

import base64
import csv
import re

import pytest
from playwright.sync_api import expect
from support.commands import formmill, wait_for
from support.pages import write_form
from support.reviews import add_done, field, form, misread_order
from support.web import launched_chromium, opened_tab, serving

from formmill.orchestrator.corrections import load_corrected
from formmill.orchestrator.samples import Sheet, scan

MARKUP = "<img src=x onerror=alert(1)>"
DROP = """async ([name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (one) => one.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    with launched_chromium() as launched:
        yield launched


def address_of(server):
    return wait_for(lambda: server.check() or re.search(r"Serving on (\S+)", server.log.read_text()), "the server")[1]


def at(tab, label):
    """Waits until the card shows this value and takes keys."""
    expect(tab.locator(".card h2")).to_have_text(label)
    expect(tab.locator(".card textarea")).to_have_js_property("readOnly", False)


def answer(tab, label, typed="", key="Enter"):
    at(tab, label)
    tab.keyboard.type(typed)
    tab.keyboard.press(key)


def values(database, page_id):
    return [one.value for one in load_corrected(database, page_id).result.fields]


def scrawled_form(path):
    """Its one entry is written three times over itself, so that no reader can be sure of it."""
    sheet = Sheet(90, 40, seed=1)
    (item, quantity), (name, amount) = sheet.table((6, 8), widths=[36, 36], heights=[12, 12])
    for text, slot in (("Item", item), ("Quantity", quantity), ("Candles", name)):
        sheet.print(text, slot)
    for text in ("3857", "6142", "9703"):
        sheet.write(text, amount)
    return scan(sheet, noise=0).save(path)


def test_sign_in_upload_watch_correct_and_export(browser, cluster, tmp_path):
    server = cluster.start("serve", "--port", "0", FORMMILL_API_TOKEN="open sesame")
    with opened_tab(browser, address_of(server)) as tab:
        tab.get_by_label("Token").fill("a guess")
        tab.keyboard.press("Enter")
        expect(tab.get_by_role("alert")).to_be_visible()
        tab.get_by_label("Token").fill("open sesame")
        tab.keyboard.press("Enter")

        expect(tab.get_by_text("No batches yet.")).to_be_visible()
        scans = {f"{MARKUP}.png": scrawled_form(tmp_path / "a.png").read_bytes(), "empty.pdf": b""}
        files = [{"name": name, "mimeType": "", "buffer": content} for name, content in scans.items()]
        tab.locator("input[type=file]").set_input_files(files)
        expect(tab.locator(".numbers")).to_contain_text("0 of 2 pages")
        cluster.start_worker()
        expect(tab.locator(".numbers")).to_contain_text("1 page done1 failed")
        expect(tab.locator(".failures")).to_contain_text("empty.pdf, page 1the file is empty")

        tab.keyboard.press("r")
        expect(tab.locator(".where a")).to_have_text(f"{MARKUP}.png")
        expect(tab.locator(".card canvas")).to_be_visible()
        field_id = tab.locator(".card").get_attribute("data-key").removeprefix("fields.")
        with tab.expect_response("**/corrections"):
            tab.keyboard.type("0042 by hand")
            tab.keyboard.press("Enter")

        tab.get_by_role("link", name="Batches").first.click()
        tab.get_by_text("Export").click()
        with tab.expect_download() as download:
            tab.get_by_text("Fields (CSV)").click()
        with download.value.path().open(encoding="utf-8-sig") as file:
            (row,) = (row for row in csv.DictReader(file) if row["field"] == field_id)
        assert (row["source"], row["value"], row["confidence"]) == (f"{MARKUP}.png", "0042 by hand", "1.0")


def test_on_a_runs_folder_a_drop_and_a_retry_are_done_by_the_server(browser, cluster, tmp_path):
    (tmp_path / "torn.png").write_bytes(write_form(tmp_path / "a.png", 1).read_bytes()[:-40])
    formmill("run", tmp_path / "torn.png", "--out", tmp_path / "out", "--no-read", "--workers", "1", expect=1)
    server = cluster.start("serve", tmp_path / "out", "--port", "0", "--no-read")
    with opened_tab(browser, address_of(server)) as tab:
        tab.get_by_role("button", name="Retry").click()
        expect(tab.get_by_text("1 page queued again.")).to_be_visible()
        tab.evaluate(DROP, ["dropped.png", base64.b64encode((tmp_path / "a.png").read_bytes()).decode()])
        expect(tab.locator(".numbers")).to_contain_text(["1 page done", "0 pages done1 failed"])
        tab.get_by_text("dropped.png").click()
        expect(tab.locator(".facts")).to_contain_text("Cells4")


def test_the_queue_is_worked_by_keyboard_alone(browser, sqlite):
    first = form(field(1, "Name", "Ada"), field(2, "Town", "E1y"), field(3, "Gift", "ticked", kind="checkbox"))
    _, pages = add_done(sqlite, first, form(field(1, MARKUP, MARKUP), field(2, "Note", "x")), misread_order())
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/review") as tab:
        answer(tab, "Name")
        answer(tab, "Town", "wrong", "Escape")
        answer(tab, "Town", "Elly")
        answer(tab, "Gift", " ")
        answer(tab, MARKUP, key="ArrowUp")  # back into the page before
        answer(tab, "Gift", key="ArrowUp")
        answer(tab, "Town", "Ely")
        answer(tab, MARKUP)
        answer(tab, "Note", key="Tab")

        answer(tab, "Quantity of line 1", "three")
        expect(tab.get_by_role("alert")).to_contain_text("must be a figure")
        answer(tab, "Quantity of line 1", "3")

        answer(tab, "Note", key="Backspace")  # what was skipped comes round again
        tab.keyboard.press("Enter")
        expect(tab.get_by_text("Nothing to check")).to_be_visible()
    assert [values(sqlite, page) for page in pages] == [["Ada", "Ely", "unticked"], [MARKUP, ""], ["3"]]
    assert load_corrected(sqlite, pages[2]).result.order.status == "passed"


def test_an_order_that_the_customer_got_wrong_stays_flagged_and_leaves_the_queue(browser, sqlite):
    _, (page,) = add_done(sqlite, misread_order())
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/review") as tab:
        for label in ("Quantity of line 1", "Unit price of line 1", "Line total of line 1", "The order"):
            answer(tab, label)
        expect(tab.get_by_text("Nothing to check")).to_be_visible()
    assert load_corrected(sqlite, page).result.order.status == "flagged"


def test_two_operators_never_see_the_same_page(browser, sqlite):
    add_done(sqlite, form(field(1, "Name", "Ada")))
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/review") as first:
        at(first, "Name")
        with opened_tab(browser, f"{address}/#/review") as second:
            expect(second.get_by_text("Other operators have the last 1 value.")).to_be_visible()
            first.keyboard.press("Escape")
            first.keyboard.press("b")
            at(second, "Name")


def test_nothing_typed_is_lost_when_a_save_fails_or_the_page_is_taken(browser, sqlite):
    _, pages = add_done(sqlite, form(field(1, "Name", "Ada"), field(2, "Town", "E1y")), form(field(1, "Note", "x")))
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/review") as tab:
        tab.route("**/corrections", lambda route: route.abort(), times=1)
        answer(tab, "Name", "Ida")
        expect(tab.get_by_text("“Ida” was not saved")).to_be_visible()
        answer(tab, "Town", "Ely")
        expect(tab.get_by_role("alert")).to_have_text("Not saved. The server cannot be reached.")
        answer(tab, "Name")

        at(tab, "Note")
        # As after a long sleep of the operator's machine. In one step, or the tab's look-ahead could claim it between.
        with sqlite.begin() as connection:
            connection.exec_driver_sql("UPDATE reviews SET claim = 'another' WHERE page_id = ?", (pages[1],))
        answer(tab, "Note", "y")
        expect(tab.get_by_text("That page has gone to another operator")).to_be_visible()
    assert [values(sqlite, page) for page in pages] == [["Ida", "Ely"], ["x"]]


def test_a_missed_line_is_typed_in_value_after_value(browser, sqlite):
    _, (page,) = add_done(sqlite, misread_order())
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/review") as tab:
        for part in ("Quantity", "Unit price", "Line total"):
            answer(tab, f"{part} of line 1", key="ArrowDown")
        for part, typed in (("Reference", "B2"), ("Description", "Twine"), ("Quantity", "2")):
            answer(tab, f"{part} of line 2", typed)
        at(tab, "Unit price of line 2")
    assert [value.text for value in load_corrected(sqlite, page).result.order.lines[1].values()] == ["B2", "Twine", "2"]


def test_any_value_can_be_typed_over_in_the_page_viewer(browser, sqlite):
    batch_id, (page,) = add_done(sqlite, form(field(1, "Town", "E1y", confidence=0.99)))
    with serving(sqlite) as address, opened_tab(browser, f"{address}/#/batches/{batch_id}") as tab:
        tab.get_by_label("Town").fill("Ely")
        tab.keyboard.press("Enter")
        expect(tab.locator(".field .tag")).to_have_text("was E1y")
    assert values(sqlite, page) == ["Ely"]
