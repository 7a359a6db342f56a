"""Finds the rules of a page."""

import cv2
import numpy as np

from ...models.arrays import Mask
from ...models.page import Page
from ..pieces import find_pieces, find_runs
from .dashes import trace_dashes
from .edges import trace_edges
from .sift import Lines, sift
from .trace import trace_lines


def find_lines(page: Page) -> Lines:
    ink, turned = page.ink, transposed(page.ink)
    pieces = find_pieces(ink)
    across = trace_lines(ink, pieces.runs) + trace_dashes(ink, pieces.boxes)
    down = trace_lines(turned, find_runs(turned)) + trace_dashes(turned, pieces.boxes[:, [1, 0, 3, 2]])
    return sift((across, down), trace_edges(page.shade), ink, pieces)


def transposed(mask: Mask) -> Mask:
    return cv2.transpose(mask.view(np.uint8)).view(bool)
