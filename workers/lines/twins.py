"""Finds check boxes that are too faint or too heavily ticked to be traced, by the size of those that were."""

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import Box
from ..tracks import Pair, Track, straight
from .boxes import LETTER_SIZE, is_character
from .figures import Figure
from .trace import Trace

SAMPLES = np.linspace(0.08, 0.92, 12)  # places along a side
INKED_SHARE = 0.78  # of all four sides
SIDE_SHARE = 0.3  # of each
MARGIN_PX = 5  # outside the box, where only a tick may be
CLEAR_SHARE = 0.6  # of the margin on each side
MAX_SIZES = 3


def twin_boxes(boxes: list[Figure], traces: Pair[list[Trace]], rules: Pair[list[Track]], ink: Mask) -> list[Figure]:
    """Tries each of the traces as a side of a box of each usual size."""
    frames = [_middles(figure) for figure in boxes if len(figure[0]) == len(figure[1]) == 2]
    sizes = np.array([(right - left, bottom - top) for left, top, right, bottom in frames]).reshape(-1, 2)
    sizes = sizes[sizes.max(axis=1) < LETTER_SIZE]
    twins = []
    for _ in range(MAX_SIZES):
        alike = np.abs(sizes[:, None] - sizes).max(axis=2) <= 2
        if alike.sum(axis=1).max(initial=0) < 2:
            break
        usual = alike[alike.sum(axis=1).argmax()]
        size, sizes = np.rint(np.median(sizes[usual], axis=0)).astype(int), sizes[~usual]
        for left, top in _fitting(_places(traces, size), size, ink).tolist():
            free = all(abs(left - frame[0]) >= size[0] or abs(top - frame[1]) >= size[1] for frame in frames)
            box = left, top, left + size[0], top + size[1]
            if free and not _is_ruled(box, rules) and not is_character(box, ink):
                frames.append(box)
                twins.append(_figure(frames[-1], boxes[0][0][0].thickness))
    return twins


def _is_ruled(box: Box, rules: Pair[list[Track]]) -> bool:
    """A written letter may make a square with the rules that it touches."""
    return any(
        rule.start <= box[way + 2]
        and rule.end >= box[way]
        and box[1 - way] - 3 <= rule.level(box[way]) <= box[3 - way] + 3
        for way in (0, 1)
        for rule in rules[way]
    )


def _middles(figure: Figure) -> Box:
    (top, bottom), (left, right) = (sorted(round(float(track.path[0])) for track in way) for way in figure)
    return left, top, right, bottom


def _places(traces: Pair[list[Trace]], size: Array) -> Array:
    """The top left corners of the boxes that have one of the traces for a side, or for either end of one."""
    places = []
    for way in (0, 1):
        fit = [
            (t.start - t.beyond[0] + 1, t.end + t.beyond[1] - 1, t.path[0])
            for t in traces[way]
            if size[way] / 2 <= len(t.path) <= size[way]
        ]
        start, end, level = np.rint(fit).astype(int).reshape(-1, 3).T
        for along in (start, end - size[way]):
            places += [
                np.stack([along, across], axis=1)[:, :: -1 if way else 1] for across in (level, level - size[1 - way])
            ]
    return np.concatenate(places)


def _fitting(places: Array, size: Array, ink: Mask) -> Array:
    """The places at which a box's sides are inked and its surroundings are not, the best first."""

    def inked(places: Array, outset: int) -> Array:
        along, low, high = np.rint(SAMPLES[:, None] * size).astype(int), np.full(2, -outset), size + outset
        sides = [np.where(axis, edge, along) for axis in np.eye(2, dtype=bool) for edge in (low, high)]
        x, y = np.moveaxis(places[:, None, None] + np.array(sides), -1, 0)
        return ink[y.clip(0, ink.shape[0] - 1), x.clip(0, ink.shape[1] - 1)]

    places = places[(inked(places, MARGIN_PX).mean(axis=2) <= 1 - CLEAR_SHARE).all(axis=1)]
    sides = (inked(places, -1) | inked(places, 0) | inked(places, 1)).mean(axis=2)
    thin = inked(places, -MARGIN_PX).mean(axis=(1, 2)) <= 1 - CLEAR_SHARE
    good = np.flatnonzero(thin & (sides.mean(axis=1) >= INKED_SHARE) & (sides.min(axis=1) >= SIDE_SHARE))
    return places[good[np.argsort(-sides[good].sum(axis=1), kind="stable")]]


def _figure(frame: Box, thickness: float) -> Figure:
    left, top, right, bottom = frame
    across = [straight(left, right, level, level, thickness) for level in (top, bottom)]
    return across, [straight(top, bottom, level, level, thickness) for level in (left, right)]
