"""The ways in which a customer strikes out a line."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...models.geometry import MM, px
from .sheet import Sheet, Slot
from .stamp import Stamp

STRIKES = ("ruler", "freehand", "slant", "zigzag", "cross")


def strike(sheet: Sheet, slots: Sequence[Slot], way: str) -> None:
    """Strikes out some neighbouring slots in one of the `STRIKES`."""
    left, right, rng = slots[0].left + 1.5, slots[-1].right - 1.5, sheet.rng
    x = np.linspace(0, right - left, 400)
    rise = 4 * (x / x[-1] - 0.5)
    paths = {
        "ruler": [rise * rng.normal(0, 0.05)],
        "freehand": [0.6 * np.sin(x / rng.uniform(6, 14) + rng.uniform(0, 6))],
        "slant": [rise],
        "zigzag": [2 * np.sin(x * rng.uniform(0.8, 1.6))],
        "cross": [1.4 * rise, -1.4 * rise],
    }[way]
    cover = np.zeros((px(8), px(right - left) + 1), np.uint8)
    points = [(np.column_stack([x, 4 + y]) * MM).round().astype(np.int32) for y in paths]
    cv2.polylines(cover, points, False, (255,), px(sheet.hand.pen), cv2.LINE_AA)
    sheet.put(Stamp(cover, px(4)), (left, slots[0].centre[1] + rng.normal(0.4, 0.4)), tone=sheet.hand.tone)
