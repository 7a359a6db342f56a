import pypdfium2
import pytest
from PIL import Image, ImageFilter
from support.commands import formmill, read_results
from support.pages import small_form


def test_printed_separators_split_a_stack_and_blank_backs_are_marked(tmp_path):
    formmill("separator", "--out", tmp_path / "separator.pdf", "--paper", "letter")
    with pypdfium2.PdfDocument(tmp_path / "separator.pdf") as document:
        (printed,) = document
        assert printed.get_size() == pytest.approx((612, 792), abs=0.5)
        worn = printed.render(scale=150 / 72).to_pil().convert("L").filter(ImageFilter.GaussianBlur(1))
    sheets = [small_form(1), worn.rotate(183, fillcolor=255), Image.new("L", (600, 400), 245), small_form(2)]
    (tmp_path / "stack").mkdir()
    for number, sheet in enumerate(sheets):
        sheet.copy().save(tmp_path / "stack" / f"{number}.png", dpi=(150, 150) if number == 1 else (300, 300))
    formmill("run", tmp_path / "stack", "--out", tmp_path / "out", "--no-read", "--workers", "1")
    found = [(line["document"], line["separator"], line["blank"]) for line in read_results(tmp_path / "out")]
    assert found == [(1, False, False), (2, True, False), (2, False, True), (2, False, False)]
