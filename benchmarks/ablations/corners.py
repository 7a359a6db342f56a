"""Cells with fewer repairs to the frame."""

from formmill.models.cell import Layout
from formmill.models.ruling import Ruling
from formmill.workers.corners.bridges import bridge_sides
from formmill.workers.corners.frame import Frame
from formmill.workers.corners.layout import layout_of
from formmill.workers.corners.mend import close_breaks, reach_rules
from formmill.workers.corners.repair import repair_corners
from formmill.workers.tracks import as_tracks


def paper_alone(ruling: Ruling) -> Layout:
    return layout_of(*repair_corners(Frame(as_tracks(ruling.rules)), ruling.writing))


def without_repair(ruling: Ruling) -> Layout:
    return layout_of(reach_rules(bridge_sides(close_breaks(Frame(as_tracks(ruling.rules))))), [])


VARIANTS = {"the paper's method alone": paper_alone, "no corner repair": without_repair}
