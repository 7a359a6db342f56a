import numpy as np
import pytest
from support.ideal import classified

from formmill.models.cell import Cell, Layout
from formmill.models.geometry import outline, px
from formmill.models.grouping import Grouping
from formmill.models.page import Page
from formmill.orchestrator.samples import Sheet, Stamp, true_grouping, true_layout, true_page
from formmill.workers.classes import classify
from formmill.workers.classes.components import find_components
from formmill.workers.classes.text_lines import find_lines
from formmill.workers.classes.vote import Kind, Votes, shares
from formmill.workers.classes.whole_cell import cell_boxes, cell_features, cell_places
from formmill.workers.pieces import find_pieces


def one_cell(tint=None):
    sheet = Sheet(60, 50, seed=3)
    return sheet, sheet.box((5, 5, 55, 45), tint=tint)


@pytest.mark.parametrize(
    ("text", "turn", "expected"),
    [
        ("-1 250,00", 0, "digits"),
        ("Net amount", 0, "text"),
        ("Paid to", 0, "text"),
        ("TOTAL (II)", 0, "capitals"),
        ("AB", 0, "capitals"),
        ("N4471", 0, "capitals"),
        ("Fixed assets", 90, "vertical_text"),
        ("Fixed assets", 270, "vertical_text"),
        ("STOCKS", 90, "vertical_capitals"),
        ("LIABILITIES", 270, "vertical_capitals"),
    ],
)
@pytest.mark.parametrize("font", ["Helvetica", "Times-Roman"])
def test_print(text, turn, expected, font):
    sheet, cell = one_cell()
    sheet.print(text, cell, font=font, turn=turn)
    found = classified(sheet)
    assert found.cells[1].kind == expected
    assert [(phrase.turn, phrase.handwritten < 0.5) for phrase in found.phrases] == [(turn, True)]


@pytest.mark.parametrize(("text", "expected"), [("4735", "digits"), ("garden", "text"), ("MARKET", "capitals")])
def test_handwriting(text, expected):
    sheet, cell = one_cell()
    sheet.write(text, cell, 5)
    found = classified(sheet)
    assert found.cells[1].kind == expected
    assert [phrase.handwritten > 0.5 for phrase in found.phrases] == [True]


@pytest.mark.parametrize(
    ("tint", "expected"), [(None, "empty"), (250, "empty"), (215, "grey"), (140, "grey"), (0, "black")]
)
def test_cells_without_text(tint, expected):
    verdict = classified(one_cell(tint)[0]).cells[1]
    assert verdict.kind == expected
    assert verdict.confidence > 0.9


def test_inverse_video_is_black_and_print_on_a_tint_is_not_grey():
    black, cell = one_cell(0)
    black.print("Amount", cell, tone=255)
    grey, cell = one_cell(200)
    grey.print("Amount", cell)
    assert [classified(sheet).cells[1].kind for sheet in (black, grey)] == ["black", "text"]


def test_two_turned_lines_close_together_stay_two_lines_in_reading_order():
    sheet, cell = one_cell()
    sheet.print("IMMOBILISATIONS", cell, 8, turn=90, shift=(-1.4, 0))
    sheet.print("FINANCIERES", cell, 8, turn=90, shift=(1.4, 0))
    found = classified(sheet)
    assert found.cells[1].kind == "vertical_capitals"
    assert [phrase.box for phrase in found.phrases] == [pytest.approx(entry.box, abs=3) for entry in sheet.entries]


def test_figures_above_each_other_are_not_turned_text():
    sheet, cell = one_cell()
    for row, digit in enumerate("274593"):
        sheet.print(digit, (20, 12 + 3.4 * row), owner=cell)
    assert classified(sheet).cells[1].kind == "digits"


def test_dust_and_the_stub_of_a_rule_leave_a_cell_empty():
    sheet, cell = one_cell()
    for place in ((12, 14), (30, 33), (44, 20)):
        sheet.put(Stamp(np.full((4, 4), 255, np.uint8), 4), place, owner=cell)
    sheet.put(Stamp(np.full((40, 3), 255, np.uint8), 40), (5.1, 30), owner=cell)
    found = classified(sheet)
    assert (found.cells[1].kind, found.phrases) == ("empty", ())


def test_the_twelve_features_of_three_bars_and_a_speck():
    mask = np.zeros((100, 200), bool)
    mask[30:60, 20:30] = mask[30:60, 40:50] = mask[45:60, 70:80] = mask[90, 150] = True
    ink = find_pieces(mask)
    grouping, layout = (
        Grouping(ink, np.ones(4, np.uint16)),
        Layout(cells=(Cell(id=1, polygon=outline((0, 0, 200, 100))),)),
    )
    components = find_components(ink, find_lines(ink.boxes, grouping.owners), np.zeros(4, int))
    page = Page(np.full((100, 200), 255, np.uint8), np.full((25, 50), 255, np.uint8))
    (row,) = cell_features(page, cell_boxes(layout), cell_places(layout, grouping), components, np.ones(3, bool))
    components_, turned, lines, heights, widths, gaps, segments, density, cell_density, height, deleted, ratio = row[
        :12
    ]
    assert np.expm1([components_, lines, deleted]) == pytest.approx([3, 1, 1])
    assert [turned, heights, widths, gaps, segments, density, ratio] == [0, 2, 1, 2, 1, 1, 0.25]
    assert (cell_density / 3) ** 2 == pytest.approx(751 / 20000)
    assert np.expm1(height) * px(100) / 100 == pytest.approx(25, rel=1e-3)


def test_the_vote_follows_what_a_class_may_hold():
    def winner(*kinds):
        votes = Votes(np.eye(len(Kind))[list(kinds)], np.full(len(kinds), -9.0))
        return ("digits", "text", "capitals")[shares(votes.evidence, np.zeros(len(kinds), int), 1).argmax()]

    assert winner(Kind.DIGIT, Kind.MARK, Kind.DIGIT) == "digits"
    assert winner(Kind.UPPER, Kind.DIGIT, Kind.DIGIT, Kind.DIGIT) == "capitals"
    assert winner(Kind.UPPER, Kind.LOWER) == "text"
    assert winner(Kind.CASELESS, Kind.DIGIT, Kind.CASELESS) == "text"
    assert winner(*[Kind.UPPER] * 30, Kind.LOWER) == "capitals"


@pytest.mark.parametrize("seed", range(12))
def test_any_ink_is_classified_and_no_piece_is_in_two_phrases(seed):
    rng = np.random.default_rng(seed)
    shape = [(1, 2), (40, 3), (150, 200)][seed % 3]
    grain = 1 + seed // 3 * 4
    mask = np.kron(rng.random(shape) < rng.choice([0, 0.1, 0.3, 1]), np.ones((grain, grain), bool))[:400, :400]
    ink = find_pieces(mask)
    layout = Layout(cells=(Cell(id=7, polygon=outline((-5, -5, 90, 60))),))
    page = Page(np.where(mask, 0, 255).astype(np.uint8), np.full((1, 1), 255, np.uint8))
    found = classify(page, (), layout, Grouping(ink, rng.choice(np.uint16([0, 7]), len(ink))))
    pieces = [piece for phrase in found.phrases for piece in phrase.pieces]
    assert len(pieces) == len(set(pieces))
    assert list(found.cells) == [7]
    assert 0 < found.cells[7].confidence <= 1


def test_the_same_ink_gives_the_same_classification():
    sheet, cell = one_cell()
    sheet.write("B 52", cell)
    values = true_page(sheet), (), true_layout(sheet), true_grouping(sheet)
    assert classify(*values) == classify(*values)
