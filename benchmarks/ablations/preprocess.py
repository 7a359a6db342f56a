"""Preprocessing with less done to the page. Placing it is the same in all."""

import cv2
import numpy as np

from formmill.models.page import SHADE_STEP, Page, Placement
from formmill.models.scan import Scan
from formmill.workers.preprocess import prepare
from formmill.workers.preprocess.faint import faintest_ink
from formmill.workers.preprocess.stage import clean, flatten
from formmill.workers.preprocess.threshold import stroke_tones

WINDOW, WEIGHT = (41, 41), 0.2  # Sauvola's usual settings


def _placed(scan: Scan) -> tuple[np.ndarray, Placement]:
    page, placement = prepare(scan)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(scan.grey, placement.to_source[:2], page.tone.shape[::-1], flags=flags), placement


def _unshaded(tone: np.ndarray) -> Page:
    return Page(tone, np.full_like(tone[::SHADE_STEP, ::SHADE_STEP], 255))


def local_threshold_alone(scan: Scan) -> tuple[Page, Placement]:
    """Sauvola's threshold, of Niblack's family, and a median filter against noise."""
    grey, placement = _placed(scan)
    levels = grey.astype(np.float32)
    mean = cv2.blur(levels, WINDOW)
    spread = np.sqrt((cv2.blur(levels**2, WINDOW) - mean**2).clip(0))
    paper = levels >= mean * (1 + WEIGHT * (spread / 128 - 1))
    return _unshaded(cv2.medianBlur(paper * np.uint8(255), 3)), placement


def without_lifting(scan: Scan) -> tuple[Page, Placement]:
    flat, placement = _placed(scan)
    coarseness = 300 / min(placement.dpi)
    small, _, backing = flatten(flat)
    faintest = faintest_ink(flat, small, coarseness)
    tone = stroke_tones(flat, faintest, coarseness)
    clean(tone, flat, backing, faintest, coarseness)
    return _unshaded(tone), placement


VARIANTS = {"a local threshold alone": local_threshold_alone, "no lifting of tints and black areas": without_lifting}
