import cv2
import numpy as np
from support.order_layouts import faultless
from support.sellers import CAPTIONS, club_card, match_of, profile_of

from formmill.models.classes import Classification
from formmill.models.grouping import Grouping
from formmill.models.profile import NamedField
from formmill.models.reading import Reading
from formmill.orchestrator.samples import true_layout, true_page, true_ruling
from formmill.storage.values import pack, unpack
from formmill.workers.pieces import find_pieces
from formmill.workers.profiles import drop_print, recall_print, with_print
from formmill.workers.profiles.stencil import fit_patches


def left_after_dropout(sheet, profile):
    return drop_print(true_ruling(sheet).writing, match_of(sheet, profile)).mask()


def test_writing_across_a_caption_comes_out_whole_and_without_the_caption():
    page = club_card("48 MILL ROAD")
    left, written = left_after_dropout(page, profile_of(club_card())), page.entries[-1].mask(page.image.shape)
    caption = page.entries[3].mask(page.image.shape)
    assert (written & caption).sum() > 200
    assert (left & written).sum() > 0.93 * written.sum()
    assert (left & ~written).sum() < 0.15 * caption.sum()
    assert not (left & ~written & ~caption).any()


def test_a_match_drops_the_same_ink_after_the_cluster_has_stored_it():
    page = club_card("48 MILL ROAD")
    field = NamedField(name="street", box=(0.1, 0.3, 0.9, 0.5))
    match = match_of(page, profile_of(club_card(), areas={"payment": (8, 50, 102, 74)}, fields=[field]))
    stored, writing = unpack(pack(match)), true_ruling(page).writing
    assert (stored.regions, stored.fields, stored.lines) == (match.regions, match.fields, match.lines)
    assert (drop_print(writing, stored).runs == drop_print(writing, match).runs).all()


def test_a_filled_sample_takes_nothing_from_a_page_with_the_same_entry():
    sample = club_card()
    written = sample.write("48 MILL ROAD", (45, 35), 5).mask(sample.image.shape)
    assert (left_after_dropout(sample, profile_of(sample)) == written).all()


def test_print_that_was_changed_stays_on_the_page():
    page = club_card(last="Daytime telephone")
    assert (left_after_dropout(page, profile_of(club_card())) == page.entries[-1].mask(page.image.shape)).all()


def test_without_its_picture_a_profile_drops_nothing():
    page = club_card("48 MILL ROAD")
    profile = profile_of(club_card()).model_copy(update={"print_image": None})
    assert (left_after_dropout(page, profile) == true_ruling(page).writing.mask()).all()


def test_captions_come_back_from_the_profile_and_a_new_price_from_the_page():
    page = club_card(price="18.50")
    match = match_of(page, profile_of(club_card(price="16.50")))
    nothing = Grouping(find_pieces(np.zeros(page.image.shape, bool)), np.zeros(0, np.uint16))
    empty = Classification(cells={}, phrases=())
    recalled = unpack(
        pack(recall_print(match, true_page(page), true_layout(page), nothing, empty))
    )  # as on the cluster
    grouping, classification, reading = with_print(recalled, nothing, empty, Reading(phrases=(), cells={}))
    assert [text.text for text in reading.phrases] == ["Garden club renewal", "18.50", *CAPTIONS]
    assert [reading.cells[number].text for number in range(1, 6)] == list(CAPTIONS)
    for phrase, true in zip(classification.phrases, faultless(page)[1].phrases, strict=True):
        assert np.abs(np.subtract(grouping.ink.select(phrase.pieces).box, true.box)).max() <= 2


def test_patches_are_fitted_where_correlation_puts_them():
    rng = np.random.default_rng(0)
    patch = (rng.random((12, 30)) < 0.3).view(np.uint8)
    points = np.argwhere(patch)[:, ::-1].astype(np.int32)
    for _ in range(10):
        ink, (x, y) = np.zeros((60, 80), np.uint8), rng.integers(16, 25, 2)
        ink[y : y + 12, x : x + 30] = patch
        middles = np.array([[20, 20]], np.int32)
        shares = fit_patches(ink, points, np.array([0, len(points)]), middles, 8, 120)
        assert tuple(middles[0]) == cv2.minMaxLoc(cv2.matchTemplate(ink, patch, cv2.TM_CCORR))[3] == (x, y)
        assert shares[0] > 0.999
