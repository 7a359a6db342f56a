from dataclasses import replace
from functools import cache

import cv2
import numpy as np
import pytest
from support.order_layouts import draw_order
from support.sellers import match_of, profile_of

from formmill.models.cell import Layout
from formmill.models.geometry import MM, bounds
from formmill.models.rule import Rule
from formmill.orchestrator.samples import Sheet, true_ruling, true_writing
from formmill.orchestrator.samples.truth import box_of
from formmill.workers.pieces import find_pieces
from formmill.workers.profiles import match_profile


@cache
def seller(seed):
    blank = draw_order(seed)
    return profile_of(blank.sheet, f"seller {seed}", blank.cores).model_copy(update={"print_image": None})


def test_each_page_of_a_mixed_batch_finds_its_own_profile_among_more_than_the_shortlist():
    profiles = [seller(seed) for seed in (2, 3, 5, 6, 43)]
    for seed in (3, 6):
        page = draw_order(seed, filled=True)
        match = match_of(page.sheet, *profiles)
        assert match.name == f"seller {seed}"
        assert all(page.verdicts(match.regions).values())


@pytest.mark.parametrize(("own", "other"), [(2, 3), (5, 6)])
def test_a_stranger_s_form_with_the_same_type_and_captions_matches_nothing(own, other):
    assert match_of(draw_order(own, filled=True).sheet, seller(other)) is None


def test_a_blank_page_matches_nothing():
    assert match_of(Sheet(50, 50), seller(2)) is None


@pytest.mark.parametrize("change", [{"more_rows": 4}, {"narrower": 20}, {"swapped": True}], ids=str)
@pytest.mark.parametrize("seed", [2, 43])  # a ruled table, and one with no uprights
def test_a_profile_holds_when_the_seller_changes_the_layout(seed, change):
    page = draw_order(seed, filled=True, **change)
    assert page.cores != draw_order(seed).cores
    wrong = [kind for kind, right in page.verdicts(match_of(page.sheet, seller(seed)).regions).items() if not right]
    assert wrong == []


def test_items_grow_with_a_table_in_which_only_one_upright_stops_above_the_total():
    def form(rows):
        sheet = Sheet(120, 130)
        for line, text in enumerate(("Sample Hardware Stores", "Nails, screws and fittings by post")):
            sheet.print(text, (8, 10 + 6 * line), 11)
        heading, *_, last = sheet.table((8, 22), [20, 55, 25], [8] * (rows + 2), merged=[(rows + 1, 0, 1, 2)])
        for slot, text in zip((*heading, last[0]), ("Code", "Description", "Amount", "Total"), strict=True):
            sheet.print(text, slot)
        return sheet

    (region,) = match_of(form(8), profile_of(form(4), areas={"items": (8, 30, 108, 62)})).regions
    assert [round(side / MM) for side in bounds(region.polygon)] == [8, 30, 108, 94]


def test_a_row_of_totals_with_no_words_follows_its_table_when_that_is_set_smaller():
    def form(scale):
        sheet = Sheet(120, 130)
        for y, text in (
            (10, "Sample Hardware Stores"),
            (16, "Nails, screws and fittings"),
            (92, "Please allow ten days"),
        ):
            sheet.print(text, (8, y), 11)
        heading, *_ = sheet.table((8, 22), [20 * scale, 55 * scale, 25 * scale], [10 * scale] * 6)
        for slot, text in zip(heading, ("Code", "Description", "Amount"), strict=True):
            sheet.print(text, slot, 10 * scale)
        return sheet

    profile = profile_of(form(1), areas={"items": (8, 32, 108, 72), "amounts": (28, 72, 108, 82)})
    placed = [side / MM for region in match_of(form(0.85), profile).regions for side in bounds(region.polygon)]
    assert placed == pytest.approx([8, 30.5, 93, 64.5, 25, 64.5, 93, 73], abs=1)


@pytest.mark.parametrize("scale", [0.88, 1.1])
def test_a_copy_that_was_printed_smaller_or_larger_matches(scale):
    page = draw_order(3, filled=True)
    ink = cv2.resize(
        true_writing(page.sheet).view(np.uint8) * 255, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA
    )
    rules = tuple(Rule(points=(np.array(rule.points) * scale).tolist(), thickness=3) for rule in page.sheet.rules)
    match = match_profile(
        replace(true_ruling(page.sheet), rules=rules, writing=find_pieces(ink > 127)), Layout(), [seller(3)]
    )
    assert all(page.verdicts(match.regions, lambda box: np.rint(np.divide(box, scale)).astype(int)).values())


def with_ink(page, change):
    """The ruling of a page whose writing was changed in place."""
    change(ink := true_writing(page.sheet).copy())
    return replace(true_ruling(page.sheet), writing=find_pieces(ink))


@pytest.mark.parametrize(
    ("kept", "pale"),
    [(slice(0), ["items", "payment"]), (slice(None, None, 3), ["return_address", "items", "payment"])],
    ids=["lost", "in crumbs"],
)
def test_a_scan_that_lost_the_pale_print_still_matches_and_keeps_its_regions(kept, pale):
    page = draw_order(2, filled=True)

    def fade(ink):
        for kind in pale:
            left, top, right, bottom = box_of(page.extents[kind])
            crumbs = np.zeros((bottom - top, right - left), bool)
            crumbs[kept] = True
            ink[top:bottom, left:right] &= crumbs

    verdicts = page.verdicts(match_profile(with_ink(page, fade), Layout(), [seller(2)]).regions)
    assert verdicts["items"]
    assert verdicts["customer_address"]


def test_the_same_form_with_another_seller_s_address_is_a_stranger():
    page = draw_order(2, filled=True)
    left, top, right, bottom = box_of(page.extents["return_address"])

    def readdress(ink):
        ink[top:bottom, left:right] = ink[top:bottom, left:right][::-1, ::-1].copy()

    assert match_profile(with_ink(page, readdress), Layout(), [seller(2)]) is None
