import cv2
import numpy as np
import pytest
import zxingcpp
from PIL import Image

from formmill.models.geometry import MM, px
from formmill.models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL
from formmill.models.scan import Scan
from formmill.orchestrator.samples import Sheet, scan
from formmill.workers.pieces import find_pieces
from formmill.workers.preprocess import find_barcodes, prepare

WORDS = "Delivery within ten working days, price 12.50"


def grown(mask, radius):
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * radius + 1,) * 2, np.uint8)).view(bool)


def seen(sheet, **options):
    """The page's ink and shade, laid back over the sheet."""
    scanned = scan(sheet, **options)
    page, placement = prepare(scanned.scan)
    to_page = np.linalg.inv(placement.to_source) @ np.vstack([scanned.from_sheet, [0, 0, 1]])
    shade = page.shade.repeat(SHADE_STEP, 0).repeat(SHADE_STEP, 1)
    tone, shade = (
        cv2.warpAffine(layer, to_page[:2], sheet.image.shape[::-1], flags=cv2.WARP_INVERSE_MAP, borderValue=255)
        for layer in (page.tone, shade)
    )
    return tone < 128, shade


def assert_ink(ink, true, kept=0.99, stray=0):
    assert grown(ink, 1)[true].mean() >= kept
    assert (ink & ~grown(true, 2)).sum() <= stray


def within(layer, left, top, right, bottom):
    return layer[px(top) : px(bottom), px(left) : px(right)]


def lettered(width=110, height=60):
    sheet = Sheet(width, height)
    sheet.print(WORDS, (12, 34), points=9)
    return sheet


@pytest.mark.parametrize("tone", [0, 110, 180])
def test_strokes_keep_their_width_in_ink_or_pencil(tone):
    sheet = lettered()
    sheet.image[px(10) : px(20), px(40) : px(40) + 4] = tone
    ink, _ = seen(sheet, noise=3)
    assert np.median(within(ink, 30, 11, 50, 19).sum(axis=1)) == 4


@pytest.mark.parametrize("style", ["hairline", "pale", "dotted", "thick"])
@pytest.mark.parametrize("options", [{"noise": 4}, {"dpi": 200}], ids=["noisy", "coarse"])
def test_rules_of_every_weight_are_ink(style, options):
    sheet = lettered()
    sheet.table((10, 8), [30, 30], [8, 8], style)
    ink, shade = seen(sheet, skew=1.3, **options)
    assert_ink(ink, sheet.image < 210, 0.98)
    assert shade.min() == 255


def test_a_comb_in_a_drop_out_colour_is_ink():
    sheet = lettered()
    sheet.comb((10, 10), 12)
    sheet.image[sheet.ruled] = 241
    ink, _ = seen(sheet, skew=1, noise=2)
    assert grown(ink, 2)[sheet.ruled].mean() > 0.95


def test_dust_goes_and_the_dots_of_print_stay():
    sheet = lettered()
    sheet.print("minimum 1.5: initial . . . . . . . . . . . .", (12, 44), points=7)
    sheet.write("89", (60, 15))
    left, y = np.argwhere(sheet.image[: px(20)].T < 128)[0]
    sheet.image[y : y + 3, left - 21 : left - 18] = 0  # its decimal point
    true = sheet.image < 128
    for x, y in [(300, 100), (1000, 180), (900, 620), (500, 250)]:
        cv2.circle(sheet.image, (x, y), 1, 40, -1)
    assert_ink(seen(sheet, blur=0.4)[0], true, 1)


@pytest.mark.parametrize(
    ("tone", "screen", "bitonal"),
    [
        (220, None, False),
        (150, None, False),
        (126, None, False),
        (108, None, False),
        (205, 60, True),
        (175, 53, True),
        (160, 65, False),
        (215, 85, False),
    ],
)
def test_a_tint_is_lifted_from_under_its_print(tone, screen, bitonal):
    sheet = lettered()
    sheet.rule((10, 25), (100, 25))
    true = sheet.image < 128
    sheet.tint((10, 25, 100, 45), tone, screen)
    ink, shade = seen(sheet, skew=0.8, bitonal=bitonal)
    assert_ink(ink, true, 0.95, stray=40)
    assert BLACK_LEVEL <= within(shade, 11, 26, 99, 44).min() <= within(shade, 11, 26, 99, 44).max() < TINT_LEVEL
    assert not (shade < TINT_LEVEL)[~grown(sheet.ground < 255, 8)].any()


