"""The drawing kit's truth is true."""

import numpy as np
import pytest
from PIL import Image

from formmill.models.geometry import px
from formmill.orchestrator.samples import Hand, Sheet, order_form, scan, true_grouping, true_owners, write_samples
from formmill.orchestrator.samples.alphabet import STROKES
from formmill.workers.pieces import find_pieces


def test_merged_cell_has_no_rule_through_it():
    sheet = Sheet(50, 40)
    rows = sheet.table((5, 5), [20, 20], [10, 10], merged=[(0, 0, 1, 2)])
    assert [slot.area for slot in sheet.cells] == [(5, 5, 45, 15), (5, 15, 25, 25), (25, 15, 45, 25)]
    assert rows[0][0] is rows[0][1]
    assert len(find_pieces(sheet.image == 255)) == 3 + 1  # the cells, and the paper around them


@pytest.mark.parametrize(
    ("style", "pieces", "tone"), [("solid", 1, 0), ("double", 2, 0), ("dashed", 12, 0), ("pale", 1, 200)]
)
def test_styles_of_rule(style, pieces, tone):
    sheet = Sheet(40, 10)
    sheet.rule((4, 5), (36, 5), style)
    assert (len(find_pieces(sheet.ruled)), sheet.image.min()) == (pieces, tone)
    assert np.array_equal(sheet.ruled, sheet.image < 255)


def test_entries_pixels_are_the_ink_on_the_sheet():
    sheet = Sheet(60, 30, hand=Hand(tone=0))
    slot = sheet.cell((5, 5, 55, 15))
    written, printed = sheet.write("Zoë 12", slot), sheet.print("off the edge", (50, 25))
    assert np.array_equal(sheet.image < 128, written.mask(sheet.image.shape) | printed.mask(sheet.image.shape))
    assert (written.cell, printed.cell) == (slot.id, 0)
    grouping = true_grouping(sheet)
    assert np.array_equal(grouping.ink.paint(grouping.owners), true_owners(sheet))


@pytest.mark.parametrize("turn", [90, 180, 270])
def test_turn_is_the_clockwise_one_that_sets_it_upright(turn):
    sheet = Sheet(40, 30)
    upright, turned = sheet.print("Fig", (5, 10)), sheet.print("Fig", (20, 10), turn=turn)
    assert np.array_equal(np.rot90(turned.pixels, -turn // 90), upright.pixels)
    assert np.array_equal(np.rot90(scan(sheet, turn=turn, blur=0, noise=0, paper=255).grey, -turn // 90), sheet.image)


def test_every_character_can_be_written_and_an_unknown_one_is_refused():
    rng = np.random.default_rng(0)
    assert all(Hand.random(seed).write(character, 4, rng).cover.max() > 200 for character in STROKES for seed in (0, 1))
    with pytest.raises(ValueError, match="no '字'"):
        Hand().write("字", 4, rng)
    assert Hand(glyphs={"字": [np.full((9, 9), 255, np.uint8)]}).write("字", 4, rng).cover.shape == (px(4), px(4))


@pytest.mark.parametrize("damage", [Sheet.fold, Sheet.rub])
def test_damage_takes_the_corner_out_of_the_truth(damage):
    sheet = Sheet(80, 60)
    sheet.box((10, 10, 70, 50))
    entry = sheet.print("x", (67, 49))
    damage(sheet, (70, 50))
    assert sheet.corners == [(70, 50)]
    assert not sheet.ruled[px(46) :, px(66) :].any()
    assert not entry.pixels.any()
    assert sheet.ruled[px(10), px(10)]


def test_scan_knows_where_a_place_went():
    sheet = Sheet(60, 40)
    sheet.tint((19, 9, 21, 11), 0)
    scanned = scan(sheet, skew=4, dpi=200, bend=1, turn=90, margin=3)
    assert np.argwhere(scanned.grey < 128).mean(axis=0)[::-1] == pytest.approx(scanned.locate((20, 10)), abs=1)


def test_order_form_has_five_regions_and_adds_up():
    form = order_form(1)
    assert set(form.sheet.regions) == {"customer_address", "return_address", "items", "amounts", "payment"}
    written = [entry.text for entry in form.sheet.entries if entry.handwritten]
    lines = np.array(written[5:30]).reshape(5, 5)[:, 2:].astype(float)
    subtotal, postage, total = map(float, written[30:33])
    assert lines[:, 0] * lines[:, 1] == pytest.approx(lines[:, 2])
    assert (lines[:, 2].sum(), subtotal + postage, total) == pytest.approx((subtotal, total, float(form.total)))


def test_samples_are_the_same_every_time_and_tagged(tmp_path):
    first, second = write_samples(tmp_path / "a"), write_samples(tmp_path / "b")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    for path in first:
        with Image.open(path) as image:
            assert round(float(image.info["dpi"][0])) == 300
