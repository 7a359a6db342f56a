"""Learns a profile from one sample: runs the stages, proposes what was not given, and draws a picture to check."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..models.arrays import Array
from ..models.classes import Classification
from ..models.field import Field
from ..models.geometry import Box, bounds, px
from ..models.options import Options
from ..models.page import Page, Placement
from ..models.profile import NamedField, Place, Profile
from ..models.reading import Reading
from ..models.region import RegionKind
from ..models.scan import Scan
from ..workers.graph import STAGES, Values
from ..workers.orders import mask_text
from ..workers.profiles import make_profile
from ..workers.profiles.learning import as_place
from ..workers.profiles.naming import MARKS
from ..workers.profiles.shapes import in_pixels
from ..workers.regions import find_regions
from ..workers.regions.boxes import grown, holds
from ..workers.words import lexicon

FILLED_SHARE = 0.3  # of a sample's fields
PERSONAL = {"name", "address", "postcode", "city"}  # meanings of labels
PICTURE_SCALE = 0.5
COLOURS: dict[RegionKind, tuple[int, int, int]] = {  # blue, green, red
    "customer_address": (200, 100, 0),
    "return_address": (60, 150, 0),
    "items": (0, 60, 220),
    "amounts": (170, 40, 170),
    "payment": (0, 140, 230),
}
FIELD_COLOUR, ANCHOR_COLOUR, GRID_COLOUR = (130, 130, 0), (170, 245, 255), (205, 205, 205)


@dataclass(frozen=True)
class Lesson:
    profile: Profile
    picture: bytes  # a PNG
    filled: bool  # whether the sample was taken to be filled in


def learn_profile(
    scan: Scan,
    name: str,
    regions: Mapping[RegionKind, Place] | None = None,
    fields: Sequence[NamedField] | None = None,
    filled: bool | None = None,
    options: Options | None = None,
) -> Lesson:
    """Regions and fields that are given are in fractions of the scan. Those that are not given are proposed."""
    options = options or Options()
    values: Values = {"scan": scan, "options": options}
    for stage in (stage for title, stage in STAGES.items() if title != "regions"):
        values |= stage.run(values)
    page, placement, ruling = values["page"], values["placement"], values["ruling"]
    classification, reading, found = values["classification"], values["reading"], values["fields"]

    if regions is None:
        proposed = find_regions(ruling, values["layout"], classification, reading, None, options.words)
        boxes: dict[RegionKind, Box] = {region.kind: bounds(region.polygon) for region in proposed}
    else:
        boxes = {kind: _upright(place, placement) for kind, place in regions.items()}
    single = [field for field in found if "items" not in boxes or not holds(boxes["items"], bounds(field.polygon))]
    if fields is None:
        named = _propose_fields(single, page.tone.shape)
    else:
        named = [
            field.model_copy(update={"box": as_place(_upright(field.box, placement), page.tone.shape)})
            for field in fields
        ]

    doubted = [field for field in found if field.value] if filled is None else []
    if filled is None:
        filled = _seems_filled(single, boxes)
    entries = _entries(classification, reading, found) if filled else _written_in(classification, doubted)
    entries += [number for number, text in enumerate(reading.phrases) if mask_text(text.text) != text.text]
    marks = [bounds(field.polygon) for field in found if field.kind == "checkbox" or field.value == "present"]
    profile = make_profile(
        name, ruling.rules, values["grouping"], classification, reading, boxes, entries, named, marks
    )
    return Lesson(profile, _draw(page, profile), filled)


def _upright(place: Place, placement: Placement) -> Box:
    """By the middles of its sides, so that a box around a skewed block does not grow a second time."""
    left, top, right, bottom = np.array(place) * np.tile((placement.width, placement.height), 2)
    x, y = (left + right) / 2, (top + bottom) / 2
    middles = (
        np.array([[left, y, 1], [right, y, 1], [x, top, 1], [x, bottom, 1]]) @ np.linalg.inv(placement.to_source).T
    )
    return bounds(middles[:, :2].tolist())


def _seems_filled(fields: Sequence[Field], regions: Mapping[RegionKind, Box]) -> bool:
    """Prices, small print and the seller's own numbers pass for entries on most blank forms, but no blank says who
    its customer is. So where a form asks that, those fields decide."""
    sender, customer = regions.get("return_address"), regions.get("customer_address")
    asking = [field for field in fields if field.label and field.kind not in MARKS]
    asking = [field for field in asking if not (sender and holds(grown(sender, px(8)), bounds(field.polygon)))]
    personal = [field for field in asking if any(hit.meanings & PERSONAL for hit in lexicon().find(field.label))]
    personal = personal or [one for one in asking if customer and holds(grown(customer, px(3)), bounds(one.polygon))]
    if personal:
        return 2 * sum(map(_is_answered, personal)) >= len(personal)
    return sum(map(_is_answered, asking)) >= max(2, FILLED_SHARE * len(asking))


def _is_answered(field: Field) -> bool:
    """Whether its value is more than a speck, less than a sentence, and not the next caption."""
    return 3 <= sum(map(str.isalnum, field.value)) <= 45 and not _is_caption(field.value)


def _is_caption(text: str) -> bool:
    return sum(hit.share for hit in lexicon().find(text)) > 0.8


def _written_in(classification: Classification, fields: Sequence[Field]) -> list[int]:
    boxes = [grown(bounds(field.polygon), px(1)) for field in fields]
    written = [(number, phrase) for number, phrase in enumerate(classification.phrases) if phrase.handwritten > 0.5]
    return [number for number, phrase in written if any(holds(box, phrase.box) for box in boxes)]


def _entries(classification: Classification, reading: Reading, fields: Sequence[Field]) -> list[int]:
    """The phrases that somebody filled in: handwriting, and the typed values of fields."""
    captions = {text.text for text in reading.phrases if _is_caption(text.text)}
    values = [(grown(bounds(field.polygon), px(1)), field.value) for field in fields if field.value]
    return [
        number
        for number, (phrase, text) in enumerate(zip(classification.phrases, reading.phrases, strict=True))
        if phrase.handwritten > 0.5
        or (
            text.text
            and text.text not in captions
            and any(holds(box, phrase.box) and text.text in value for box, value in values)
        )
    ]


def _propose_fields(fields: Sequence[Field], shape: tuple[int, ...]) -> list[NamedField]:
    """A column for each labelled field, named after its label. Types that narrow the reading are left to a person."""
    named: dict[str, NamedField] = {}
    for field in fields:
        if stem := "_".join(re.findall(r"\w+", field.label.casefold())[:4]):
            name = next(
                name
                for number in range(1, len(named) + 2)
                if (name := f"{stem}_{number}".removesuffix("_1")) not in named
            )
            kind = field.kind if field.kind in MARKS else "text"
            named[name] = NamedField(name=name, type=kind, box=as_place(bounds(field.polygon), (shape[0], shape[1])))
    return list(named.values())


def _draw(page: Page, profile: Profile) -> bytes:
    """The upright sample with its anchors, fields and regions, over a grid of tenths to read fractions from."""
    size = max(round(page.tone.shape[1] * PICTURE_SCALE), 1), max(round(page.tone.shape[0] * PICTURE_SCALE), 1)
    marks = np.full((size[1], size[0], 3), 255, np.uint8)

    def corners(place: Place) -> tuple[tuple[int, int], tuple[int, int]]:
        left, top, right, bottom = np.rint(in_pixels([place], profile.size)[0] * PICTURE_SCALE).astype(int).tolist()
        return (left, top), (right, bottom)

    def write(picture: Array, text: str, at: tuple[int, int], height: float, colour: tuple[int, int, int]) -> None:
        for ink, weight in (((255, 255, 255), 4), (colour, 1)):
            cv2.putText(
                picture,
                text.encode("ascii", "replace").decode(),
                at,
                cv2.FONT_HERSHEY_SIMPLEX,
                height,
                ink,
                weight,
                cv2.LINE_AA,
            )

    for tenth in range(1, 10):
        x, y = size[0] * tenth // 10, size[1] * tenth // 10
        marks[:, x], marks[y] = GRID_COLOUR, GRID_COLOUR
        write(marks, f"0.{tenth}", (x + 3, 16), 0.5, (110, 110, 110))
        write(marks, f"0.{tenth}", (3, y - 4), 0.5, (110, 110, 110))
    for place, _ in profile.anchors:
        cv2.rectangle(marks, *corners(place), ANCHOR_COLOUR, -1)
    picture = np.minimum(marks, cv2.resize(page.tone, size, interpolation=cv2.INTER_AREA)[..., None])
    for field in profile.fields:
        (left, top), (right, bottom) = corners(field.box)
        cv2.rectangle(picture, (left, top), (right, bottom), FIELD_COLOUR, 1)
        write(picture, field.name, (left + 3, bottom - 4), 0.42, FIELD_COLOUR)
    for kind, place in profile.regions.items():
        (left, top), (right, bottom) = corners(place)
        cv2.rectangle(picture, (left, top), (right, bottom), COLOURS[kind], 3)
        write(picture, kind, (max(right - 11 * len(kind), left), max(top - 7, 14)), 0.62, COLOURS[kind])
    return cv2.imencode(".png", picture)[1].tobytes()
