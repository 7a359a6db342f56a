"""What is known of one seller's form."""

from .record import Record


class Profile(Record):
    name: str


class Match(Record):
    """The profile that a page belongs to."""

    name: str
