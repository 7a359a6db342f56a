"""How large a file and a page may be. All are checked from headers, before any pixel is decoded."""

from ...models.errors import UnreadableScan

MAX_BYTES = 600_000_000
MAX_PAGES = 5_000
MAX_SIDE = 20_000  # pixels
MAX_PIXELS = 150_000_000


class PastLimit(UnreadableScan):
    """A file or a page that is larger than formmill takes."""


class PageTooLarge(PastLimit):
    def __init__(self, size: str = "by its header") -> None:
        super().__init__(
            f"the page is too large ({size}): the limit is {MAX_SIDE:,} pixels a side "
            f"and {MAX_PIXELS // 1_000_000} million in all"
        )


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise PastLimit(f"the file is too large: the limit is {MAX_BYTES // 1_000_000} MB")


def check_pages(count: int) -> None:
    if count > MAX_PAGES:
        raise PastLimit(f"the file has too many pages: the limit is {MAX_PAGES:,}")


def check_size(width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE or width * height > MAX_PIXELS:
        raise PageTooLarge(f"{width:,} x {height:,} pixels")
    if min(width, height) < 1:
        raise UnreadableScan("the page has no pixels")
