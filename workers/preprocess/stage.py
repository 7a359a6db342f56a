"""The steps of preprocessing, in order."""

import cv2
import numpy as np

from ...models.arrays import Grey, Mask
from ...models.geometry import MM, PAGE_DPI
from ...models.ink import Ink
from ...models.page import INK_LEVEL, SHADE_STEP, TINT_LEVEL, Page, Placement
from ...models.scan import Scan
from ..pieces import find_pieces
from .backing import find_backing
from .blemishes import erase, find_dust, find_fastenings, find_stains
from .faint import Faintest, faintest_ink
from .imaging import enlarged, reduced
from .inverse import lift_inverse
from .orientation import find_rotation
from .paper import even_out, paper_light
from .resolution import choose_resolution
from .ridges import draw_faint_rules
from .skew import measure_skew
from .threshold import stroke_tones
from .tints import drop_margins, lift_plain_tints, lift_screens
from .upright import is_negative, level_page, quarter_turn, turned

LEAST_WRITING_MM = 3.0  # a page whose marks, end to end, are shorter is blank


def prepare(scan: Scan) -> tuple[Page, Placement]:
    """Set a scan upright at `PAGE_DPI`, and part what is drawn from what it is drawn on."""
    grey = 255 - scan.grey if is_negative(scan.grey) else scan.grey
    dpi = choose_resolution(grey, scan.dpi)
    skew = measure_skew(grey, dpi)
    flat, to_source = level_page(grey, dpi, skew)
    coarseness = PAGE_DPI / min(dpi)
    small, glare, backing = flatten(flat)
    shade = lift_areas(flat, small, backing)
    lifted = backing | (shade < 255)
    drop_margins(flat, shade, small, backing)
    faintest = faintest_ink(flat, small, coarseness)
    tone = stroke_tones(flat, faintest, coarseness)
    pieces = clean(tone, flat, backing, faintest, coarseness)
    ruled = draw_faint_rules(tone, flat, small, glare, lifted, faintest)
    rotation = find_rotation(tone, pieces.boxes)
    to_source = to_source @ quarter_turn(tone.shape, rotation)
    placement = Placement(grey.shape[1], grey.shape[0], dpi, rotation, skew, to_source)
    if not ruled and is_blank(pieces, shade):
        return Page(np.full_like(tone, 255), np.full_like(shade, 255), blank=True), placement
    return Page(turned(tone, rotation), turned(shade, rotation)), placement


def flatten(page: Grey) -> tuple[Grey, Grey, Mask]:
    """Makes paper and backing 255, in place.

    Gives the means of the page's blocks, what was lighter than the paper at half resolution, and the backing.
    """
    half = reduced(page, 2)
    small = reduced(half, SHADE_STEP // 2)
    light = paper_light(small)
    glare = np.asarray(cv2.subtract(half, enlarged(light, 2)), np.uint8)
    cv2.divide(small, light, small, 255)
    backing = find_backing(small)
    small[backing] = 255
    even_out(page, light, backing)
    return small, glare, backing


def lift_areas(flat: Grey, small: Grey, backing: Mask) -> Grey:
    """Moves tints and black areas off the page, in place, and gives them as `Page.shade`."""
    shade = np.full_like(small, 255)
    lift_screens(flat, small, shade)
    lift_inverse(flat, small, shade, backing)
    lift_plain_tints(flat, small, shade, backing)
    return shade


def clean(tone: Grey, flat: Grey, backing: Mask, faintest: Faintest, coarseness: float) -> Ink:
    """Erases the blemishes from `tone`, and gives the pieces that are left."""
    pieces = find_pieces(tone < INK_LEVEL)
    pieces = erase(tone, pieces, find_stains(pieces, flat, faintest.piece))
    pieces = erase(tone, pieces, find_dust(pieces, coarseness))
    return erase(tone, pieces, find_fastenings(pieces, backing))


def is_blank(pieces: Ink, shade: Grey) -> bool:
    long = (pieces.boxes[:, 2:] - pieces.boxes[:, :2]).max(axis=1) / MM
    rows = np.bincount(pieces.boxes[:, 1] // (2 * SHADE_STEP), minlength=len(shade) // 2 + 1)
    has_dotted_rule = rows.max() > 15 + 4 * rows.mean()
    return bool(
        long[long > 1.5].sum() < LEAST_WRITING_MM and not has_dotted_rule and (shade < TINT_LEVEL).mean() < 0.002
    )
