import cv2
import numpy as np
import pytest

from formmill.models.classes import Classification, Phrase, Verdict
from formmill.models.grouping import Grouping
from formmill.models.ink import Ink
from formmill.models.page import Page
from formmill.models.reading import Reading
from formmill.orchestrator.samples import Sheet, true_grouping, true_page
from formmill.workers.pieces import find_pieces
from formmill.workers.read import read_choices, read_page
from formmill.workers.read.alphabets import UNKNOWN

UNDECIDED = (1 / 3, 1 / 3, 1 / 3)
DIGITS, CAPITALS = (0.98, 0.01, 0.01), (0.01, 0.01, 0.98)


def read_sheet(sheet: Sheet, shares=UNDECIDED) -> Reading:
    """Each entry that was drawn is one phrase."""
    grouping = true_grouping(sheet)
    numbers = grouping.ink.paint(np.arange(1, len(grouping.ink) + 1))
    phrases = [
        Phrase(
            pieces=(np.setdiff1d(numbers[entry.mask(numbers.shape)], [0]) - 1).tolist(),
            box=entry.box,
            cell=entry.cell,
            turn=entry.turn,
            handwritten=entry.handwritten,
            shares=shares,
        )
        for entry in sheet.entries
    ]
    cells = {slot.id: Verdict(kind="text", confidence=1) for slot in sheet.cells}
    return read_page(true_page(sheet), grouping, Classification(cells=cells, phrases=phrases), sheet.combs)


def one_box(seed=1, width=70, height=12):
    sheet = Sheet(width + 10, height + 10, seed=seed)
    return sheet, sheet.box((5, 5, 5 + width, 5 + height))


def page_and_ink(mask) -> tuple[Page, Ink]:
    return Page(np.where(mask, 0, 255).astype(np.uint8), np.full((1, 1), 255, np.uint8)), find_pieces(mask)


def read_mask(mask, handwritten, shares=UNDECIDED):
    page, ink = page_and_ink(mask)
    phrase = Phrase(pieces=range(len(ink)), box=ink.box, cell=0, handwritten=handwritten, shares=shares)
    grouping = Grouping(ink, np.zeros(len(ink), np.uint16))
    return read_page(page, grouping, Classification(cells={}, phrases=[phrase])).phrases[0]


def strokes(*paths, size=6):
    """Paths on a grid of `size` pixels, drawn with a pen."""
    image = np.zeros((14 * size, 60 * size), np.uint8)
    for path in paths:
        cv2.polylines(image, [((np.array(path) + 2) * size).astype(np.int32)], False, 1, 4)
    return image > 0


def ring(x, y, width, height):
    return [(x + width * np.cos(angle), y + height * np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 24)]


@pytest.mark.parametrize("text", ["Total à payer (EUR)", "Straße, Hausnummer:", "1,234.50", "jo@example.org", "QTY"])
@pytest.mark.parametrize("font", ["Helvetica", "Times-Roman", "Courier"])
def test_print(text, font):
    sheet, box = one_box()
    sheet.print(text, box, font=font)
    assert read_sheet(sheet).cells[box.id].text == text


@pytest.mark.parametrize(
    "text", ["40961", "12,50", "12.50", "1.234,50", "12.-", "$18.75", "9,90€", "24/03/2026", "AB-1234", "MARTIN"]
)
def test_handprint(text):
    sheet, box = one_box()
    sheet.write(text, box)
    read = read_sheet(sheet).cells[box.id]
    assert read.text.replace(" ", "") == text
    assert read.confidence > 0.5


def test_an_entry_across_the_rule_and_uphill():
    sheet, box = one_box()
    sheet.write("38204756", box, shift=(0, 4.5), rise=4)
    assert read_sheet(sheet).cells[box.id].text == "38204756"


@pytest.mark.parametrize("turn", [90, 270])
def test_vertical_print_is_turned_upright(turn):
    sheet, box = one_box(width=10, height=40)
    sheet.print("Quantity", box, turn=turn)
    assert read_sheet(sheet).cells[box.id].text == "Quantity"


def test_a_cell_joins_its_lines_and_is_no_surer_than_all_of_them():
    sheet, box = one_box(height=16)
    sheet.caption("Postcode", box)
    sheet.write("75012", box, shift=(0, 2))
    reading = read_sheet(sheet)
    assert reading.cells[box.id].text == "Postcode\n75012"
    assert reading.cells[box.id].confidence == pytest.approx(np.prod([each.confidence for each in reading.phrases]))


