"""Reads barcodes and QR codes, looking only where the page is about as dark as one."""

import cv2
import numpy as np
import zxingcpp

from ...models.arrays import Array, Grey, Mask
from ...models.barcode import Barcode
from ...models.geometry import PAGE_DPI
from ...models.page import SHADE_STEP, Page, Placement
from ...models.scan import Scan
from .imaging import blocks, highest, lowest, patches, reduced
from .upright import is_negative

LEAST_SIDE_MM = 4.5
PALEST_CODE = 160  # a code is half black; running text is far lighter than this
QUIET_ZONE_MM = 6.0


def find_barcodes(scan: Scan, page: Page, placement: Placement) -> tuple[Barcode, ...]:
    """Top to bottom, with polygons in pixels of the upright page."""
    darkness = reduced(page.tone, SHADE_STEP)
    dense = cv2.blur(darkness, (blocks(LEAST_SIDE_MM),) * 2) < PALEST_CODE
    found: dict[tuple[str, int, int], Barcode] = {}
    negative = is_negative(scan.grey)
    zoom = 2 if max(placement.dpi) > 1.3 * PAGE_DPI and page.tone.size < 10_000_000 else 1
    for (rows, columns), area in patches(highest(dense, 2 * blocks(QUIET_ZONE_MM))):
        if not _is_patterned(darkness[rows, columns], area):
            continue
        # From the scan, not the page: thresholding shifts the widths of bars.
        to_page = np.array(
            [[1 / zoom, 0, SHADE_STEP * columns.start], [0, 1 / zoom, SHADE_STEP * rows.start], [0, 0, 1]]
        )
        size = [zoom * SHADE_STEP * (side.stop - side.start) for side in (columns, rows)]
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        cutting = cv2.warpAffine(
            scan.grey, (placement.to_source @ to_page)[:2], size, None, flags, cv2.BORDER_REPLICATE
        )
        for code in zxingcpp.read_barcodes(255 - cutting if negative else cutting, try_invert=False):
            corners = _corners(code.position) @ to_page[:2].T
            x, y = corners.mean(axis=0)
            polygon = tuple((float(x), float(y)) for x, y in corners)
            # Windows may overlap, and then show the same code twice.
            if not any(text == code.text and abs(x - u) + abs(y - v) < 50 for text, u, v in found):
                found[code.text, round(x), round(y)] = Barcode(format=code.format.name, text=code.text, polygon=polygon)
    return tuple(found[key] for key in sorted(found, key=lambda key: key[:0:-1]))


def _is_patterned(darkness: Grey, area: Mask) -> bool:
    """Whether some square is free of the wide white gaps that bold print has, and yet is not a plain black area."""
    filled = lowest(cv2.blur(darkness, (blocks(2.3),) * 2) < 185, blocks(3))
    light = darkness > 60
    return bool(
        (filled & area & (cv2.blur(light.view(np.uint8) * np.uint8(100), (blocks(LEAST_SIDE_MM),) * 2) > 25)).any()
    )


def _corners(position: zxingcpp.Position) -> Array:
    corners = position.top_left, position.top_right, position.bottom_right, position.bottom_left
    return np.array([(corner.x, corner.y, 1) for corner in corners], float)