@pytest.mark.parametrize("tone", [0, 80, 126, 150])
def test_white_lettering_is_turned_dark_and_its_band_leaves_no_rim(tone):
    sheet, true = Sheet(110, 60), lettered().image < 128
    sheet.tint((10, 29, 100, 37), tone)
    sheet.print(WORDS, (12, 34), points=9, tone=255)
    ink, shade = seen(sheet, skew=-1)
    assert_ink(ink, true, 0.98)
    assert within(shade, 10.5, 29.5, 99.5, 36.5).max() < BLACK_LEVEL


def test_a_screen_as_pale_as_paper_leaves_no_dots():
    sheet = lettered()
    true = sheet.image < 128
    dots = within(sheet.image, 10, 20, 100, 50)
    dots[::6, ::6] = dots[3::6, 3::6] = 0
    sheet.image[~true] = np.maximum(sheet.image, 110)[~true]
    grey = cv2.GaussianBlur(sheet.image, (0, 0), 0.5)
    grey[~grown(true, 2)] = cv2.add(grey, np.full_like(grey, 6))[~grown(true, 2)]
    page, _ = prepare(Scan(grey, (300, 300)))
    assert_ink(page.ink[: len(true), : true.shape[1]], true, 0.95, stray=40)


def test_a_black_band_beside_a_screen():
    sheet, true = Sheet(110, 60), lettered().image < 128
    sheet.tint((10, 29, 100, 37), 0)
    sheet.tint((10, 37, 60, 50), 185, 60)
    sheet.print(WORDS, (12, 34), points=9, tone=255)
    ink, shade = seen(sheet, skew=2, noise=4)
    assert_ink(ink, true, 0.98, stray=60)
    assert within(shade, 11, 30, 99, 36).max() < BLACK_LEVEL <= within(shade, 11, 38, 59, 49).min()


@pytest.mark.parametrize("ramp", [(30, 31.5), (25, 38), (0, 50), (0, 8)])
def test_a_shadow_costs_no_ink_and_is_no_tint(ramp):
    sheet = lettered()
    true = sheet.image < 128
    sheet.image[:] = sheet.image * np.interp(np.arange(px(110)) / MM, ramp, [0.45, 1])
    ink, shade = seen(sheet)
    assert_ink(ink, true)
    assert shade.min() >= TINT_LEVEL


def test_a_band_that_runs_off_the_sheet_keeps_its_lettering():
    sheet = Sheet(110, 60)
    sheet.tint((0, 26, 110, 40), 0)
    sheet.print(WORDS, (12, 34), points=9, tone=255)
    assert_ink(seen(sheet)[0], lettered().image < 128, 0.98, stray=200)


@pytest.mark.parametrize("points", [14, 24, 48, 96])
def test_bold_letters_stay_ink(points):
    sheet = Sheet(30 + 1.5 * points, 60)
    sheet.print("BOILED", (10, 45), points, "Helvetica-Bold")
    ink, shade = seen(sheet, bitonal=True)
    assert_ink(ink, sheet.image < 128)
    assert shade.min() == 255


def test_white_boxes_on_a_tinted_form_are_the_paper():
    sheet = lettered()
    sheet.tint((0, 0, 110, 60), 205)
    within(sheet.image, 12, 8, 90, 22)[:] = 255
    _, shade = seen(sheet)
    assert within(shade, 13, 9, 89, 21).min() == 255
    assert within(shade, 13, 24, 89, 28).max() < TINT_LEVEL


