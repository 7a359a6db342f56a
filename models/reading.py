"""What was read."""

from .record import Record


class Text(Record):
    text: str
    confidence: float  # the probability that all of it is right


class Reading(Record):
    phrases: tuple[Text, ...]  # one for each of `Classification.phrases`
    cells: dict[int, Text]  # by id, for the cells that hold text
