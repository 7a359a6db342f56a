"""From files to scans. Whatever cannot be read raises `UnreadableScan`, with the cause in plain words."""

from .files import check_whole, count_pages, decode_page, holds_pages, split_pages
from .limits import MAX_BYTES, MAX_PAGES, MAX_PIXELS, MAX_SIDE, PageTooLarge, PastLimit, check_bytes
from .picture import scan_from_array
from .source import looks_like_scan

__all__ = [
    "MAX_BYTES",
    "MAX_PAGES",
    "MAX_PIXELS",
    "MAX_SIDE",
    "PageTooLarge",
    "PastLimit",
    "check_bytes",
    "check_whole",
    "count_pages",
    "decode_page",
    "holds_pages",
    "looks_like_scan",
    "scan_from_array",
    "split_pages",
]
