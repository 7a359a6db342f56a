"""A sheet scanner: paper that has bent, a crooked feed, soft optics and a noisy sensor."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from ...models.arrays import Array, Grey
from ...models.geometry import MM, PAGE_DPI
from ...models.scan import Scan
from .paper import Paper
from .truth import Place


@dataclass(frozen=True)
class Scanned:
    grey: Grey
    dpi: float
    bitonal: bool
    from_sheet: Array  # 2 x 3, from pixels of the bent sheet to those of the scan
    sag: Array  # pixels by which each column of the sheet has moved down

    @property
    def scan(self) -> Scan:
        return Scan(self.grey, (self.dpi, self.dpi))

    def locate(self, place: Place) -> tuple[float, float]:
        """The pixel of the scan at which a place on the sheet lies."""
        x, y = place[0] * MM, place[1] * MM
        x, y = self.from_sheet @ (x, y + np.interp(x, np.arange(len(self.sag)), self.sag), 1)
        return float(x), float(y)

    def save(self, path: Path) -> Path:
        """In the format that the name's extension asks for, tagged with its resolution."""
        image = Image.fromarray(self.grey > 127 if self.bitonal else self.grey)
        options = {
            "TIFF": {"compression": "group4" if self.bitonal else "tiff_lzw"},
            "PNG": {"compress_level": 1},
            "JPEG": {"quality": 85},
        }
        image.save(
            path, dpi=(self.dpi, self.dpi), **options.get(Image.registered_extensions()[path.suffix.lower()], {})
        )
        return path


def scan(
    sheet: Paper,
    skew: float = 0,
    dpi: float = PAGE_DPI,
    blur: float = 0.6,
    noise: float = 2,
    bitonal: bool = False,
    bend: float = 0,
    turn: int = 0,
    paper: int = 250,
    backing: int = 255,
    margin: float = 0,
    seed: int = 0,
) -> Scanned:
    """Scan a sheet.

    Args:
        skew: degrees, anticlockwise.
        blur: the optics' spread, in pixels of the scan.
        noise: the sensor's spread, in grey levels.
        bend: mm by which the middle of the sheet sags.
        turn: the clockwise quarter turn, in degrees, that would set the scan upright again.
        paper: the tone of white paper.
        backing: the tone around the sheet, which shows in the `margin` (mm) and where it lies crooked.
    """
    image = sheet.image
    height, width = image.shape
    sag = (bend * MM * np.sin(np.linspace(0, np.pi, width))).astype(np.float32)
    if bend:
        x, y = np.meshgrid(np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32))
        image = cv2.remap(image, x, y - sag, cv2.INTER_LINEAR, borderValue=backing)

    scale = dpi / PAGE_DPI
    if scale < 1:  # a sensor's pixel gathers all the light that falls on it
        image = cv2.GaussianBlur(image, (0, 0), 0.35 / scale)
    size = np.round((np.array([height, width] if turn % 180 else [width, height]) + 2 * margin * MM) * scale)
    middle = (width - 1) / 2, (height - 1) / 2
    matrix = cv2.getRotationMatrix2D(middle, skew + turn, scale)
    matrix[:, 2] += (size - 1) / 2 - middle
    image = cv2.warpAffine(image, matrix, (int(size[0]), int(size[1])), flags=cv2.INTER_LINEAR, borderValue=backing)

    if blur:
        image = cv2.GaussianBlur(image, (0, 0), blur)
    light = image * np.float32(paper / 255)
    if noise:
        light += np.random.default_rng(seed).standard_normal(light.shape, np.float32) * np.float32(noise)
    grey = (light > 0.6 * paper) * np.uint8(255) if bitonal else light.round().clip(0, 255).astype(np.uint8)
    return Scanned(grey, dpi, bitonal, matrix, sag)
