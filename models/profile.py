"""What is known of one seller's form, and how that lies on a page that matched it."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from .geometry import Box
from .ink import Ink
from .record import Record
from .region import Region, RegionKind

PROFILE_VERSION = 1
SHAPE_ROWS, SHAPE_COLUMNS = 4, 24

Fraction = Annotated[float, Field(ge=-1, le=2)]  # a little may overhang the page
Place = tuple[Fraction, Fraction, Fraction, Fraction]  # left, top, right, bottom, in fractions of the upright sample
FieldType = Literal["text", "number", "money", "date", "postcode", "checkbox", "signature", "pattern"]


class NamedField(Record):
    """One column of a profile's export."""

    name: str
    type: FieldType = "text"
    pattern: str | None = None  # a regular expression that the whole value matches
    box: Place


class Profile(Record):
    """The long lists hold plain tuples: a centre may load hundreds of profiles, and send them to every worker."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: str
    size: tuple[float, float]  # of the upright sample, in millimetres
    regions: dict[RegionKind, Place]
    fields: tuple[NamedField, ...] = ()
    # Printed words that the form is known by, the most telling first: the place, and the ink's density in a grid of
    # SHAPE_ROWS by SHAPE_COLUMNS, one hexadecimal digit each.
    anchors: tuple[tuple[Place, str], ...] = ()
    rules: tuple[Place, ...] = ()
    lines: tuple[tuple[Place, str], ...] = ()  # the form's own print, and what it says
    print_image: bytes | None = None  # that print as a PNG of the upright sample; without it nothing is dropped out


@dataclass(frozen=True)
class Match:
    """A profile laid over a page. Boxes are pixels of that page."""

    name: str
    regions: tuple[Region, ...]
    fields: tuple[tuple[NamedField, Box], ...]
    print: Ink  # the part of the page's ink that is the form's own print
    lines: tuple[tuple[Box, str], ...]  # where that print stands, and what it said on the sample
