"""Finds photographs. Their screens and blotches give traces and edges at random, and some of those close into cells."""

from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np

from ...models.arrays import Array
from ...models.geometry import Box, px
from ...models.page import BLACK_LEVEL, SHADE_STEP, TINT_LEVEL, Page
from ..tracks import Pair, Track
from .edges import TINT_STEP
from .trace import Trace

T = TypeVar("T", bound=Track)

COARSE = 3  # blocks of the shade in one of the first look
SOLID = px(8)  # across, somewhere, with no bare paper: print has some between its lines
LEAST_SIDE = px(15)
STROKE = px(1.7)  # what is thinner is print or a rule, and says nothing of the ground
STEP_LEVELS = 24  # of a slope in the ground, as Sobel's kernel weighs it
SLANTED_SHARE = 0.25  # of the slopes. Those of tints and panels are level or upright, but at their corners
LEAST_RANGE = 60  # grey levels; stains and uneven toner vary by less
PLAIN_SHARE = 0.9
# Tints and panels have been lifted, so what is left of ink this wide and this dark is a picture's shadows.
MASS, MASS_LEVEL, MASS_SHARE = px(4), 200, 0.1
MARGIN = px(2)
RULED = 4  # clean rules within it make it a table


def find_photographs(page: Page, traces: Pair[list[Trace]]) -> list[Box]:
    """Wide areas without bare paper, whose shade changes every which way or is too deep to be lifted."""
    step = COARSE * SHADE_STEP
    rows, columns = (side // COARSE for side in page.shade.shape)
    if min(rows, columns) < LEAST_SIDE // step:
        return []
    tones = page.tone[: rows * step : SHADE_STEP, : columns * step : SHADE_STEP]
    rough = np.minimum(tones, page.shade[: len(tones), : tones.shape[1]])
    covered = (cv2.resize(rough, (columns, rows), interpolation=cv2.INTER_AREA) < TINT_LEVEL).view(np.uint8)
    solid = cv2.morphologyEx(covered, cv2.MORPH_OPEN, _square(SOLID // step))
    boxes = []
    for outline in cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = (step * side for side in cv2.boundingRect(outline))
        box = left, top, left + width, top + height
        if min(width, height) >= LEAST_SIDE and not _is_ruled(box, traces) and _is_pictorial(page, box):
            boxes.append(box)
    return boxes


def outside(tracks: Pair[list[T]], boxes: Sequence[Box]) -> Pair[list[T]]:
    """A rule that runs on past a photograph is the form's."""
    across, down = (
        [track for track in tracks[way] if not any(_is_within(track, way, box, MARGIN) for box in boxes)]
        for way in (0, 1)
    )
    return across, down


def _is_within(track: Track, way: int, box: Box, margin: int) -> bool:
    (first, last), (low, high) = box[way::2], box[1 - way :: 2]
    return (
        first - margin <= track.start and track.end <= last + margin and low - margin <= track.path[0] <= high + margin
    )


def _is_ruled(box: Box, traces: Pair[list[Trace]]) -> bool:
    clean = (
        trace
        for way in (0, 1)
        for trace in traces[way]
        if trace.unbroken >= LEAST_SIDE and trace.bare >= 0.8 and trace.thickness <= px(0.7)
        if box[1 - way] + MARGIN < trace.path[0] < box[3 - way] - MARGIN
        if min(trace.end, box[way + 2]) - max(trace.start, box[way]) >= LEAST_SIDE
    )
    return sum(1 for _ in clean) >= RULED


def _is_pictorial(page: Page, box: Box) -> bool:
    left, top, right, bottom = (side // SHADE_STEP for side in box)
    shade = page.shade[top:bottom, left:right]
    tone = cv2.resize(page.tone[box[1] : box[3], box[0] : box[2]], shade.shape[::-1], interpolation=cv2.INTER_AREA)
    if (cv2.morphologyEx(tone, cv2.MORPH_CLOSE, _square(MASS // SHADE_STEP)) < MASS_LEVEL).mean() >= MASS_SHARE:
        return True
    ground = cv2.morphologyEx(np.minimum(tone, shade), cv2.MORPH_CLOSE, _square(STROKE // SHADE_STEP))
    return _has_many_shades(ground) and _slanted_share(ground) > SLANTED_SHARE


def _has_many_shades(ground: Array) -> bool:
    """More than a tint and the white boxes in it."""
    counts = np.bincount(ground[::2, ::2].ravel(), minlength=256)
    counts = counts / counts.sum()
    darkest, lightest = np.searchsorted(np.cumsum(counts), (0.02, 0.98))
    tint = np.convolve(counts[BLACK_LEVEL:TINT_LEVEL], np.ones(TINT_STEP), "same").max()
    return bool(lightest - darkest >= LEAST_RANGE and tint + counts[TINT_LEVEL:].sum() < PLAIN_SHARE)


def _slanted_share(ground: Array) -> float:
    across, down = (np.abs(slope) for slope in cv2.spatialGradient(cv2.GaussianBlur(ground, (0, 0), 1.5)))
    steep = np.maximum(across, down)
    slanted = (2.5 * np.minimum(across, down) > steep)[steep >= STEP_LEVELS]
    return float(slanted.sum() / max(len(slanted), 1))


def _square(side: int) -> Array:
    return np.ones((side | 1, side | 1), np.uint8)
