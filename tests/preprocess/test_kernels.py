"""Each compiled kernel against an obvious version."""

import cv2
import numpy as np

from formmill.workers.pieces import find_pieces
from formmill.workers.preprocess.blemishes import darkest_levels, erase
from formmill.workers.preprocess.imaging import block_minima, patches
from formmill.workers.preprocess.paper import scale_blocks
from formmill.workers.preprocess.skew import sharpness
from formmill.workers.preprocess.threshold import look_up

GREY = np.random.default_rng(0).integers(256, size=(24, 32), dtype=np.uint8)


def by_pixel(blocks):
    return blocks.repeat(4, 0).repeat(4, 1)


def test_scale_blocks():
    gains, floors, page = GREY[:6, :8].astype(np.uint16) + 200, (GREY[6:12, :8] > 200) * np.uint8(255), GREY.copy()
    scale_blocks(page, gains, floors)
    assert np.array_equal(page, np.floor(GREY * (by_pixel(gains) / 256) + 0.5).clip(by_pixel(floors), 255))


def test_look_up():
    table, darkest = np.random.default_rng(1).integers(256, size=(256, 256), dtype=np.uint8), GREY[::-1].copy()
    tone = np.full_like(GREY, 255)
    look_up(table, GREY, darkest, 128, tone)
    assert np.array_equal(tone, np.where(by_pixel(darkest[2::4, 2::4] < 128), table[darkest, GREY], 255))


def test_block_minima():
    assert np.array_equal(block_minima(GREY), GREY.reshape(6, 4, 8, 4).min(axis=(1, 3)))


def test_darkest_levels():
    pieces = find_pieces(GREY < 70)
    expected = [GREY[pieces.select([n]).mask()].min() for n in range(len(pieces))]
    assert darkest_levels(GREY, pieces.runs, pieces.offsets).tolist() == expected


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
