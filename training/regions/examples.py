"""Pages as examples for the network: their things, and the region that each lies in."""

from dataclasses import dataclass, fields, replace

import numpy as np

from formmill.models.arrays import Array
from formmill.models.geometry import px
from formmill.models.region import REGION_KINDS
from formmill.workers.regions.arrangement import arrange
from formmill.workers.regions.boxes import grown
from formmill.workers.regions.segment import word_candidates
from formmill.workers.regions.shapes import shape_candidates
from formmill.workers.regions.things import SORTS, Things, shares_in, things_of

from .pages import SLACK, DrawnPage

KINDS = len(REGION_KINDS)


@dataclass(frozen=True)
class Example:
    things: Things
    membership: Array  # for each thing, core and extent, and kind: how much of it lies there
    present: Array  # for each kind
    judged: Array  # for each kind
    is_order: bool

    def only(self, kept: Array) -> "Example":
        things = Things(*(getattr(self.things, field.name)[kept] for field in fields(Things)))
        return replace(self, things=things, membership=self.membership[kept])

    def moved(self, boxes: Array) -> "Example":
        return replace(self, things=replace(self.things, boxes=boxes))

    def made_of(self, parts: list["Example"]) -> "Example":
        columns = (np.concatenate([getattr(part.things, field.name) for part in parts]) for field in fields(Things))
        return replace(self, things=Things(*columns), membership=np.concatenate([part.membership for part in parts]))


def example_of(page: DrawnPage, read: bool) -> Example:
    form = page.read if read else page.unread
    candidates = word_candidates(form) if read else shape_candidates(form)
    things = things_of(form, candidates, arrange(candidates))
    membership = np.zeros((len(things.boxes), 2, KINDS), np.float32)
    for column, kind in enumerate(REGION_KINDS):
        if true := page.regions.get(kind):
            core, extent = (_shares(things, grown(true[part], SLACK)) for part in ("core", "extent"))
            membership[:, :, column] = np.column_stack(
                [np.maximum(core, extent * _crossed(things, true["core"])), extent]
            )
    # What lies where on a page that is no order form is not asked: it is told apart as a whole.
    judged = np.array([kind in page.regions and page.is_order for kind in REGION_KINDS])
    present = np.array([bool(page.regions.get(kind)) for kind in REGION_KINDS])
    return Example(things, membership, present, judged, page.is_order)


def _shares(things: Things, box: tuple[int, int, int, int]) -> Array:
    """A line of print counts as inside if the box cuts out a part of it, as it does an address from a footer."""
    shares = shares_in(things.boxes, box)
    down = shares_in(things.boxes, (-np.inf, box[1], np.inf, box[3]))
    holds_it = (things.shape[:, 0] > 0) & (shares * (things.boxes[:, 2] - things.boxes[:, 0]) > 0.8 * (box[2] - box[0]))
    return ((np.where(holds_it, down, shares) - 0.15) / 0.6).clip(0, 1)


def _crossed(things: Things, core: tuple[int, int, int, int]) -> Array:
    """The rows of which the core takes a stretch, as the amounts do of a table's last."""
    left, _, right, _ = things.boxes.T
    level = shares_in(things.boxes, (-np.inf, core[1], np.inf, core[3])) > 0.7
    return (
        (things.shape[:, SORTS.index("row")] > 0)
        & level
        & (np.minimum(right, core[2]) - np.maximum(left, core[0]) > px(8))
    )
