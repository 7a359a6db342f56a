"""The whole stage on drawn forms, each kind of trouble in several hands."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from formmill.models.geometry import px
from formmill.orchestrator.samples import Sheet, order_form, true_layout, true_owners, true_ruling, true_writing
from formmill.orchestrator.samples.forms import membership_form, stock_sheet
from formmill.workers.fields import group_ink
from formmill.workers.pieces import find_pieces


@pytest.fixture(params=range(4))
def sheet(request):
    return Sheet(120, 60, seed=request.param)


def table(sheet):
    return sheet.table((15, 15), [40, 40], [9, 9, 9])


def owners(sheet, ruling=None):
    grouping = group_ink(ruling or true_ruling(sheet), true_layout(sheet))
    return grouping.ink.paint(grouping.owners)


def misplaced(sheet, allowed=0.0):
    """The entries with more than this share of their ink in the wrong hands."""
    wrong = owners(sheet) != true_owners(sheet)
    return [entry.text for entry in sheet.entries if wrong[entry.mask(wrong.shape)].mean() > allowed]


def test_entry_that_runs_into_the_next_cell(sheet):
    sheet.write("40582736", table(sheet)[1][0], align="right", shift=(9, 0))
    assert misplaced(sheet) == []


def test_entry_that_runs_into_a_filled_cell(sheet):
    rows = table(sheet)
    sheet.write("40582736", rows[1][0], align="right", shift=(8, 0))
    sheet.write("1250", rows[1][1], align="right")
    assert misplaced(sheet) == []


def test_entry_that_runs_off_the_form(sheet):
    sheet.write("Springfield Road", table(sheet)[1][1], align="right", shift=(10, 0))
    assert misplaced(sheet) == []


@pytest.mark.parametrize("rise", [-7, 7])
def test_entry_that_drifts_out_of_its_row(sheet, rise):
    sheet.write("583920467", table(sheet)[1][0], shift=(0, -rise / 5), rise=rise)
    assert misplaced(sheet) == []


def test_entry_wholly_outside_its_box(sheet):
    rows = table(sheet)
    sheet.caption("Telephone", rows[2][1])
    # Very even handprint outside the form passes for a heading, so this writer is an unsteady one.
    sheet.write("5550142", rows[2][1], shift=(3, 8), hand=replace(sheet.hand, pen=0.35, wobble=1.5))
    assert misplaced(sheet) == []


def test_decimal_point_below_the_rule_stays_with_its_figures(sheet):
    sheet.write("128.50", table(sheet)[0][0], shift=(4, 3.5))
    assert misplaced(sheet) == []


def test_caption_keeps_to_its_cell_under_a_low_entry(sheet):
    rows = table(sheet)
    sheet.write("ANYTOWN", rows[0][0], shift=(0, 2.9))
    sheet.caption("Postcode and country", rows[1][0])
    assert misplaced(sheet, allowed=0.02) == []


def test_neighbouring_entries_close_to_their_rule_stay_apart(sheet):
    rows = table(sheet)
    sheet.write("4821", rows[1][0], align="right", shift=(0.3, 0))
    sheet.write("903657", rows[1][1])
    assert misplaced(sheet) == []


def test_cents_in_a_column_of_their_own(sheet):
    for units, cents in sheet.table((15, 15), [25, 10], [9, 9, 9]):
        sheet.write("128", units, align="right")
        sheet.write("50", cents, align="centre")
    assert misplaced(sheet) == []


def test_entries_of_two_rows_that_touch_are_cut_apart(sheet):
    rows = table(sheet)
    sheet.write("48215", rows[0][0], 4.5, shift=(0, 2.3))
    sheet.write("90367", rows[1][0], 4.5, shift=(0, -2.3))
    assert np.ptp(find_pieces(true_writing(sheet)).boxes[:, 1::2], axis=1).max() > 90  # some are two figures high
    wrong_rows = np.nonzero(owners(sheet) != true_owners(sheet))[0]
    assert (abs(wrong_rows - px(rows[0][0].bottom)) < px(1)).all()  # only where their strokes run together


@pytest.mark.parametrize("mark", ["✓", "✗"])
def test_tick_that_overruns_a_check_box_inside_a_cell(sheet, mark):
    sheet.box((10, 10, 110, 40))
    sheet.check_box((20, 22), "No")
    sheet.tick(sheet.check_box((50, 22), "Yes"), mark, 1.6)
    assert misplaced(sheet, allowed=0.03) == []


@pytest.mark.parametrize("teeth", [None, 2])
def test_each_character_of_a_comb_keeps_its_own_box(sheet, teeth):
    sheet.write_comb("4058 2736", sheet.comb((15, 20), 10, pitch=5, teeth=teeth), shift=(1, 1.5))
    assert misplaced(sheet) == []


def test_print_around_the_form_is_nobodys(sheet):
    rows = table(sheet)
    sheet.print("Order details", (15, 14), 16, "Helvetica-Bold")
    sheet.print("Please write clearly, in capitals.", (15, 45.2), 8)
    sheet.print("(see note 2)", (96, 30), 9)
    sheet.write("2736", rows[1][1], align="right", shift=(1, 0))
    sheet.write("40582", rows[2][0], shift=(0, 2))
    assert misplaced(sheet) == []


def test_edges_of_a_fold_are_nobodys(sheet):
    rows = sheet.table((10, 10), [50, 50], [20, 20])
    entry = sheet.write("40582", rows[1][1])
    sheet.fold((110, 50), depth=8, edge=0)
    ink = (sheet.image < 128) & ~sheet.ruled | true_writing(sheet)
    found = owners(sheet, replace(true_ruling(sheet), writing=find_pieces(ink)))
    written = entry.mask(ink.shape)
    edges = ink & ~cv2.dilate(written.view(np.uint8), np.ones((5, 5), np.uint8)).view(bool)
    assert edges.sum() > 1000
    assert (set(found[edges].tolist()), set(found[written].tolist())) == ({0}, {rows[1][1].id})


@pytest.mark.parametrize("draw", [membership_form, stock_sheet, lambda seed: order_form(seed).sheet])
def test_sample_forms(draw):
    assert misplaced(draw(1), allowed=0.1) == []
