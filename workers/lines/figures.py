"""The connected figures that held traces make: frames, which have a long rule, and loose ones, which have none."""

import numpy as np

from ...models.arrays import Array
from ..groups import connected_groups
from ..tracks import Pair, Track
from .contenders import Contenders

Figure = Pair[list[Track]]


def in_frames(ways: Pair[Contenders], kept: Pair[Array]) -> Pair[Array]:
    """Those of the kept traces that are joined to a long rule."""
    figure, has_long = _figures(ways, kept)
    return kept[0] & has_long[figure[0]], kept[1] & has_long[figure[1]]


def loose_figures(ways: Pair[Contenders], kept: Pair[Array]) -> list[Figure]:
    """Short traces that only hold each other: check boxes, and letters with square loops."""
    figure, has_long = _figures(ways, kept)
    sizes = np.bincount(np.concatenate([figure[0][kept[0]], figure[1][kept[1]]]), minlength=len(has_long))
    loose = ~has_long & (sizes >= 3)
    kept = kept[0] & loose[figure[0]], kept[1] & loose[figure[1]]
    figures: dict[int, Figure] = {}
    for way, other in ((0, 1), (1, 0)):
        for n, track in ways[way].rules(ways[other], (kept[way], kept[other])).items():
            figures.setdefault(int(figure[way][n]), ([], []))[way].append(track)
    return list(figures.values())


def _figures(ways: Pair[Contenders], kept: Pair[Array]) -> tuple[Pair[Array], Array]:
    """Numbers each trace's connected figure, and says for each number whether the figure has a long rule."""
    across, down = ways
    links = kept[0][across.track] & kept[1][down.track] & across.met(down) & down.met(across)
    count = len(across.traces)
    figure = connected_groups(count + len(down.traces), across.track[links], count + down.track[links])
    has_long = np.bincount(figure[np.concatenate([across.long, down.long])], minlength=len(figure)) > 0
    return (figure[:count], figure[count:]), has_long
