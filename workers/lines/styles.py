"""Makes whole rules of what was traced: parts in line are joined, and close pairs become double rules."""

import numpy as np

from ...models.geometry import px
from ..parallel import joined, side_by_side
from ..tracks import BREAK_LENGTH, Track

DOUBLE_SPACING = px(1.2)  # between the middles of a double rule's lines
ABUTTING = px(0.5)
EDGE_SPACING = px(0.9)  # a tint's edge this near to a rule is that rule


def whole_rules(tracks: list[Track]) -> list[Track]:
    return _doubled(_in_line(tracks))


def _in_line(tracks: list[Track]) -> list[Track]:
    first, second, shared, distance = side_by_side(tracks, EDGE_SPACING, BREAK_LENGTH)
    half = np.array([track.thickness / 2 for track in tracks])
    edge = np.array([track.style == "edge" for track in tracks], bool)
    touching = distance <= np.maximum(half[first] + half[second], 2.0)
    dashed = np.array([track.style == "dashed" for track in tracks], bool)
    linked = (touching | edge[first] | edge[second]) & ((shared >= -ABUTTING) | dashed[first] | dashed[second])
    return joined(tracks, first[linked], second[linked])


def _doubled(tracks: list[Track]) -> list[Track]:
    first, second, shared, distance = side_by_side(tracks, DOUBLE_SPACING)
    lengths = np.array([len(track) for track in tracks])
    paired = np.maximum(lengths[first], lengths[second]) - shared <= 3 * DOUBLE_SPACING
    whole = list(tracks)
    paired &= np.array(
        [tracks[a].style == tracks[b].style == "solid" for a, b in zip(first, second, strict=True)], bool
    )
    for one, other, spacing in zip(first[paired], second[paired], distance[paired].tolist(), strict=True):
        thickness = spacing + (tracks[one].thickness + tracks[other].thickness) / 2
        for line, twin in ((one, other), (other, one)):
            middle = tracks[line].start + len(tracks[line]) // 2
            shift = np.float32(np.copysign(spacing / 2, tracks[twin].level(middle) - tracks[line].level(middle)))
            whole[line] = Track(tracks[line].start, tracks[line].path + shift, thickness, "double")
    return joined(whole, first[paired], second[paired])
