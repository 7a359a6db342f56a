"""Check boxes and bubbles on sheets that go through a scanner and all the stages before this one."""

import cv2
import numpy as np
import pytest
from support.ideal import fields_of, pairs

from formmill.models.classes import TickBox
from formmill.models.geometry import MM
from formmill.models.options import Options
from formmill.models.page import Page
from formmill.orchestrator.samples import Sheet, Stamp, scan
from formmill.workers.graph import run_stages
from formmill.workers.labels.marks import judge_mark


def drawn(*rows):
    """A box of 30 pixels with an outline of 3, each character of the rows being 3 by 3 pixels of its inside."""
    inside = np.kron([[mark == "#" for mark in row] for row in rows], np.ones((3, 3), bool))
    ink = np.pad(np.pad(inside, 3, constant_values=True), 10)
    return Page(np.where(ink, 0, 255).astype(np.uint8), np.full((13, 13), 255, np.uint8))


@pytest.mark.parametrize(
    ("rows", "value", "sure"),
    [
        (["........"] * 8, "unticked", True),
        (["#######."] + ["#......."] * 6 + ["........"], "unticked", False),  # a stroke that only grazes it
        (["." * n + "#" + "." * (7 - n) for n in range(8)], "ticked", True),
        (["........"] * 3 + ["...##..."] * 2 + ["........"] * 3, "unticked", False),  # the pen only rested
        (["########"] * 8, "ticked", False),
        (["....#..."] * 8, "unticked", True),  # the printed wall of a double box
        ([".#.#.#.#"] * 8, "ticked", False),
    ],
)
def test_marks(rows, value, sure):
    mark = judge_mark(drawn(*rows), TickBox(box=(10, 10, 40, 40), round=False))
    assert (mark.text, mark.confidence >= 0.9) == (value, sure)


@pytest.mark.parametrize(("bubble", "size"), [(False, 4), (False, 2.8), (True, 4), (True, 3)])
def test_scanned_boxes_and_bubbles(bubble, size):
    sheet = Sheet(90, 60, seed=4)
    sheet.print("How would you like to pay?", (8, 10), 12)
    marks = {
        "Cash": None,
        "Cheque": ("✓", 1.5),
        "Card": None,
        "Transfer": ("✗", 0.9),
        "Voucher": None,
        "Later": ("●", 1.3),
    }
    for number, (label, mark) in enumerate(marks.items()):
        slot = sheet.check_box((8 + 38 * (number % 2), 18 + 11 * (number // 2)), label, size, bubble)
        if mark:
            sheet.tick(slot, *mark)
    fields = run_stages(scan(sheet, skew=0.8).scan, Options())[0]["fields"]
    assert [(field.label, field.kind, field.value) for field in fields] == [
        (label, "checkbox", "ticked" if mark else "unticked") for label, mark in marks.items()
    ]
    assert [field.confidence >= 0.9 for field in fields] == [True] * 5 + [False]


def test_writing_that_strays_through_a_box_makes_it_doubtful():
    sheet = Sheet(90, 30, seed=1)
    sheet.check_box((30, 10), "Urgent")
    sheet.write("WMW", (24, 14.5), 7)
    (box,) = [field for field in fields_of(sheet) if field.kind == "checkbox"]
    assert box.confidence < 0.9


def test_a_long_tick_does_not_tick_the_box_that_it_runs_on_through():
    sheet = Sheet(60, 30, seed=1)
    upper, lower = sheet.check_box((10, 10), "Urgent"), sheet.check_box((10, 16), "Later")
    stroke = np.zeros((150, 40), np.uint8)
    cv2.polylines(stroke, [np.array([(3, 125), (14, 145), (34, 3)])], False, 255, 4)
    sheet.put(Stamp(stroke, 150), (upper.left + 0.3, lower.bottom - 0.3), owner=lower)
    found = [(field.label, field.value, field.confidence >= 0.9) for field in fields_of(sheet)]
    assert found == [("Urgent", "unticked", False), ("Later", "ticked", True)]


def test_captions_to_the_left():
    sheet = Sheet(80, 20)
    for caption, left in (("Yes", 5), ("No", 24)):
        sheet.print(caption, (left, 11))
        slot = sheet.check_box((left + 7, 7.5))
    sheet.tick(slot)
    assert pairs(sheet) == [("Yes", "unticked"), ("No", "ticked")]


def test_a_grid_of_boxes_takes_its_rows_captions_and_its_columns_headings():
    sheet = Sheet(90, 35)
    for heading, x in (("Good", 45), ("Poor", 65)):
        sheet.print(heading, (x + 2, 9), align="centre")
    for caption, y, ticked in (("Packing", 12, 45), ("Speed", 20, 65)):
        sheet.print(caption, (5, y + 3.2))
        slots = {x: sheet.check_box((x, y)) for x in (45, 65)}
        sheet.tick(slots[ticked], "✗", 0.8)
    assert pairs(sheet) == [
        ("Packing / Good", "ticked"),
        ("Packing / Poor", "unticked"),
        ("Speed / Good", "unticked"),
        ("Speed / Poor", "ticked"),
    ]


def test_a_scale_between_two_poles():
    sheet = Sheet(90, 20)
    sheet.print("never", (5, 11))
    sheet.tick([sheet.check_box((18 + 8 * n, 7.5)) for n in range(3)][1], "✗", 0.8)
    sheet.print("daily", (42, 11))
    assert pairs(sheet) == [
        (f"never – daily / {n}", value) for n, value in enumerate(("unticked", "ticked", "unticked"), 1)
    ]


def test_an_o_in_widely_spaced_capitals_is_no_bubble_though_the_page_has_bubbles():
    sheet = Sheet(90, 40)
    left = 8
    for letter in "DELIVERY FORMS":
        if letter == "O":  # a geometric face's is a true circle
            sheet.arc((left + 1.8, 10.3), 1.6, width=0.35)
            left += 4.8
        else:
            left = left + 3 if letter == " " else sheet.print(letter, (left, 12), 14).box[2] / MM + 1.2
    for number, label in enumerate(["Post", "Courier"]):
        sheet.check_box((8 + 35 * number, 22), label, 3.5, bubble=True)
    fields = run_stages(scan(sheet).scan, Options())[0]["fields"]
    assert [field.label for field in fields if field.kind == "checkbox"] == ["Post", "Courier"]


def test_the_letter_o_and_a_written_zero_are_no_bubbles():
    sheet = Sheet(90, 30)
    sheet.print("Blood group O or A", (5, 10), 12)
    sheet.write("0", (5, 24), 5)
    assert [field for field in fields_of(sheet) if field.kind == "checkbox"] == []
