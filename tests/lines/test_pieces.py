import cv2
import numpy as np
import pytest

from formmill.workers.groups import connected_groups
from formmill.workers.lines.seeds import find_seeds
from formmill.workers.pieces import find_pieces, find_runs, pieces_of_pixels


@pytest.mark.parametrize("seed", range(30))
def test_pieces_are_the_connected_components(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random(rng.integers(1, 70, 2)) < rng.choice([0, 0.03, 0.3, 0.5, 0.9, 1])
    count, labels, stats, centres = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    ink = find_pieces(mask)
    theirs = labels[ink.runs[ink.offsets[:-1], 0], ink.runs[ink.offsets[:-1], 1]]
    assert len(ink) == count - 1
    assert np.array_equal(ink.paint(theirs), labels)
    assert np.array_equal(ink.masses, stats[theirs, 4])
    assert np.array_equal(ink.boxes[:, 2:] - ink.boxes[:, :2], stats[theirs, 2:4])
    assert np.allclose(ink.centres, centres[theirs])
    assert np.array_equal(pieces_of_pixels(mask.shape, *np.nonzero(mask)).runs, ink.runs)


@pytest.mark.parametrize("width", [1, 63, 64, 65, 128, 200])
def test_runs_are_found_across_the_words_that_rows_are_packed_into(width):
    mask = np.random.default_rng(width).random((50, width)) < np.linspace(0, 1, 50)[:, None]
    y, x = np.nonzero(np.diff(mask, prepend=False, append=False))
    assert np.array_equal(find_runs(mask), np.stack([y[::2], x[::2], x[1::2]], axis=1))


def test_a_mask_of_a_box_that_overhangs_the_page():
    ink = find_pieces(np.array([[1, 1, 0, 1], [0, 0, 0, 1]], bool))
    assert ink.select([0]).mask((-1, -1, 4, 1)).astype(int).tolist() == [[0, 0, 0, 0, 0], [0, 1, 1, 0, 0]]
    assert ink.within((2, 0, 9, 9)).boxes.tolist() == [[3, 0, 4, 2]]


def test_groups_are_named_by_their_lowest_node():
    assert connected_groups(7, np.array([5, 3, 6, 1]), np.array([3, 1, 2, 4])).tolist() == [0, 1, 2, 1, 1, 1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_seeds_are_the_long_runs_of_each_way(seed):
    mask = np.kron(np.random.default_rng(seed).random((8, 9)) < 0.45, np.ones((25, 25), bool))
    for seeds, turned in zip(find_seeds(find_pieces(mask)), (mask, mask.T), strict=True):
        assert sorted(seeds.tolist()) == find_runs(turned).tolist()
