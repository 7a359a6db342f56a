"""Gives a page's fields the names and types that its profile has for them. A type narrows what may be read."""

from collections.abc import Sequence

from ...models.classes import Classification, Phrase
from ...models.field import Field
from ...models.geometry import Box, bounds, outline, px
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.page import Page
from ...models.profile import Match, NamedField
from ...models.reading import Text
from ..read import read_choices
from ..regions.boxes import area, clusters, grown, holds, same_row, shared
from .field_types import alphabet_of, best_fitting, checked

CHOICES = 12
MARKED = 0.03  # of a check box or a signature's box, in ink
GUESSED = 0.8  # the confidence of a tick or a signature that is known only by its amount of ink
MARKS = {"checkbox": ("unticked", "ticked"), "signature": ("absent", "present")}


def name_fields(
    fields: Sequence[Field], match: Match, page: Page, grouping: Grouping, classification: Classification
) -> tuple[Field, ...]:
    """First the profile's fields, all of them and in its order; then the other fields of the page."""
    others, named = list(fields), []
    next_id = max((field.id for field in fields), default=0) + 1
    for wanted, box in match.fields:
        found = _same_field(wanted, box, others)
        if found:
            others.remove(found)
        text = _value(wanted, box, found, page, grouping, classification)
        field = found or Field(id=next_id, label=wanted.name, value="", kind="text", confidence=0, polygon=outline(box))
        next_id += not found
        kind = "text" if wanted.type == "pattern" else wanted.type
        named.append(
            field.model_copy(
                update={"name": wanted.name, "kind": kind, "value": text.text, "confidence": text.confidence}
            )
        )
    return (*named, *others)


def _same_field(wanted: NamedField, box: Box, fields: Sequence[Field]) -> Field | None:
    def overlap(field: Field) -> float:
        other = bounds(field.polygon)
        return shared(box, other) * min(area(box), area(other)) / max(area(box), area(other), 1)

    alike = [field for field in fields if (field.kind == "checkbox") == (wanted.type == "checkbox")]
    return max((field for field in alike if overlap(field) >= 0.3), key=overlap, default=None)


def _value(
    wanted: NamedField, box: Box, found: Field | None, page: Page, grouping: Grouping, classification: Classification
) -> Text:
    was = Text(text=found.value, confidence=found.confidence) if found else None
    if wanted.type in MARKS:
        if was and found and found.kind == wanted.type:
            return was
        inner = grown(box, -px(0.4)) if min(box[2] - box[0], box[3] - box[1]) > px(1) else box
        return Text(
            text=MARKS[wanted.type][bool(grouping.ink.within(inner).mask(inner).mean() >= MARKED)], confidence=GUESSED
        )

    lines = _lines(box, found, grouping, classification)
    plain = wanted.type == "text" and not wanted.pattern
    if was and (plain or not was.text or not lines):
        return checked(was, wanted)
    readings = [read_choices(page, ink, alphabet_of(wanted), CHOICES) or [Text(text="", confidence=0)] for ink in lines]
    if len(readings) == 1:
        return best_fitting(readings[0], wanted)
    confidence = min((choices[0].confidence for choices in readings), default=GUESSED)
    return checked(Text(text=" ".join(choices[0].text for choices in readings), confidence=confidence), wanted)


def _lines(box: Box, found: Field | None, grouping: Grouping, classification: Classification) -> list[Ink]:
    """What was entered in a box, line by line. Where there is handwriting, any print that is left is the form's."""

    def entered(phrase: Phrase) -> bool:
        return not phrase.turn and (holds(grown(box, px(1)), phrase.box) or (len(cells) > 0 and phrase.cell in cells))

    cells = found.cells if found else ()
    phrases = [phrase for phrase in classification.phrases if entered(phrase)]
    written = [phrase for phrase in phrases if phrase.handwritten > 0.5]
    if written and len(cells) <= 1:
        phrases = written
    rows = clusters(sorted(phrases, key=lambda phrase: phrase.box[1]), lambda one, other: same_row(one.box, other.box))
    return [grouping.ink.select([piece for phrase in row for piece in phrase.pieces]) for row in rows]
