"""Decides, pixel by pixel, what is writing where it touches a rule.

The junctions' shapes give a first drawing. A small network corrects it, above all where a stroke runs along inside
the rule, which junction points cannot show.
"""

import cv2
import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.networks import infer
from .junctions import draw_strokes, find_junctions
from .strip import MIDDLE, ROWS, Strip

JUDGED = np.s_[MIDDLE - 12 : MIDDLE + 12]  # the rows that the network answers for
STEP = 4  # columns that it takes at a time
CHUNK = 8192  # columns in one call, which bounds its memory
MARGIN = 64  # columns that it sees to each side
# Where the network is in doubt, ink right beside the writing is mostly stroke, and ink further off mostly rule.
BESIDE_PX = 4
LIKELY_LOGIT, SURE_LOGIT = 0.0, 1.0
RUB_LOGIT = -2.0  # ink outside the rule goes only when the network is sure


def evidence(strip: Strip, tone: Grey, writing: Mask) -> Array:
    """The network's input: the darkness of the page, what is left without the rules, and the shapes' drawing."""
    drawn = draw_strokes(strip, find_junctions(strip))
    return np.stack([255 - strip.cut(tone), strip.cut(writing) * np.uint8(255), drawn * np.uint8(255)])


def judge_strokes(strip: Strip, tone: Grey, writing: Mask) -> tuple[Mask, Mask]:
    """The pixels of the strip to put back, and those beside the rule that are only its blots and burrs."""
    seen = evidence(strip, tone, writing)
    columns = seen.shape[2]
    padded = np.pad(seen, ((0, 0), (0, 0), (MARGIN, MARGIN + -columns % STEP)))
    logits = np.zeros((ROWS, columns), np.float32)
    for start in range(0, columns, CHUNK):
        answer = infer("strokes", strip=padded[None, :, :, start : start + CHUNK + 2 * MARGIN])[0][0]
        logits[JUDGED, start : start + CHUNK] = answer[:, MARGIN : MARGIN + min(CHUNK, columns - start)]
    left, cut = seen[1] > 0, np.zeros((ROWS, columns), bool)
    cut[JUDGED] = (seen[0, JUDGED] > 127) & ~left[JUDGED]
    return strokes_in(cut, left, logits), left & (logits < RUB_LOGIT)


def strokes_in(cut: Mask, left: Mask, logits: Array) -> Mask:
    """Of the ink that was cut: what is surely writing, and the doubtful ink that lies by a stroke or joins two."""
    if not cut.size:
        return cut
    beside = cv2.dilate(left.view(np.uint8), np.ones((2 * BESIDE_PX + 1,) * 2, np.uint8)).view(bool)
    likely = cut & (logits > LIKELY_LOGIT)
    restored = likely & (beside | (logits > SURE_LOGIT))
    doubtful = likely & ~restored
    y, x = np.divmod(np.flatnonzero(doubtful), cut.shape[1])
    count, patches = cv2.connectedComponents(doubtful.view(np.uint8))
    _, strokes = cv2.connectedComponents((restored | left).view(np.uint8))
    patches = patches[y, x].astype(np.int64)
    down, across = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)
    touched = strokes[(y + down).clip(0, len(cut) - 1), (x + across).clip(0, cut.shape[1] - 1)]
    patch = np.broadcast_to(patches, touched.shape)[touched > 0]
    pairs = np.unique(touched[touched > 0].astype(np.int64) * count + patch)
    restored[y, x] = (np.bincount(pairs % count, minlength=count) > 1)[patches]
    return restored
