"""Scans that are small enough to pass through every stage in a few hundredths of a second."""

from functools import cache

from PIL import Image
from support.faults import LEAST_WIDTH_MM, WIDTH_STEP_MM

from formmill.orchestrator.samples import Sheet, scan


@cache
def small_form(number):
    """A table of four cells at 300 dpi. Each number has its own width and entries, so no two results are alike."""
    sheet = Sheet(LEAST_WIDTH_MM + WIDTH_STEP_MM * number, 40, seed=number)
    (item, quantity), (name, amount) = sheet.table((6, 8), widths=[24, 24], heights=[12, 12])
    sheet.print("Item", item)
    sheet.print("Quantity", quantity)
    sheet.print("Candles", name)
    sheet.write(str(120 + number), amount)
    return Image.fromarray(scan(sheet, noise=0).grey)


def write_form(path, *numbers):
    """A file with these forms as its pages, in the format that its extension names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    first, *others = (small_form(number).copy() for number in numbers)
    first.save(path, dpi=(300, 300), **({"save_all": True, "append_images": others} if others else {}))
    return path
