"""Decides, pixel by pixel, what is writing where it touches a rule.

The junctions' shapes give a first drawing. A small network corrects it, above all where a stroke runs along inside
the rule, which junction points cannot show.
"""

import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.networks import infer
from .junctions import draw_strokes, find_junctions
from .strip import MIDDLE, ROWS, Strip

JUDGED = np.s_[MIDDLE - 12 : MIDDLE + 12]  # the rows that the network answers for
STEP = 4  # columns that it takes at a time
CHUNK = 8192  # columns in one call, which bounds its memory
MARGIN = 64  # columns that it sees to each side
RESTORE_LOGIT = 0.0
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
    restore, rub = np.zeros((2, ROWS, columns), bool)
    for start in range(0, columns, CHUNK):
        logits = infer("strokes", strip=padded[None, :, :, start : start + CHUNK + 2 * MARGIN])[0][0]
        logits = logits[:, MARGIN : MARGIN + min(CHUNK, columns - start)]
        restore[JUDGED, start : start + CHUNK] = logits > RESTORE_LOGIT
        rub[JUDGED, start : start + CHUNK] = logits < RUB_LOGIT
    return restore & (seen[0] > 127) & (seen[1] == 0), rub & (seen[1] > 0)
