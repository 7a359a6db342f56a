"""Runs a drawn sheet through the first three stages, and compares what they find with what was drawn."""

from dataclasses import dataclass

import cv2
import numpy as np

from formmill.models.cell import Layout
from formmill.models.geometry import MM
from formmill.models.ruling import Ruling
from formmill.orchestrator.samples import scan
from formmill.workers.corners import find_layout
from formmill.workers.lines import remove_rules
from formmill.workers.preprocess import prepare


@dataclass
class Found:
    ruling: Ruling
    layout: Layout
    to_sheet: np.ndarray
    shape: tuple

    def place(self, point):
        """A point of the upright page, in mm on the sheet."""
        return self.to_sheet[:2] @ (*point, 1) / MM

    @property
    def areas(self):
        corners = [np.array([self.place(point) for point in cell.polygon]) for cell in self.layout.cells]
        return np.array([(*points.min(axis=0), *points.max(axis=0)) for points in corners]).reshape(-1, 4)

    @property
    def writing(self):
        """On the sheet's pixels."""
        mask = self.ruling.writing.mask().view(np.uint8)
        return cv2.warpAffine(mask, self.to_sheet[:2], self.shape[::-1], flags=cv2.INTER_NEAREST) > 0

    def assert_cells(self, slots, within=0.7):
        """Exactly these cells, each side within so many mm."""
        assert len(self.layout.cells) == len(slots)
        for slot in slots:
            assert np.abs(self.areas - slot.area).max(axis=1).min() <= within, slot


def structure(sheet, **settings):
    scanned = scan(sheet, **{"skew": 0.7} | settings)
    page, placement = prepare(scanned.scan)
    ruling = remove_rules(page)
    to_sheet = np.linalg.inv(np.vstack([scanned.from_sheet, (0, 0, 1)])) @ placement.to_source
    return Found(ruling, find_layout(ruling), to_sheet, sheet.image.shape)


def grown(mask, pixels):
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * pixels + 1,) * 2, np.uint8)) > 0
