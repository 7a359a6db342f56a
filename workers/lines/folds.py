"""The edges of a dog-ear that was folded square, which lie level and upright as rules do."""

import numpy as np

from ...models.geometry import px
from ..tracks import Pair, Track, find_crossings

MIN_EDGE = px(8)
MAX_EDGE = px(80)
EVEN = 0.8  # the shorter edge over the longer: a flap that is less even lies askew
TIP = px(1)
MARGIN = px(2)  # by which the edges run out past every rule of the form


def without_flaps(tracks: Pair[list[Track]]) -> Pair[list[Track]]:
    """A flap's two edges meet at its tip, and run from there out of the form, to the edges of the paper."""
    edges = [[track for track in way if MIN_EDGE <= len(track) <= MAX_EDGE and track.thickness] for way in tracks]
    crossings = find_crossings((edges[0], edges[1]), (TIP, TIP))
    flaps: set[Track] = set()
    for h, v, x, y in zip(*(part.tolist() for part in (*crossings.track, *crossings.along)), strict=True):
        across, down = edges[0][h], edges[1][v]
        even = min(len(across), len(down)) >= EVEN * max(len(across), len(down))
        if even and _runs_out(across, x, tracks[0]) and _runs_out(down, y, tracks[1]):
            flaps |= {across, down}
    return [track for track in tracks[0] if track not in flaps], [track for track in tracks[1] if track not in flaps]


def _runs_out(edge: Track, tip: float, parallel: list[Track]) -> bool:
    if min(abs(edge.start - tip), abs(edge.end - tip)) > TIP:
        return False
    heading = 1 if abs(edge.start - tip) <= TIP else -1
    side = int(heading > 0)
    others = np.array([track.tip(side) for track in parallel if len(track) > len(edge)]) * heading
    return len(others) >= 2 and edge.tip(side) * heading >= others.max() + MARGIN
