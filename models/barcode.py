"""Barcodes and QR codes."""

from .geometry import Polygon
from .record import Record

SEPARATOR_TEXT = "FORMMILL-SEPARATOR"  # what the code on a separator sheet says


class Barcode(Record):
    format: str
    text: str
    polygon: Polygon
