"""report.html, opened from disk in Chromium."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from support.reviews import field, form, misread_order, pictures
from support.web import launched_chromium, opened_tab

from formmill.models.result import PageResult
from formmill.orchestrator.report import write_report
from formmill.workers.assemble import Outcome

MARKUP = "</script><img src=x onerror=alert(1)>{{ 1 }}"


def done(result, source):
    return Outcome(result.model_copy(update={"source": source}), pictures(), np.eye(3))


def failed(source):
    return Outcome(PageResult(source=source, status="failed", error=f"cannot read {MARKUP}"), {}, np.eye(3))


@pytest.fixture(scope="module")
def browser():
    with launched_chromium() as launched:
        yield launched


def colour_at(tab, x, y):
    """The red, green and blue that the viewer shows at a pixel of the page. The page is 600 x 400, and fitted."""
    shown = Image.open(BytesIO(tab.locator(".stage canvas").screenshot())).convert("RGB")
    zoom = shown.width / 618
    return shown.getpixel((shown.width / 2 + (x - 300) * zoom, shown.height / 2 + (y - 200) * zoom))


def test_values_stand_beside_their_ink_with_doubts_flags_and_layers(browser, tmp_path):
    fields = form(field(1, "Name", "Ada", 0.99), field(3, MARKUP, MARKUP))
    report = write_report([done(fields, "a.png"), done(misread_order(), "b.png"), failed("<b>.png")], tmp_path)
    with opened_tab(browser, report.as_uri()) as tab:
        expect(tab.locator(".row .file")).to_have_text(["a.png", "b.png", "<b>.png"])
        expect(tab.locator(".field .value")).to_have_text(["Ada", MARKUP])
        expect(tab.locator(".field.doubtful .name")).to_have_text([MARKUP])
        expect(tab.locator(".field canvas")).to_have_count(2)
        assert tab.evaluate(
            "browser.details.sheet.result.fields.map((one) => browser.details.sheet.inkOf(one).width)"
        ) == [28, 68]

        assert max(colour_at(tab, 130, 175)) < 60
        tab.keyboard.press("5")
        assert colour_at(tab, 130, 175) == (162, 28, 175)  # the ink of cell 3
        tab.get_by_role("button", name="Restored strokes").click()
        assert colour_at(tab, 110, 75) == (255, 23, 68)

        tab.keyboard.press("ArrowDown")
        expect(tab.locator(".verdict")).to_contain_text("Line 1: 8 × 4.50 is 36.00, not 13.50.")
        tab.get_by_role("button", name="Failed").click()
        expect(tab.locator(".viewer-message")).to_have_text(f"cannot read {MARKUP}")


def test_a_long_report_loads_only_what_is_in_sight(browser, tmp_path):
    pages = [*(failed(f"{number}.png") for number in range(999)), done(form(field(1, "Name", "Ada")), "last.png")]
    with opened_tab(browser, write_report(iter(pages), tmp_path).as_uri()) as tab:
        expect(tab.locator(".row.selected")).to_contain_text("0.png")
        loaded = []
        tab.on("request", lambda request: loaded.append(request.url.rpartition("/")[2]))
        tab.keyboard.press("End")
        expect(tab.locator(".field .value")).to_have_text("Ada")
        expect(tab.locator(".row.selected")).to_contain_text("last.png")
        assert tab.locator(".row").count() < 40
        assert loaded == ["1000.js", "1000.jpg"]


def test_a_shorter_report_leaves_no_scan_of_the_one_before(tmp_path):
    write_report([done(form(), "a.png")] * 3, tmp_path)
    write_report([failed("a.png")], tmp_path)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["1.js", "report", "report.html"]
