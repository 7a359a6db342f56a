"""The steps of preprocessing, in order."""

import cv2
import numpy as np

from ...models.geometry import PAGE_DPI
from ...models.page import INK_LEVEL, SHADE_STEP, Page, Placement
from ...models.scan import Scan
from ..pieces import find_pieces
from .areas import lift_black_areas, lift_tints
from .imaging import enlarged, reduced
from .paper import find_backing, paper_light
from .resolution import choose_resolution
from .skew import measure_skew
from .threshold import stroke_tones
from .upright import is_negative, level_page


def prepare(scan: Scan) -> tuple[Page, Placement]:
    """Set a scan upright at `PAGE_DPI`, and part what is drawn from what it is drawn on."""
    grey = 255 - scan.grey if is_negative(scan.grey) else scan.grey
    dpi = choose_resolution(grey, scan.dpi)
    skew = measure_skew(grey, dpi)
    flat, to_source = level_page(grey, dpi, skew)
    small = reduced(flat, SHADE_STEP)
    light = paper_light(small)
    cv2.divide(flat, enlarged(light), flat, 255)
    small = cv2.divide(small, light, scale=255)
    backing = find_backing(small)
    np.copyto(flat, 255, where=enlarged(backing))
    small[backing] = 255
    shade = np.full_like(small, 255)
    lift_black_areas(flat, small, shade)
    lift_tints(flat, reduced(flat, SHADE_STEP), shade)
    tone = stroke_tones(flat, 36, max(2, round(1.5 * PAGE_DPI / min(dpi))))
    pieces = find_pieces(tone < INK_LEVEL)
    for left, top, right, bottom in pieces.boxes[pieces.masses < 8].tolist():
        tone[top:bottom, left:right] = 255
    height, width = grey.shape
    blank = bool((pieces.masses > 60).sum() < 2)
    return Page(tone, shade, blank), Placement(width, height, dpi, 0, skew, to_source)
