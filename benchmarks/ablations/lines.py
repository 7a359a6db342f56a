"""Line removal with less than the product's restoration."""

from functools import partial

import numpy as np

from formmill.models.arrays import Grey, Mask
from formmill.models.page import INK_LEVEL
from formmill.workers.lines import remove_rules
from formmill.workers.lines.junctions import draw_strokes, find_junctions
from formmill.workers.lines.strip import ROWS, Strip


def by_shapes(strip: Strip, tone: Grey, writing: Mask) -> tuple[Mask, Mask]:
    drawn = draw_strokes(strip, find_junctions(strip)) & (strip.cut(tone) < INK_LEVEL)
    return drawn, np.zeros_like(drawn)


def not_at_all(strip: Strip, tone: Grey, writing: Mask) -> tuple[Mask, Mask]:
    nothing = np.zeros((ROWS, len(strip.x)), bool)
    return nothing, nothing


VARIANTS = {
    "the paper's method alone": partial(remove_rules, judge=by_shapes),
    "no restoration": partial(remove_rules, judge=not_at_all),
}
