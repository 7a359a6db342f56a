"""Every way of drawing a table or a box gives its cells, and nothing else gives any."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from support.structure import structure

from formmill.models.geometry import MM, px
from formmill.models.rule import Rule
from formmill.orchestrator.samples import Sheet, true_ruling
from formmill.workers.corners import find_layout

WIDTHS, HEIGHTS = [24, 20, 28, 18], [9, 8, 8, 10, 8]


def table(**settings):
    sheet = Sheet(110, 65, seed=3)
    rows = sheet.table((10, 11), WIDTHS, settings.pop("heights", HEIGHTS), **settings)
    sheet.print("Item list", rows[0][0], 9)
    sheet.write("1250", rows[-1][2], shift=(0, 2.5))
    return sheet


@pytest.mark.parametrize("bitonal", [False, True])
@pytest.mark.parametrize(
    ("style", "reported"),
    [
        ("solid", "solid"),
        ("dashed", "dashed"),
        ("dotted", "dashed"),
        ("double", "double"),
        ("thick", "solid"),
    ],
)
def test_a_table_has_twenty_cells_in_every_style(style, reported, bitonal):
    sheet = table(style=style)
    found = structure(sheet, bitonal=bitonal)
    found.assert_cells(sheet.cells)
    assert [rule.style for rule in found.ruling.rules] == [reported] * 11
    assert found.layout.corners == ()
    assert [(t.rows, t.columns) for t in found.layout.tables] == [(5, 4)]


@pytest.mark.parametrize(("skew", "dpi"), [(0, 300), (-2.5, 200), (4, 400)])
@pytest.mark.parametrize("style", ["dashed", "dotted", "double"])
def test_styles_at_other_skews_and_resolutions(style, skew, dpi):
    sheet = table(style=style)
    structure(sheet, skew=skew, dpi=dpi).assert_cells(sheet.cells)


@pytest.mark.parametrize(
    "settings",
    [
        {"style": "hairline"},
        {"style": "pale"},
        {"style": "thick", "uprights": "hairline"},
        {"style": "solid", "uprights": "dotted"},
        {"style": "double", "uprights": "solid"},
        {"heights": [9]},
        {"open_sides": True},
    ],
    ids=str,
)
def test_other_tables(settings):
    sheet = table(**settings)
    found = structure(sheet)
    found.assert_cells(sheet.cells)
    assert found.layout.corners == ()


@pytest.mark.parametrize("screen", [None, 60])
def test_cells_marked_only_by_tints(screen):
    sheet = Sheet(110, 65)
    for r, row in enumerate(sheet.table((10, 11), WIDTHS, HEIGHTS, "none")):
        for c, slot in enumerate(row):
            if (r + c) % 2 == 0:
                sheet.tint(slot.area, 200, screen)
    found = structure(sheet)
    found.assert_cells(sheet.cells, within=1)
    assert {rule.style for rule in found.ruling.rules} == {"edge"}


def test_cells_of_two_tints():
    sheet = Sheet(110, 65)
    for r, row in enumerate(sheet.table((10, 11), WIDTHS, HEIGHTS, "none")):
        for c, slot in enumerate(row):
            sheet.tint(slot.area, 175 if (r + c) % 2 else 220)
    structure(sheet).assert_cells(sheet.cells, within=1)


def test_tinted_cells_parted_by_white_gutters():
    sheet = Sheet(110, 65)
    for row in sheet.table((10, 11), WIDTHS, HEIGHTS, "none"):
        for slot in row:
            sheet.tint(np.add(slot.area, (0.5, 0.5, -0.5, -0.5)), 205)
    structure(sheet).assert_cells(sheet.cells, within=1.1)


def test_a_black_area_is_a_cell():
    sheet = Sheet(80, 40)
    slot = sheet.box((10, 10, 60, 19), "none", tint=0)
    sheet.print("PART ONE", slot, 11, tone=255)
    structure(sheet).assert_cells([slot])


def test_merged_cells_have_their_spans():
    sheet = table(merged=[(0, 0, 1, 3), (2, 3, 3, 1)])
    found = structure(sheet)
    found.assert_cells(sheet.cells)
    (grid,) = found.layout.tables
    spans = [(c.id, c.row, c.column, c.row_span, c.column_span) for c in grid.cells if c.row_span + c.column_span > 2]
    assert (grid.rows, grid.columns, spans) == (5, 4, [(1, 0, 0, 1, 3), (10, 2, 3, 3, 1)])


@pytest.mark.parametrize("teeth", [None, 2, 3.5, 8])
def test_a_comb_has_a_cell_for_each_character(teeth):
    sheet = Sheet(80, 35, seed=2)
    slots = sheet.comb((10, 12), 8, teeth=teeth)
    sheet.write_comb("4071 3", slots)
    found = structure(sheet)
    found.assert_cells(slots)
    assert found.layout.combs == (tuple(range(1, 9)),)
    assert found.layout.corners == found.layout.tables == ()


def test_teeth_inside_a_box_part_it():
    sheet = Sheet(80, 35)
    slots = sheet.comb((10, 12), 6, teeth=2.5)
    sheet.box((10, 12, 46, 20))
    structure(sheet).assert_cells(slots)


@pytest.mark.parametrize(("area", "radius"), [((10, 10, 70, 30), 4), ((10, 10, 60, 18), 2), ((10, 10, 16, 16), 1)])
def test_rounded_corners_are_neither_lost_nor_left_as_ink(area, radius):
    sheet = Sheet(80, 40)
    slot = sheet.box(area, radius=radius)
    found = structure(sheet)
    found.assert_cells([slot])
    assert found.layout.corners == ()
    assert not found.writing.any()


@pytest.mark.parametrize("place", [(40, 10), (70, 20)])
def test_a_box_that_lost_a_piece_of_a_side(place):
    sheet = Sheet(80, 40)
    slot = sheet.box((10, 10, 70, 30))
    sheet.rub(place, 4, corner=False)
    found = structure(sheet)
    found.assert_cells([slot])
    assert found.layout.corners == ()


@pytest.mark.parametrize("size", [3, 4, 5])
@pytest.mark.parametrize("mark", ["✓", "✗"])
def test_a_check_box_with_a_tick_that_overruns_it(mark, size):
    sheet = Sheet(60, 25, seed=size)
    slot = sheet.check_box((10, 10), "Send a catalogue", size)
    sheet.tick(slot, mark, 1.7)
    structure(sheet).assert_cells([slot])


def test_paper_that_has_bent():
    sheet = Sheet(200, 65, seed=3)
    sheet.table((10, 11), [45] * 4, HEIGHTS)
    found = structure(sheet, bend=2.5)
    found.assert_cells(sheet.cells, within=2.6)
    assert [(t.rows, t.columns) for t in found.layout.tables] == [(5, 4)]
    assert not found.writing.any()


def test_a_border_around_a_table_is_no_cell():
    sheet = table()
    cells = list(sheet.cells)
    sheet.box((5, 5, 105, 60))
    structure(sheet).assert_cells(cells)


def test_an_underline_inside_a_box_does_not_part_it():
    sheet = Sheet(80, 40)
    slot = sheet.box((10, 10, 70, 30))
    sheet.rule((11.2, 22), (68.8, 22))
    structure(sheet).assert_cells([slot])


def large_letters(sheet):
    sheet.print("HELLO", (6, 30), 72, "Helvetica-Bold")
    sheet.print("THE FIELD", (6, 52), 48, "Times-Roman")
    sheet.print("DEBIT HILL", (6, 70), 36)


def logo(sheet):
    cv2.circle(sheet.image, (px(35), px(35)), px(16), 0, -1)
    cv2.fillPoly(sheet.image, [np.array([(px(60), px(50)), (px(90), px(50)), (px(75), px(20))])], 0)
    sheet.print("EF", (25, 40), 40, "Helvetica-Bold", tone=255)


def barcode(sheet):
    widths = np.random.default_rng(1).choice([4, 8, 12, 16], 81)
    for left, right in zip(np.cumsum(widths)[::2], np.cumsum(widths)[1::2], strict=False):
        sheet.image[px(20) : px(42), px(12) + left : px(12) + right] = 0


def square_code(sheet):
    modules = np.random.default_rng(1).random((29, 29)) < 0.5
    for corner in (np.s_[:7, :7], np.s_[:7, -7:], np.s_[-7:, :7]):
        modules[corner] = np.pad(np.pad(np.ones((3, 3), bool), 1), 1, constant_values=True)
    sheet.image[200:490, 200:490][np.kron(modules, np.ones((10, 10), bool))] = 0


def photograph(sheet):
    rng = np.random.default_rng(1)
    scene = sum(cv2.resize(rng.normal(0, 45, (n, n)), (700, 550), interpolation=cv2.INTER_CUBIC) for n in (4, 12, 40))
    sheet.image[150:700, 200:900] = (scene + 130).clip(0, 255)


@pytest.mark.parametrize("draw", [large_letters, logo, barcode, square_code, photograph])
def test_pictures_give_no_rules_and_no_cells(draw):
    sheet = Sheet(110, 80)
    draw(sheet)
    found = structure(sheet)
    assert found.ruling.rules == ()
    assert found.layout.cells == ()


def test_a_worn_check_box_is_known_by_its_neighbours():
    sheet = Sheet(70, 40, seed=1)
    slots = [sheet.check_box((10, top), "Bold Order", 3) for top in (8, 16, 24)]
    sheet.tick(slots[2], "✓", 1.6)
    for place in ((10, 25.5), (13, 27), (12, 24)):
        sheet.rub(place, 0.4, corner=False)
    structure(sheet).assert_cells(slots)


def test_letterpress_rules_that_stop_short_of_the_uprights():
    sheet = Sheet(70, 50)
    rows = sheet.table((10, 10), [9] * 5, [7] * 4, "none", uprights="solid")
    for slot in sheet.cells:
        for level in (slot.top, slot.bottom):
            sheet.rule((slot.left + 0.7, level), (slot.right - 0.7, level))
    structure(sheet).assert_cells([slot for row in rows for slot in row])


@pytest.mark.parametrize("points", [7, 8, 9])
def test_letters_in_line_from_row_to_row_are_no_rule(points):
    sheet = Sheet(70, 60)
    for (slot,) in sheet.table((10, 10), [50], [4.2] * 9):
        sheet.print("Provisions, till filling", slot, points)
    structure(sheet).assert_cells(sheet.cells)


def test_print_that_touches_its_rule_has_no_teeth():
    sheet = Sheet(70, 30)
    slot = sheet.box((10, 10, 60, 14))
    sheet.print("REQUISITION IN MINI LIMITS", (11, 13.9), 8)
    structure(sheet).assert_cells([slot])


def test_the_square_loops_of_a_light_face_are_no_check_boxes():
    sheet = Sheet(90, 30)
    left = 8
    for letter in "Ihonoml molnom Ilo":
        if letter == "o":
            sheet.box((left + 0.7, 9, left + 3.3, 12), radius=0.6)
            left += 3.5
        else:
            left = left + 2 if letter == " " else sheet.print(letter, (left + 0.5, 12), 16).box[2] / MM
    box = sheet.check_box((8, 20), "Cash", 3)
    structure(sheet).assert_cells([box])


def test_a_square_character_is_no_check_box():
    sheet = Sheet(30, 25)
    sheet.box((10, 10, 13.6, 13.6))
    for level in (10.9, 11.8, 12.7):
        sheet.rule((10.7, level), (12.9, level), width=0.17)
    structure(sheet).assert_cells([])


@pytest.mark.parametrize("points", [((212, 119), (180, 150)), ((119, 212), (150, 180)), ((200, 100), (100, 100))])
def test_a_stray_rule_may_run_either_way(points):
    sheet = Sheet(40, 40)
    sheet.box((20, 20, 35, 35))
    ruling = true_ruling(sheet)
    layout = find_layout(replace(ruling, rules=(*ruling.rules, Rule(points=points, thickness=3))))
    assert len(layout.cells) == 1
