"""Reads barcodes and QR codes."""

import zxingcpp

from ...models.barcode import Barcode
from ...models.page import Page, Placement
from ...models.scan import Scan
from .imaging import reduced


def find_barcodes(scan: Scan, page: Page, placement: Placement) -> tuple[Barcode, ...]:
    """Polygons are in pixels of the upright page."""
    found = []
    for code in zxingcpp.read_barcodes(reduced(page.tone, 2), try_invert=False, try_downscale=False):
        at = code.position
        polygon = tuple((2.0 * p.x, 2.0 * p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left))
        found.append(Barcode(format=code.format.name, text=code.text, polygon=polygon))
    return tuple(found)
