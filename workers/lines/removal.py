"""Parts a page into its rules and its writing."""

import numpy as np

from ...models.page import Page
from ...models.ruling import Ruling
from ..pieces import find_pieces
from ..tracks import as_rule
from .bands import measure_bands, rub_out
from .detect import find_tracks
from .junctions import draw_strokes, find_junctions
from .strip import find_strip
from .styles import whole_rules


def remove_rules(page: Page) -> Ruling:
    """Only level and upright rules are removed; a diagonal counts as writing."""
    tracks = find_tracks(page)
    writing, restored = page.ink.copy(), np.zeros(page.ink.shape, bool)
    views = [(page.ink, writing, restored), (page.ink.T, writing.T, restored.T)]
    bands = [measure_bands(views[way][0], [t for t in tracks[way] if t.style != "edge"]) for way in (0, 1)]
    for way in (0, 1):
        rub_out(views[way][1], bands[way])
    for (ink, rest, back), band in zip(views, bands, strict=True):
        strip = find_strip(rest, band)
        y, x = strip.places(draw_strokes(strip, find_junctions(strip)))
        inside = (y >= 0) & (y < len(ink))
        back[y[inside], x[inside]] = ink[y[inside], x[inside]]
    rules = tuple(as_rule(track, way) for way in (0, 1) for track in whole_rules(tracks[way]))
    return Ruling(rules, find_pieces(writing | restored), find_pieces(restored))
