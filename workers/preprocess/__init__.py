"""Stage 1: from a scan to an upright page of known resolution, with its ink parted from paper, tints and backing."""

from .barcodes import find_barcodes
from .stage import prepare

__all__ = ["find_barcodes", "prepare"]
