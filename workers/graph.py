"""The stage graph, declared once for `run` and for the cluster."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from inspect import signature
from time import process_time
from typing import Any

from ..models.barcode import Barcode
from ..models.cell import Layout
from ..models.classes import Classification
from ..models.field import Field
from ..models.grouping import Grouping
from ..models.options import Options
from ..models.page import Page, Placement
from ..models.profile import Match
from ..models.reading import Reading
from ..models.ruling import Ruling
from ..models.scan import Scan
from ..models.stages import stage_names
from .assemble import Outcome, assemble
from .classes import classify
from .corners import find_layout
from .fields import group_ink
from .labels import label_fields, unread_signatures
from .lines import remove_rules
from .orders import mask_cards, read_order
from .pictures import caption_pieces, draw_pictures, draw_preview
from .preprocess import find_barcodes, prepare
from .profiles import Recalled, drop_print, match_profile, name_fields, recall_print, with_print
from .read import classes_as_read, read_page
from .regions import find_regions

Values = dict[str, Any]


def pictures_among(values: Values) -> dict[str, bytes]:
    """A value that is named like a file is a finished picture. No stage needs it, and it is stored as it is."""
    return {name: value for name, value in values.items() if "." in name}


@dataclass(frozen=True)
class Stage:
    """A step's parameters name the values that it needs; `gives` names those that it returns, in order."""

    step: Callable[..., tuple[Any, ...]]
    gives: tuple[str, ...]

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(signature(self.step).parameters)

    def run(self, values: Values) -> Values:
        """A value that a stage left out of the run would have given keeps the step's default."""
        arguments = {name: values[name] for name in self.needs if name in values}
        return dict(zip(self.gives, self.step(**arguments), strict=True))


def _preprocess(scan: Scan) -> tuple[Page, Placement, tuple[Barcode, ...], bytes]:
    page, placement = prepare(scan)
    return page, placement, find_barcodes(scan, page, placement), draw_preview(scan)


def _lines(page: Page) -> tuple[Ruling]:
    return (remove_rules(page),)


def _corners(ruling: Ruling) -> tuple[Layout]:
    return (find_layout(ruling),)


def _fields(ruling: Ruling, layout: Layout, options: Options) -> tuple[Grouping, Match | None]:
    match = match_profile(ruling, layout, options.profiles)
    if match:
        ruling = replace(ruling, writing=drop_print(ruling.writing, match))
    return group_ink(ruling, layout), match


def _classes(page: Page, ruling: Ruling, layout: Layout, grouping: Grouping) -> tuple[Classification]:
    return (classify(page, ruling.rules, layout, grouping),)


def _read(
    page: Page, ruling: Ruling, layout: Layout, grouping: Grouping, classification: Classification, match: Match | None
) -> tuple[Reading, tuple[Field, ...], Recalled | None]:
    reading = read_page(page, grouping, classification, layout.combs, layout.tables)
    recalled = recall_print(match, page, layout, grouping, classification)
    fields = label_fields(page, ruling.rules, layout, *with_print(recalled, grouping, classification, reading))
    reading = unread_signatures(classification, reading, fields)
    return reading, name_fields(fields, match, page, grouping, classification) if match else fields, recalled


def _regions(
    page: Page,
    placement: Placement,
    barcodes: tuple[Barcode, ...],
    ruling: Ruling,
    layout: Layout,
    grouping: Grouping,
    match: Match | None,
    classification: Classification,
    options: Options,
    reading: Reading | None = None,
    fields: tuple[Field, ...] = (),
    recalled: Recalled | None = None,
) -> tuple[Outcome]:
    """Comes last, so that the words that were read for the fields' labels serve as anchors too."""
    regions = find_regions(ruling, layout, classification, reading, match, options.words)
    order = None
    if reading and regions:
        whole = with_print(recalled, grouping, classification, reading)
        order = read_order(page, layout, *whole, fields, regions, options.prices, ruling.rules)
    result = assemble(
        placement,
        layout,
        classes_as_read(classification, reading) if reading else classification,
        reading,
        blank=page.blank,
        profile=match and match.name,
        rules=ruling.rules,
        fields=fields,
        regions=regions,
        order=order,
        barcodes=barcodes,
    )
    captions = caption_pieces(fields, classification, reading)
    pictures = draw_pictures(ruling, grouping, options.images, captions)
    return (Outcome(result if options.card_numbers else mask_cards(result), pictures, placement.to_source),)


STAGES = {
    "preprocess": Stage(_preprocess, ("page", "placement", "barcodes", "scan.jpg")),
    "lines": Stage(_lines, ("ruling",)),
    "corners": Stage(_corners, ("layout",)),
    "fields": Stage(_fields, ("grouping", "match")),
    "classes": Stage(_classes, ("classification",)),
    "read": Stage(_read, ("reading", "fields", "recalled")),
    "regions": Stage(_regions, ("outcome",)),
}


def run_stages(scan: Scan, options: Options) -> tuple[Values, dict[str, float]]:
    """Every value of one page, the last being its `outcome`, and each stage's CPU seconds."""
    values: Values = {"scan": scan, "options": options}
    return values, fill_in(values)


def fill_in(values: Values, around: Callable[[str], AbstractContextManager[Any]] = nullcontext) -> dict[str, float]:
    """Adds what each stage gives to `values`, running it inside `around(its name)`. Returns their CPU seconds."""
    seconds = {}
    for name in stage_names(values["options"].read):
        start = process_time()
        with around(name):
            values |= STAGES[name].run(values)
        seconds[name] = process_time() - start
    outcome: Outcome = values["outcome"]
    values["outcome"] = replace(outcome, pictures=pictures_among(values) | outcome.pictures)
    return seconds
