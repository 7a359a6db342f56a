"""Finds the rules of a page."""

import cv2
import numpy as np

from ...models.arrays import Mask
from ...models.page import Page
from ..pieces import find_pieces
from .dashes import trace_dashes
from .edges import trace_edges
from .photographs import find_photographs, outside
from .seeds import find_seeds
from .sift import Lines, sift
from .trace import trace_lines


def find_lines(page: Page) -> Lines:
    ink, turned = page.ink, transposed(page.ink)
    pieces = find_pieces(ink)
    seeds = find_seeds(pieces)
    across = trace_lines(ink, seeds[0]) + trace_dashes(ink, pieces.boxes)
    down = trace_lines(turned, seeds[1]) + trace_dashes(turned, pieces.boxes[:, [1, 0, 3, 2]])
    photographs = find_photographs(page, (across, down))
    return sift(outside((across, down), photographs), outside(trace_edges(page.shade), photographs), ink, pieces)


def transposed(mask: Mask) -> Mask:
    return cv2.transpose(mask.view(np.uint8)).view(bool)
