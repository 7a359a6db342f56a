"""Whatever the ink and the cells, every pixel is kept and has at most one owner."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formmill.models.cell import Cell, Corner, Layout
from formmill.models.geometry import outline
from formmill.models.ruling import Ruling
from formmill.workers.fields import bodies, group_ink
from formmill.workers.pieces import find_pieces

SIDE = 400
points = st.tuples(st.integers(-20, SIDE + 20), st.integers(-20, SIDE + 20))
strokes = st.lists(st.tuples(points, points, st.integers(1, 9)), max_size=25)
boxes = st.lists(st.builds(lambda a, b: (*map(min, a, b), *map(max, a, b)), points, points), max_size=8)


def check(mask, cells, corners=()):
    ink = find_pieces(mask)
    layout = Layout(
        cells=tuple(Cell(id=65535 - 7 * n, polygon=outline(box)) for n, box in enumerate(cells)),
        corners=tuple(Corner(at=at) for at in corners),
    )
    grouping, again = (group_ink(Ruling((), ink, ink.select([])), layout) for _ in range(2))

    assert np.array_equal(grouping.ink.mask(), mask)
    assert grouping.ink.masses.sum() == mask.sum()  # so no pixel is in two pieces
    assert (np.diff(grouping.ink.offsets) > 0).all()
    assert (grouping.owners.shape, grouping.owners.dtype) == ((len(grouping.ink),), np.uint16)
    assert set(grouping.owners.tolist()) <= {0, *(cell.id for cell in layout.cells)}
    assert np.array_equal(grouping.ink.paint(grouping.owners), again.ink.paint(again.owners))


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(strokes, boxes, st.lists(points, max_size=2), st.sampled_from([0, 0.002, 0.05]))
def test_each_piece_has_at_most_one_owner(strokes, cells, corners, speckle):
    image = (np.random.default_rng(0).random((SIDE, SIDE)) < speckle).astype(np.uint8)
    for start, end, width in strokes:
        cv2.line(image, start, end, 1, width)
    check(image > 0, cells, corners)


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (300, 300)])
@pytest.mark.parametrize("ink", [False, True])
def test_blank_and_black_pages(shape, ink):
    check(np.full(shape, ink), [(0, 0, 100, 100), (100, 0, 200, 100)], [(0, 0)])


def test_more_bodies_than_the_network_is_shown(monkeypatch):
    monkeypatch.setattr(bodies, "MOST_BODIES", 50)
    blots = np.kron(np.random.default_rng(0).random((80, 80)) < 0.2, np.ones((5, 5))) > 0
    check(blots, [(0, 0, 200, 400), (200, 0, 400, 400)])
