"""The edges of a dog-ear that was folded square, which lie level and upright as rules do."""

import numpy as np

from ...models.arrays import Mask
from ...models.geometry import Point, px
from ..tracks import Pair, Track, find_crossings

MIN_EDGE = px(8)
MAX_EDGE = px(80)
EVEN = 0.8  # the shorter edge over the longer: a flap that is less even lies askew
TIP = px(1)
MARGIN = px(2)  # by which the edges run out past every rule of the form


def without_flaps(tracks: Pair[list[Track]], ink: Mask) -> Pair[list[Track]]:
    """A flap's two edges meet at its tip, and run from there out of the form, or to the ends of its crease."""
    edges = [[track for track in way if MIN_EDGE <= len(track) <= MAX_EDGE and track.thickness] for way in tracks]
    crossings = find_crossings((edges[0], edges[1]), (TIP, TIP))
    flaps: set[Track] = set()
    for h, v, x, y in zip(*(part.tolist() for part in (*crossings.track, *crossings.along)), strict=True):
        across, down = edges[0][h], edges[1][v]
        even = min(len(across), len(down)) >= EVEN * max(len(across), len(down))
        sides = [int(abs(edge.start - tip) <= TIP) for edge, tip in ((across, x), (down, y))]
        if not even or max(abs(across.tip(1 - sides[0]) - x), abs(down.tip(1 - sides[1]) - y)) > TIP:
            continue
        runs_out = _runs_out(across, sides[0], tracks[0]) and _runs_out(down, sides[1], tracks[1])
        if runs_out or _is_creased((across.tip(sides[0]), y), (x, down.tip(sides[1])), (x, y), ink):
            flaps |= {across, down}
    return [track for track in tracks[0] if track not in flaps], [track for track in tracks[1] if track not in flaps]


def _is_creased(first: Point, second: Point, tip: Point, ink: Mask) -> bool:
    """Whether a line joins the far ends with bare paper beyond it. A box that is struck through has two more sides."""

    def inked(start: Point, end: Point) -> float:
        places = np.linspace(start, end, 20)[2:-2].astype(int).clip(TIP // 2).tolist()
        return float(np.mean([ink[y - TIP // 2 : y + TIP // 2, x - TIP // 2 : x + TIP // 2].any() for x, y in places]))

    opposite = first[0] + second[0] - tip[0], first[1] + second[1] - tip[1]
    return inked(first, second) > 0.8 and max(inked(first, opposite), inked(second, opposite)) < 0.3


def _runs_out(edge: Track, side: int, parallel: list[Track]) -> bool:
    heading = 1 if side else -1
    others = np.array([track.tip(side) for track in parallel if len(track) > len(edge)]) * heading
    return len(others) >= 2 and edge.tip(side) * heading >= others.max() + MARGIN
