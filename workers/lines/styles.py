"""Makes whole rules of what was traced: parts in line are joined, and close pairs become double rules."""

from dataclasses import replace

import numpy as np

from ...models.geometry import px
from ..parallel import joined, side_by_side
from ..tracks import Track
from .trace import BREAK_LENGTH

DOUBLE_SPACING = px(1.2)  # between the middles of a double rule's lines
EDGE_SPACING = px(0.9)  # a tint's edge this near to a rule is that rule


def whole_rules(tracks: list[Track]) -> list[Track]:
    return _doubled(_in_line(tracks))


def _in_line(tracks: list[Track]) -> list[Track]:
    first, second, shared, distance = side_by_side(tracks, EDGE_SPACING, BREAK_LENGTH)
    half = np.array([track.thickness / 2 for track in tracks])
    edge = np.array([track.style == "edge" for track in tracks], bool)
    touching = distance <= np.maximum(half[first] + half[second], 2.0)
    linked = np.where(edge[first] | edge[second], shared >= -px(0.5), touching & (shared >= -px(0.5)))
    return joined(tracks, first[linked], second[linked])


def _doubled(tracks: list[Track]) -> list[Track]:
    first, second, shared, distance = side_by_side(tracks, DOUBLE_SPACING)
    lengths = np.array([len(track) for track in tracks])
    paired = shared >= 0.8 * np.maximum(lengths[first], lengths[second])
    tracks = list(tracks)
    for one, other, spacing in zip(first[paired], second[paired], distance[paired].tolist(), strict=True):
        if tracks[one].style == tracks[other].style == "solid":
            thickness = spacing + (tracks[one].thickness + tracks[other].thickness) / 2
            for n in (one, other):
                tracks[n] = replace(tracks[n], thickness=thickness, style="double")
    return joined(tracks, first[paired], second[paired])
