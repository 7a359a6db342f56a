"""The picture of one line that a recogniser is shown: only its own ink, level, and scaled to a set height."""

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.ink import Ink
from ...models.page import INK_LEVEL, Page

INKED = 255 - INK_LEVEL  # darkness above this is ink
SLOPES = np.linspace(-0.2, 0.2, 21)  # of a line that runs up or down hill
LEVELLING_COST = 1.2  # in line heights for a slope of 1, so that a short entry is left as it is
WIDEST_GAP = 1.0  # in line heights; wider gaps cost time and say no more
FLATTEST = 14  # pixels; a dash or a dot is not blown up to the height of a letter


def line_of(page: Page, ink: Ink, turn: int = 0) -> Grey:
    """`turn` is the clockwise turn, in degrees, that sets the ink upright."""
    return straighten(cut_out(page, ink, turn))


def cut_out(page: Page, ink: Ink, turn: int = 0) -> Grey:
    """How dark each pixel is, upright. The ink keeps its grey fringe; its neighbours and the rules are left out."""
    height, width = page.tone.shape
    left, top, right, bottom = ink.box
    left, top, right, bottom = max(left - 1, 0), max(top - 1, 0), min(right + 1, width), min(bottom + 1, height)
    mask = ink.mask((left, top, right, bottom))
    darkness = 255 - page.tone[top:bottom, left:right]
    fringe = cv2.dilate(mask.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & (darkness <= INKED)
    image = np.where(mask, np.where(darkness > INKED, darkness, 255), darkness * fringe).astype(np.uint8)
    return np.ascontiguousarray(np.rot90(image, -turn // 90))


def straighten(darkness: Grey) -> Grey:
    """Levelled, cropped to the ink, and with wide gaps closed up."""
    line = _cropped(_levelled(_cropped(darkness)))
    used = line.max(axis=0) > INKED
    columns = np.arange(line.shape[1])
    since_ink = columns - np.maximum.accumulate(np.where(used, columns, 0))
    return line[:, since_ink <= WIDEST_GAP * max(len(line), FLATTEST)]


def fit(line: Grey, height: int, margin: int, stretch: float = 1.0) -> Grey:
    """Scaled to `height` with a margin above and below, and twice that at either end."""
    scale = scale_of(line, height, margin)
    columns, rows = max(round(line.shape[1] * scale * stretch), 1), max(round(len(line) * scale), 1)
    scaled = cv2.resize(line, (columns, rows), interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
    image = np.zeros((height, columns + 4 * margin), np.uint8)
    top = (height - rows) // 2
    image[top : top + rows, 2 * margin : 2 * margin + columns] = scaled
    return image


def scale_of(line: Grey, height: int, margin: int) -> float:
    return (height - 2 * margin) / max(len(line), FLATTEST)


def _cropped(darkness: Grey) -> Grey:
    left, top, width, height = cv2.boundingRect((darkness > INKED).view(np.uint8))
    return darkness[top : top + height, left : left + width] if width else np.zeros((1, 1), np.uint8)


def _levelled(line: Grey) -> Grey:
    """Shears the columns up or down by the slope that makes the line least tall."""
    rows, columns = line.shape
    if columns < 1.5 * rows:
        return line
    x, tops, bottoms = _edges(line)
    rise = SLOPES[:, None] * x
    heights = (bottoms - rise).max(axis=1) - (tops - rise).min(axis=1)
    slope = SLOPES[np.argmin(heights + LEVELLING_COST * rows * abs(SLOPES))]
    if abs(slope) < 0.01:
        return line
    shear = np.array([[1, 0, 0], [-slope, 1, max(slope * columns, 0)]])
    return cv2.warpAffine(line, shear, (columns, rows + int(abs(slope) * columns) + 1)).astype(np.uint8, copy=False)


def _edges(line: Grey) -> tuple[Array, Array, Array]:
    """The columns that hold ink, with the first and the last inked row of each."""
    ink = line > INKED
    x = np.flatnonzero(ink.any(axis=0))
    return x, ink.argmax(axis=0)[x], len(ink) - ink[::-1].argmax(axis=0)[x]
