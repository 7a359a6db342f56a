"""Each rule of grouping, on solid blocks of ink whose fate can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from formmill.models.cell import Cell, Layout
from formmill.models.geometry import outline
from formmill.models.rule import Rule
from formmill.workers.fields.bodies import join_words, weigh
from formmill.workers.fields.chaining import chain
from formmill.workers.fields.cutting import cut_at_borders, mend
from formmill.workers.fields.gravitation import GRAVITY, UNASSIGNED, gravitate, merge_by_density, settle
from formmill.workers.fields.linking import Links
from formmill.workers.fields.margins import adopt
from formmill.workers.fields.neighbours import ABOVE, BELOW, LEFT, REACH_ACROSS, REACH_ALONG, RIGHT, find_neighbours
from formmill.workers.fields.returns import keep_in_combs, send_home
from formmill.workers.fields.seams import move_seams
from formmill.workers.fields.territory import map_fields
from formmill.workers.pieces import find_pieces

SHAPE = (600, 900)
# Two cells side by side, each 300 by 120, so that their centre areas lie 48 inside their borders.
CELLS = ((150, 240, 450, 360), (450, 240, 750, 360))
ABOVE_FORM, BELOW_FORM, LEFT_OF_FORM, RIGHT_OF_FORM = 3, 4, 5, 6


def territory_of(*boxes):
    return map_fields(Layout(cells=tuple(Cell(id=n, polygon=outline(box)) for n, box in enumerate(boxes, 1))), SHAPE)


TERRITORY = territory_of(*CELLS)


def ink_of(*blocks):
    mask = np.zeros(SHAPE, bool)
    for left, top, right, bottom in blocks:
        mask[top:bottom, left:right] = True
    return find_pieces(mask)


def bodies_of(*blocks):
    """In the order given."""
    ink = ink_of(*blocks)
    bodies = weigh(ink, cut_at_borders(ink, TERRITORY), TERRITORY)
    return bodies.select(np.array([bodies.boxes.tolist().index(list(block)) for block in blocks]))


def by_the_paper(*blocks):
    return settle(bodies_of(*blocks), np.full(len(blocks), UNASSIGNED), np.ones(len(blocks), bool), TERRITORY).tolist()


def chained(homes, holds, links):
    """The home that each body ends with, or None if its chain has strayed."""
    pairs, strengths = np.array(list(links)), np.array(list(links.values()), float)
    chains = chain(np.array(homes), Links(pairs, strengths, np.array(holds, float), np.zeros(len(homes))))
    return [home if hold > 0 else None for home, hold in zip(chains.homes.tolist(), chains.holds, strict=True)]


def test_centre_area_lies_four_tenths_of_the_shorter_side_in():
    inside = [(198, 288), (401, 311)]
    outside = [(197, 288), (198, 287), (402, 311), (401, 312)]
    assert TERRITORY.in_centre_area(np.array(inside + outside)).tolist() == [True] * 2 + [False] * 4


def test_four_virtual_fields_surround_the_form_and_own_nothing():
    fields = TERRITORY.field_at(np.array([(20, 20), (880, 580), (20, 300), (880, 300), (300, 300), (600, 300)]))
    assert fields.tolist() == [ABOVE_FORM, BELOW_FORM, LEFT_OF_FORM, RIGHT_OF_FORM, 1, 2]
    assert TERRITORY.ids[fields].tolist() == [0, 0, 0, 0, 1, 2]


def test_small_cell_lies_over_the_large_one_whichever_comes_first():
    large, small, points = CELLS[0], (200, 280, 240, 320), np.array([(220, 300), (300, 300)])
    assert territory_of(large, small).cell_at(points).tolist() == [2, 1]
    assert territory_of(small, large).cell_at(points).tolist() == [1, 2]


@pytest.mark.parametrize(("mass", "distance"), [(100, 50), (200, 50), (200, 100)])
def test_pull_is_mass_over_squared_distance(mass, distance):
    bodies = bodies_of((470, 250, 480, 260), (470 - distance, 255 - mass // 20, 480 - distance, 255 + mass // 20))
    moved = gravitate(bodies, np.array([0]), np.array([[1]]), TERRITORY) - bodies.centres
    assert moved[0] == pytest.approx([-GRAVITY * mass / distance**2, 0])
    assert moved[1].tolist() == [0, 0]


def test_body_past_the_border_falls_back_to_its_entry():
    assert by_the_paper((360, 270, 440, 330), (456, 280, 470, 320)) == [1, 1]


def test_body_outside_the_form_falls_out_of_the_virtual_field():
    assert by_the_paper((260, 270, 340, 352), (295, 366, 305, 376)) == [1, 1]


def test_body_in_a_centre_area_does_not_move():
    assert by_the_paper((340, 245, 449, 355), (495, 295, 505, 305)) == [1, 2]


def test_body_with_nothing_near_stays_in_the_field_where_it_lies():
    assert by_the_paper((160, 250, 170, 260), (456, 340, 470, 355), (400, 200, 410, 210)) == [1, 2, ABOVE_FORM]


@pytest.mark.parametrize(("mass", "field"), [(61, 1), (60, UNASSIGNED)])
def test_density_merging_asks_more_than_six_tenths_of_the_added_area(mass, field):
    boxes = np.array([(0, 0, 20, 10), (22, 0, 30, 10)])  # the second adds 10 by 10
    merged = merge_by_density(boxes, np.array([200, mass]), np.array([1, UNASSIGNED]), np.array([1]), np.array([[0]]))
    assert merged.tolist() == [1, field]


def test_density_merging_repeats():
    boxes = np.array([(0, 0, 10, 10), (11, 0, 21, 10), (22, 0, 32, 10)])
    fields, near = np.array([2, UNASSIGNED, UNASSIGNED]), np.array([[0, 2], [0, 1]])
    assert merge_by_density(boxes, np.full(3, 100), fields, np.array([1, 2]), near).tolist() == [2, 2, 2]


def test_strays_go_with_their_chain():
    assert chained([1, 1, 2, 2], [6, 4, -2, -1], {(0, 1): 5, (1, 2): 2, (2, 3): 4}) == [1, 1, 1, 1]


def test_two_entries_that_hold_harder_than_their_link_stay_apart():
    assert chained([1, 1, 2, 2], [6, 4, 1, 2], {(0, 1): 5, (1, 2): 2, (2, 3): 4}) == [1, 1, 2, 2]


def test_stray_between_two_entries_takes_the_stronger_link():
    assert chained([1, 2, 2], [5, -1, 5], {(0, 1): 3, (1, 2): 2}) == [1, 1, 2]
    assert chained([1, 2, 2], [5, -1, 5], {(0, 1): 2, (1, 2): 3}) == [1, 2, 2]


def test_stray_with_no_likely_link_is_left_to_gravitation():
    assert chained([1, 2], [5, -2], {(0, 1): -0.5}) == [1, None]


def test_piece_is_cut_at_the_border_and_mended_if_it_has_one_owner():
    ink = ink_of((420, 290, 480, 300))
    cuts = cut_at_borders(ink, TERRITORY)
    assert cuts.parts.boxes.tolist() == [[420, 290, 450, 300], [450, 290, 480, 300]]
    assert cuts.homes.tolist() == [1, 2]

    none = np.zeros(0, np.uint16)
    whole, apart = (mend(ink, none, cuts, np.array(owners, np.uint16)) for owners in ([2, 2], [1, 2]))
    assert (whole.ink.boxes.tolist(), whole.owners.tolist()) == ([[420, 290, 480, 300]], [2])
    assert (apart.ink.boxes.tolist(), apart.owners.tolist()) == (cuts.parts.boxes.tolist(), [1, 2])


def test_seam_between_two_rows_moves_from_the_rule_to_where_their_lines_meet():
    rows = territory_of((150, 120, 450, 240), (150, 240, 450, 360))
    upper, lower = (200, 210, 220, 255), (200, 258, 220, 300)
    ink = ink_of(upper, lower, (240, 210, 260, 256), (248, 256, 252, 257), (240, 257, 260, 300))
    cuts = cut_at_borders(ink, rows)
    bodies = weigh(ink, cuts, rows)
    owners = np.where(bodies.boxes[:, 3] <= 255, 1, 2)
    moved = move_seams(cuts, owners[-len(cuts.pieces) :], bodies, owners)
    assert cuts.parts.boxes[-2:].tolist() == [[240, 210, 260, 240], [240, 240, 260, 300]]
    assert moved.parts.boxes[-2:].tolist() == [[240, 210, 260, 256], [240, 256, 260, 300]]


def test_sliver_past_the_border_is_not_cut_off():
    assert len(cut_at_borders(ink_of((420, 290, 454, 300)), TERRITORY).parts) == 0


def test_letters_on_one_baseline_join_but_not_across_a_border_or_a_space():
    lefts = (380, 410, 424, 438, 452)
    words, numbers = join_words(bodies_of(*((left, 290, left + 10, 310) for left in lefts)))
    assert numbers.tolist() == [0, 1, 1, 1, 2]
    assert words.boxes[1].tolist() == [410, 290, 448, 310]


UNDER_FIRST_CELL = (200, 370, 330, 410)


def adopted(*others, written=(), rules=()):
    """The field of an entry under the first cell. The others are print, but for those numbered in `written`."""
    bodies = bodies_of(UNDER_FIRST_CELL, *others)
    handwritten = np.isin(np.arange(len(bodies)), (0, *written))
    return adopt(bodies, bodies.homes, np.arange(len(bodies)), handwritten, TERRITORY, rules)[0]


def test_entry_wholly_outside_goes_to_the_unfilled_box_beside_it():
    assert adopted() == 1
    assert adopted((160, 250, 240, 270)) == 1  # a caption does not fill the box


def test_entry_wholly_outside_is_nobodys_if_the_box_is_taken():
    assert adopted((200, 280, 230, 320), written=[1]) == 0
    assert adopted((160, 260, 440, 340)) == 0


def test_entry_with_its_own_label_or_underline_is_nobodys():
    assert adopted((100, 385, 180, 410)) == 0
    assert adopted(rules=[Rule(points=((180, 412), (440, 412)), thickness=3)]) == 0


def test_neighbours_are_those_that_a_search_of_every_box_finds():
    rng = np.random.default_rng(0)
    corners = rng.integers(0, 700, (200, 2))
    boxes = np.hstack([corners, corners + rng.integers(1, 90, (200, 2))])
    for box, found in zip(boxes, find_neighbours(boxes, boxes), strict=True):
        gap_x, gap_y = np.maximum(boxes[:, :2] - box[2:], box[:2] - boxes[:, 2:]).T
        dx, dy = ((boxes - box)[:, :2] + (boxes - box)[:, 2:]).T
        near = (gap_x <= REACH_ALONG) & (gap_y <= REACH_ACROSS) & (boxes != box).any(axis=1)
        beside = 2 * gap_y < gap_x - 2 * gap_y.clip(0)
        sides = np.where(beside, np.where(dx < 0, LEFT, RIGHT), np.where(dy < 0, ABOVE, BELOW))
        distances = gap_x.clip(0) + 3 * gap_y.clip(0) + (abs(dx) + abs(dy)) / 16
        for side, count in ((LEFT, 3), (RIGHT, 3), (ABOVE, 2), (BELOW, 2)):
            slots = found[side : side + count]
            assert distances[slots[slots >= 0]].tolist() == sorted(distances[near & (sides == side)])[:count]


@pytest.mark.parametrize(
    ("lefts", "taker", "owner"),
    [((415, 456, 480), 1, 2), ((428, 456, 490), 1, 1), ((394, 426, 453), 2, 1), ((360, 426, 453), 2, 2)],
)
def test_a_character_close_to_its_own_entry_is_given_back(lefts, taker, owner):
    bodies = bodies_of(*((left, 280, left + 20, 320) for left in lefts))
    assert send_home(bodies, np.array([1, taker, 2]), np.ones(3, bool)).tolist() == [1, owner, 2]


@pytest.mark.parametrize(("right", "owner"), [(620, 2), (490, 1)])
def test_a_box_of_a_comb_keeps_its_character_but_not_the_tail_of_another(right, owner):
    comb = replace(TERRITORY, combed=TERRITORY.ids > 0)
    bodies = bodies_of((280, 260, 440, 340), (460, 260, right, 340))
    assert keep_in_combs(bodies, np.array([1, 1]), comb).tolist() == [1, owner]