@pytest.mark.parametrize(("backing", "margin"), [(10, 0), (10, 15), (120, 5), (190, 5)])
def test_backing_is_paper_also_behind_a_fold(backing, margin):
    sheet = lettered()
    true = sheet.image < 128
    cv2.fillPoly(sheet.image, [np.array([(0, 0), (250, 0), (0, 200)])], backing)
    page, _ = prepare(scan(sheet, backing=backing, margin=margin, skew=0.6).scan)
    assert page.ink.sum() < 1.25 * true.sum()
    assert page.shade.min() == 255
    assert_ink(seen(sheet, backing=backing, margin=margin, skew=0.6)[0], true)


def back_of_sheet(strength, blur):
    back = Sheet(110, 60)
    back.table((8, 5), [47, 47], [10] * 5)
    for slot in back.cells:
        back.print("Terms and conditions apply", slot, font="Helvetica-Bold", points=9)
    return 1 - strength * cv2.GaussianBlur(1 - back.image[:, ::-1] / np.float32(255), (0, 0), blur)


@pytest.mark.parametrize(("strength", "blur"), [(0.08, 0.5), (0.12, 1), (0.2, 1.5), (0.3, 2.5)])
def test_show_through_is_no_ink(strength, blur):
    sheet = lettered()
    true = sheet.image < 128
    sheet.image[:] = sheet.image * back_of_sheet(strength, blur)
    ink, shade = seen(sheet)
    assert_ink(ink, true)
    assert shade.min() >= TINT_LEVEL
    sheet.image[:] = 255 * back_of_sheet(strength, blur)
    assert prepare(scan(sheet).scan)[0].blank


def test_punched_holes_and_staples_are_no_ink():
    sheet = lettered(height=90)
    true = sheet.image < 128
    cv2.circle(sheet.image, (px(10), px(45)), px(3), 10, -1)
    cv2.circle(sheet.image, (px(10), px(58)), px(3), 150, -1)
    cv2.circle(sheet.image, (px(100), px(45)), px(3), 120, 3)
    cv2.ellipse(sheet.image, (px(55), px(80)), (px(3),) * 2, 0, 180, 360, 90, 4)
    cv2.line(sheet.image, (px(6), px(15)), (px(15), px(6)), 40, 6)
    for x in (90, 101):
        cv2.circle(sheet.image, (px(x), px(8)), 5, 30, -1)
    ink, shade = seen(sheet)
    assert_ink(ink, true)
    assert shade.min() == 255


def test_a_page_number_and_a_filled_bubble_in_the_margin_are_ink():
    sheet = lettered()
    sheet.print("1", (100, 54))
    cv2.circle(sheet.image, (px(12), px(15)), px(2), 10, -1)
    assert_ink(seen(sheet)[0], sheet.image < 128)


@pytest.mark.parametrize("dpi", [200, 300])
def test_a_dotted_table_is_not_speckle(dpi):
    sheet = Sheet(110, 65)
    sheet.table((10, 11), [24, 20, 28, 18], [9] * 5, "dotted")
    assert_ink(seen(sheet, skew=0.7, bitonal=True, dpi=dpi)[0], sheet.ruled, 0.97)


def test_speckle_at_600_dpi_is_blank():
    random = np.random.default_rng(0)
    grey = np.where(random.random((1800, 2400)) < 0.01, 0, 255).astype(np.uint8)
    for x, y, radius in random.integers((2400, 1800, 4), size=(1500, 3)).tolist():
        cv2.circle(grey, (x, y), radius, 0, -1)
    page, _ = prepare(Scan(grey, (600, 600)))
    assert page.blank
    assert not page.ink.any()


def test_one_short_handwritten_line_is_not_blank():
    sheet = Sheet(110, 60)
    sheet.write("ok", (45, 30), height=3)
    page, placement = prepare(scan(sheet).scan)
    assert (page.blank, placement.rotation) == (False, 0)


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_page_of_digits_is_set_upright(turn):
    sheet = Sheet(80, 60)
    for row, digits in enumerate(["40217 3358", "7712 4905", "25630 147"]):
        sheet.write(digits, (12, 18 + 12 * row))
    assert prepare(scan(sheet, turn=turn).scan)[1].rotation == turn


