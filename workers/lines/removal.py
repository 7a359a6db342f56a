"""Parts a page into its rules and its writing."""

from collections.abc import Callable

import numpy as np

from ...models.arrays import Array, Grey, Mask
from ...models.page import Page
from ...models.ruling import Ruling
from ..pieces import pieces_of_pixels
from ..tracks import Pair, as_rule
from .arcs import rub_out_arcs
from .bands import measure_bands, rub_out
from .detect import find_lines
from .lumps import rub_out_lumps
from .sift import Lines
from .strip import Strip, find_strip
from .strokes import judge_strokes
from .styles import whole_rules

Judge = Callable[[Strip, Grey, Mask], tuple[Mask, Mask]]


def remove_rules(page: Page, judge: Judge = judge_strokes) -> Ruling:
    """Only level and upright rules are removed; a diagonal counts as writing."""
    lines = find_lines(page)
    writing, strips = cut_rules(page, lines)
    verdicts = [judge(strips[way], facing(page.tone, way), facing(writing, way)) for way in (0, 1)]
    restored = []
    for way, (restore, rub) in enumerate(verdicts):
        facing(writing, way)[strips[way].places(rub)] = False
        restored.append(strips[way].places(restore)[:: -1 if way else 1])
    y, x = np.concatenate(restored, axis=1)
    writing[y, x] = True
    rules = tuple(as_rule(track, way) for way in (0, 1) for track in whole_rules(lines.tracks[way]))
    pieces, kept = rub_out_lumps(writing, rules), writing[y, x]
    return Ruling(rules, pieces, pieces_of_pixels(writing.shape, y[kept], x[kept]))


def cut_rules(page: Page, lines: Lines) -> tuple[Mask, Pair[Strip]]:
    """The page's ink with the rules cut out of it, strokes and all, and the strips where something touched them."""
    writing = page.ink.copy()
    rub_out_arcs(writing, lines.arcs)
    drawn = [[track for track in way if track.style != "edge"] for way in lines.tracks]
    bands = [measure_bands(facing(page.ink, way), drawn[way]) for way in (0, 1)]
    for way in (0, 1):
        rub_out(facing(writing, way), bands[way])
    return writing, (find_strip(writing, bands[0]), find_strip(writing.T, bands[1]))


def facing(image: Array, way: int) -> Array:
    """A view in which that way's rules are horizontal."""
    return image.T if way else image
