"""What the user asked for. The same page with the same options gives the same result."""

from .order import PriceList
from .profile import Profile
from .record import Record
from .region import Words


class Options(Record):
    read: bool = True
    images: bool = False
    profiles: tuple[Profile, ...] = ()
    words: Words = ()
    prices: PriceList | None = None
    card_numbers: bool = False  # give them whole, not masked