def test_a_page_without_letters_is_not_turned():
    sheet = Sheet(80, 60)
    for index in range(24):
        sheet.check_box((10 + index % 6 * 10, 10 + index // 6 * 10), bubble=index > 11)
    assert prepare(scan(sheet, turn=90).scan)[1].rotation == 0


@pytest.mark.parametrize(
    ("size", "tag", "dpi"),
    [
        ((1240, 1754), None, (150, 150)),
        ((850, 1100), (72, 72), (100, 100)),
        ((1240, 1754), (2400, 2400), (150, 150)),
        ((1700, 1100), (2, 1), (200, 100)),
        ((874, 1240), (150, 150), (150, 150)),
    ],
)
def test_resolution(size, tag, dpi):
    grey = np.full(size[::-1], 255, np.uint8)
    cv2.putText(grey, "Received ABOVE 2468 goods", (60, 200), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 0)
    assert prepare(Scan(grey, tag))[1].dpi == pytest.approx(dpi, rel=0.03)


@pytest.mark.parametrize(
    ("kind", "module", "options"),
    [
        ("QRCode", 7, {"skew": 4}),
        ("QRCode", 28, {"turn": 180, "dpi": 150}),
        ("DataMatrix", 6, {"bitonal": True}),
        ("Code128", 3, {"skew": -8}),
        ("Code39", 4, {"turn": 90, "dpi": 200}),
        ("PDF417", 3, {"dpi": 600}),
    ],
)
def test_barcodes(kind, module, options):
    code = zxingcpp.create_barcode("ORDER-2468", getattr(zxingcpp.BarcodeFormat, kind))
    bars = np.asarray(zxingcpp.write_barcode_to_image(code, scale=module, add_quiet_zones=False))
    sheet = lettered(height=100)
    sheet.ink(255 - bars, px(15), px(42))
    scanned = scan(sheet, **options)
    page, placement = prepare(scanned.scan)
    (found,) = find_barcodes(scanned.scan, page, placement)
    assert (found.format, found.text) == (kind, "ORDER-2468")
    middle = placement.to_source[:2] @ (*np.mean(found.polygon, axis=0), 1)
    true = scanned.locate((15 + bars.shape[1] / MM / 2, 42 + bars.shape[0] / MM / 2))
    assert np.abs(middle - true).max() < 2 * scanned.dpi / 25.4
    assert page.shade.min() == 255


def test_points_map_back_to_the_source():
    random = np.random.default_rng(1)
    for turn in (0, 90, 180, 270):
        sheet = lettered()
        sheet.image[px(20) - 7 : px(20) + 8, px(50) - 7 : px(50) + 8] = 0
        scanned = scan(sheet, turn=turn, skew=random.uniform(-15, 15), dpi=random.integers(150, 500), margin=12)
        page, placement = prepare(scanned.scan)
        pieces = find_pieces(page.ink)
        centres = pieces.centres @ placement.to_source[:2, :2].T + placement.to_source[:2, 2]
        assert np.linalg.norm(centres - scanned.locate((px(50) / MM, px(20) / MM)), axis=1).min() < 0.6


def test_no_image_raises():
    random = np.random.default_rng(2)
    for _ in range(120):
        shape = random.choice([1, 2, 5, 17, 90, 300], 2)
        grain = cv2.resize(random.random(np.maximum(shape // random.choice([1, 4, 30]), 1)), shape[::-1].tolist())
        kinds = [
            grain,
            grain > random.random(),
            grain * 0 + random.integers(2),
            np.array(Image.fromarray(grain * 255).convert("1")),
        ]
        tag = [None, (1, 1), (300, 300), (204, 98), (100, 100), (1e6, 1e6), (3000, 60)][random.integers(7)]
        source = Scan((kinds[random.integers(4)] * 255).astype(np.uint8), tag)
        page, placement = prepare(source)
        assert page.tone.shape == tuple(SHADE_STEP * side for side in page.shade.shape)
        assert np.isfinite(placement.to_source).all()
        assert find_barcodes(source, page, placement) == ()