def test_a_line_wider_than_one_call_of_either_network():
    text = "Enter the amount from line 12 and attach the schedule; " * 3 + "then sign below."
    sheet, box = one_box(width=270)
    sheet.print(text, box, points=8)
    assert read_sheet(sheet).cells[box.id].text == text


def test_the_class_decides_between_a_zero_and_an_o():
    mask = strokes(ring(4, 4.5, 3.3, 4.5))
    assert read_mask(mask, 1, DIGITS).text == "0"
    assert read_mask(mask, 1, CAPITALS).text == "O"


@pytest.mark.parametrize("text", ["ROBOT", "20406"])
def test_in_a_comb_the_neighbours_decide(text):
    sheet = Sheet(50, 20, seed=2)
    comb = sheet.comb((5, 5), 6)
    sheet.write_comb(text, comb)
    cells = read_sheet(sheet).cells
    assert [cells[slot.id].text for slot in comb[:5]] == list(text)
    assert comb[5].id not in cells


@pytest.mark.parametrize("handwritten", [0, 1])
def test_hangul_is_not_read_as_confident_nonsense(handwritten):
    han = [[(2, 0), (4, 0)], [(0, 1.5), (6, 1.5)], ring(3, 4.3, 1.8, 1.5), [(7.5, 0), (7.5, 7)], [(7.5, 3), (9.5, 3)]]
    han += [[(2, 7), (2, 10), (8, 10)]]
    guk = [[(13, 0), (19, 0), (19, 3.5)], [(11.5, 4.5), (21, 4.5)], [(16, 4.5), (16, 7)], [(13, 7), (19, 7), (19, 10)]]
    eo = [ring(25.5, 4.5, 2, 3), [(28, 4.5), (31, 4.5)], [(31, 0), (31, 10)]]
    read = read_mask(strokes(*han, *guk, *eo), handwritten)
    assert UNKNOWN in read.text
    assert read.confidence < 0.1


def test_handwritten_chinese_is_read_but_left_for_checking():
    zhong = [[(1, 3), (1, 7)], [(1, 3), (9, 3), (9, 7)], [(1, 6.5), (9, 6.5)], [(5, 0), (5, 10)]]
    tian = [
        [(13, 1), (13, 9.5)],
        [(13, 1), (21, 1), (21, 9.5)],
        [(13, 5), (21, 5)],
        [(17, 1), (17, 9)],
        [(13, 9), (21, 9)],
    ]
    read = read_mask(strokes(*zhong, *tian), 1)
    assert read.text == "中田"
    assert read.confidence < 0.9


@pytest.mark.parametrize("seed", range(4))
def test_a_signature_is_never_sure_text(seed):
    sheet, box = one_box(seed)
    sheet.sign(box)
    assert read_sheet(sheet).phrases[0].confidence < 0.5


@pytest.mark.parametrize("handwritten", [0, 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (300, 1), (2, 3000), (200, 200)])
def test_odd_ink_is_read_without_raising_and_is_no_sure_number(shape, handwritten):
    for mask in (np.ones(shape, bool), np.random.default_rng(0).random(shape) < 0.7):
        read = read_mask(mask, handwritten)
        assert read.confidence < 0.9 or not read.text.isdigit()


def test_a_page_without_phrases():
    page, ink = page_and_ink(np.zeros((2, 1), bool))
    reading = read_page(page, Grouping(ink, np.zeros(0, np.uint16)), Classification(cells={}, phrases=()), [(1, 2)])
    assert reading == Reading(phrases=(), cells={})
    assert read_choices(page, ink, "0123456789") == []


def test_choices_keep_to_the_alphabet_and_share_one_probability():
    sheet, box = one_box()
    sheet.write("147,80", box)
    choices = read_choices(true_page(sheet), true_grouping(sheet).ink, "0123456789,", count=5)
    confidences = [choice.confidence for choice in choices]
    assert choices[0].text == "147,80"
    assert len({choice.text for choice in choices}) == 5
    assert set("".join(choice.text for choice in choices)) <= set("0123456789, ")
    assert confidences == sorted(confidences, reverse=True)
    assert 0.9 < sum(confidences) <= 1


def test_letters_forced_into_digits_are_improbable():
    sheet, box = one_box()
    sheet.write("MARK", box)
    choices = read_choices(true_page(sheet), true_grouping(sheet).ink, "0123456789")
    assert sum(choice.confidence for choice in choices) < 0.1
