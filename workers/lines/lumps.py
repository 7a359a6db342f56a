"""What a ragged rule leaves behind: the lumps of a fax or a photocopy, and the fringe of a dithered line."""

import cv2
import numpy as np

from ...models.arrays import Mask
from ...models.geometry import px
from ...models.ink import Ink, spread
from ...models.rule import Rule
from ..pieces import find_pieces
from .shapes import PEN_PX

MARGIN = px(0.45)  # beyond a rule's edge, that its lumps reach
MANY = 15  # on a page. A few such pieces are dashes and ones that somebody put there
POINT_SIDES = px(0.3), px(1)
BESIDE_PX = 6
STROKE_LENGTH = px(1)
STROKE_BESIDE = px(1.5)  # the strokes of one Chinese or Korean character need not touch
STEP = 2  # pixels of the page in one of the map of the rules


def rub_out_lumps(writing: Mask, rules: tuple[Rule, ...]) -> Ink:
    """Clears them in place, and gives the pieces that are left. One beside a stroke may be part of it, and stays."""
    pieces = find_pieces(writing)
    lumps = _find_lumps(pieces, rules)
    if not lumps.any():
        return pieces
    _set(writing, pieces.select(np.flatnonzero(lumps)), False)
    reach = np.where(_are_penned(pieces.select(np.flatnonzero(lumps))), STROKE_BESIDE, BESIDE_PX)
    around = (pieces.boxes[lumps] + np.array([-1, -1, 1, 1]) * reach[:, None]).clip(0).tolist()
    beside = np.flatnonzero(lumps)[[writing[top:bottom, left:right].any() for left, top, right, bottom in around]]
    _set(writing, pieces.select(beside), True)
    lumps[beside] = False
    return pieces.select(np.flatnonzero(~lumps))


def _are_penned(pieces: Ink) -> Mask:
    """Those as long as a stroke and as thick as a pen draws."""
    lengths = (pieces.boxes[:, 2:] - pieces.boxes[:, :2]).max(axis=1)
    return (lengths >= STROKE_LENGTH) & (pieces.masses >= 0.8 * PEN_PX * lengths)


def _set(image: Mask, ink: Ink, value: bool) -> None:
    y, start, stop = ink.runs.T
    image[np.repeat(y, stop - start), spread(start, stop - start)] = value


def _find_lumps(writing: Ink, rules: tuple[Rule, ...]) -> Mask:
    """The pieces that never leave the side of a rule, on a page that has many. Round ones may be decimal points."""
    near = np.zeros((writing.shape[0] // STEP + 1, writing.shape[1] // STEP + 1), np.uint8)
    for rule in rules:
        if rule.style in ("solid", "double"):
            points = np.rint(np.divide(rule.points, STEP)).astype(np.int32)
            cv2.polylines(near, [points], False, (1,), round((rule.thickness + 2 * MARGIN) / STEP))
    y, x, _ = writing.runs[writing.offsets[:-1]].T
    narrow, wide = np.sort(writing.boxes[:, 2:] - writing.boxes[:, :2], axis=1).T
    point = (narrow >= POINT_SIDES[0]) & (wide <= POINT_SIDES[1]) & (wide < 2 * narrow)
    touching = np.flatnonzero(near[y // STEP, x // STEP].view(bool) & ~point)
    lumps = np.zeros(len(writing), bool)
    if len(touching) >= MANY:
        chosen = writing.select(touching)
        y, start, stop = chosen.runs.T
        within = np.min([near[y // STEP, x // STEP] for x in (start, (start + stop) // 2, stop - 1)], axis=0)
        lumps[touching] = np.minimum.reduceat(within, chosen.offsets[:-1])
    return lumps & (lumps.sum() >= MANY)
