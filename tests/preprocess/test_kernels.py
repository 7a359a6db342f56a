"""Each compiled kernel against an obvious version."""

import cv2
import numpy as np
import pytest

from formmill.workers.pieces import find_pieces
from formmill.workers.preprocess.blemishes import add_by_square, erase, paler_than
from formmill.workers.preprocess.imaging import block_minima, patches, reduced
from formmill.workers.preprocess.paper import scale_blocks
from formmill.workers.preprocess.screens import covering
from formmill.workers.preprocess.shears import shear, two_shears
from formmill.workers.preprocess.skew import sharpness
from formmill.workers.preprocess.threshold import grade

GREY = np.random.default_rng(0).integers(256, size=(24, 32), dtype=np.uint8)


def by_pixel(blocks):
    return blocks.repeat(4, 0).repeat(4, 1)


def test_scale_blocks():
    gains, floors, page = GREY[:6, :8].astype(np.uint16) + 200, (GREY[6:12, :8] > 200) * np.uint8(255), GREY.copy()
    scale_blocks(page, gains, floors)
    assert np.array_equal(page, np.floor(GREY * (by_pixel(gains) / 256) + 0.5).clip(by_pixel(floors), 255))


@pytest.mark.parametrize("reach", [2, 3])
def test_grade(reach):
    flat = 255 - (GREY * np.linspace(0.1, 1, 32)).astype(np.uint8)
    own, stroke = 255.0 - flat, 255.0 - cv2.erode(flat, np.ones((2 * reach + 1,) * 2))
    expected = (256 - 12800 * own / np.maximum(47 * stroke, 100 * 20)).clip(0, 255)
    expected[(expected >= 128) & ((stroke < 51) | (own < 20))] = 255
    tone = np.empty_like(flat)
    grade(flat, reach, 20, 51.0, tone)
    assert np.array_equal(tone, np.rint(expected // 32 * 255 / 7))


@pytest.mark.parametrize("skew", [-3, -0.4, 0, 1.7, 3])
@pytest.mark.parametrize("shape", [(1, 2), (3, 300), (200, 1), (90, 130)])
def test_shear_is_a_linear_warp(skew, shape):
    grey, to_source = cv2.resize(GREY[:8, :8], shape[::-1]), np.column_stack([two_shears(skew), (-4.3, -6.6)])
    size = (shape[1] + 12, shape[0] + 16)
    expected = cv2.warpAffine(grey, to_source, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    misses = cv2.absdiff(shear(grey, to_source, *size), expected)
    assert misses.max() <= 5 and misses.mean() < 0.5


def test_two_shears_turn_both_axes_alike():
    (a, b), (c, d) = two_shears(2.0)
    assert np.degrees([np.arctan2(-c, a), np.arctan2(b, d)]) == pytest.approx([2, 2])


def test_covering_holds_each_wanted_block_once_and_spares_the_inside_of_a_frame():
    wanted, counted = np.pad(np.zeros((70, 200), bool), 3, constant_values=True), np.zeros((76, 206), int)
    for window in covering(wanted):
        counted[window] += 1
    assert (counted[wanted] == 1).all() and not counted[24:-24, 3:-3].any()
    assert not list(covering(np.zeros((4, 4), bool)))


@pytest.mark.parametrize("shape", [(24, 32), (23, 30), (4, 5)])
def test_reducing_by_a_block_is_halving_twice(shape):
    grey = GREY[: shape[0], : shape[1]].copy()
    assert np.array_equal(reduced(grey, 4), reduced(reduced(grey, 2), 2))


def test_block_minima():
    assert np.array_equal(block_minima(GREY), GREY.reshape(6, 4, 8, 4).min(axis=(1, 3)))


def test_paler_than():
    pieces = find_pieces(GREY < 70)
    expected = [GREY[pieces.select([n]).mask()].min() > 20 for n in range(len(pieces))]
    assert paler_than(GREY, pieces.runs, pieces.offsets, 20).tolist() == expected


def test_add_by_square():
    ink = np.zeros((2, 3))
    add_by_square(ink, np.array([(0, 1, 3), (3, 2, 11), (4, 4, 8)], np.int32), 4)
    assert ink.tolist() == [[2 + 3, 3, 3], [0, 4, 0]]


def test_erasing_takes_the_fringe_and_spares_the_neighbour():
    tone = np.array([[200, 0, 200, 0, 200, 200]], np.uint8)
    left = erase(tone, find_pieces(tone < 128), np.array([True, False]))
    assert (tone.tolist(), left.boxes.tolist()) == ([[255, 255, 255, 0, 200, 200]], [[3, 0, 4, 1]])


def test_patches_are_the_connected_parts():
    mask, counted = GREY < 110, np.zeros(GREY.shape, int)
    for window, part in patches(mask, 2):
        counted[window] += part
    assert np.array_equal(counted, mask)
    assert len(list(patches(mask))) == cv2.connectedComponents(mask.view(np.uint8))[0] - 1


def test_sharpness_of_a_level_row():
    points = np.array([[0.0, 1, 2], [5, 5, 5]])
    assert sharpness(points, np.ones(3), np.array([0.0])).tolist() == [(9 + 9) + (1 + 1)]
