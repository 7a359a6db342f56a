"""Components with their true kinds, found in made-up lines by the stage's own code."""

import numpy as np

from formmill.models.arrays import Mask
from formmill.models.ink import Ink
from formmill.workers.classes.components import Components, find_components
from formmill.workers.classes.glyphs import draw_glyphs
from formmill.workers.classes.text_lines import SMALLEST_LETTER, find_lines
from formmill.workers.classes.vote import Kind
from formmill.workers.pieces import find_pieces

from ..fonts import CACHE
from ..texts import Rng
from ..wear import worn
from .clutter import choices, dirt
from .strips import Strip, printed, side_by_side, written

SHARD_LINES = 2000
MARGIN = 6
# Where characters run together, the component is the first of these that it holds.
_PRECEDENCE = (Kind.TICK_BOX, Kind.RINGED, Kind.CASELESS, Kind.LOWER, Kind.UPPER, Kind.DIGIT, Kind.MARK, Kind.NOISE)
_RANKS = np.argsort(_PRECEDENCE)

Examples = dict[str, np.ndarray]


def any_em(rng: Rng) -> float:
    return rng.uniform(22, 50) if rng.random() < 0.9 else rng.uniform(18, 120)


def scanned_strip(strip: Strip, rng: Rng, cut: float) -> Mask:
    """`cut` is the chance that a rule crossed it."""
    return worn(np.pad(strip.cover, MARGIN), rng, cut, 1.0 if rng.random() < 0.8 else 1.5) > 127


def stacked(masks: list[Mask]) -> tuple[Ink, np.ndarray, np.ndarray]:
    """The masks one under another as a page of ink, each piece's mask counted from 1, and each mask's box."""
    runs, counts, owners, boxes, top = [], [[0]], [], [], 0
    for number, mask in enumerate(masks, 1):
        pieces = find_pieces(mask)
        runs.append(pieces.runs + np.int32([top, 0, 0]))
        counts.append(np.diff(pieces.offsets))
        owners.append(np.full(len(pieces), number, np.uint16))
        boxes.append((0, top, mask.shape[1], top + len(mask)))
        top += len(mask) + 40
    ink = Ink((top, max(box[2] for box in boxes)), np.vstack(runs), np.cumsum(np.concatenate(counts)))
    return ink, np.concatenate(owners), np.array(boxes)


def shard(number: int) -> Examples:
    """Kept in the cache, since drawing costs as much as learning."""
    path = CACHE / "classes" / f"{number}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, **_examples(np.random.default_rng([5, number])))
    with np.load(path) as stored:
        return dict(stored)


def _any_strip(rng: Rng) -> Strip:
    luck = rng.random()
    if luck < 0.33:
        return printed(rng, any_em(rng))
    if luck < 0.86:
        return written(rng)
    if luck < 0.9:
        pair = [printed(rng, rng.uniform(28, 50)), written(rng)]
        return side_by_side(pair[:: 1 if rng.random() < 0.8 else -1], [0, rng.uniform(5, 50)], rng)
    return choices(rng) if luck < 0.97 else dirt(rng)


def _examples(rng: Rng) -> Examples:
    strips = [_any_strip(rng) for _ in range(SHARD_LINES)]
    ink, owners, _ = stacked([scanned_strip(strip, rng, 0.3 if strip.characters[0, 3] else 0.12) for strip in strips])
    components = find_components(ink, find_lines(ink.boxes, owners), np.zeros(len(ink), int))
    truth = _truth(components, [strips[n - 1] for n in owners[components.pieces[components.spans[:, 0]]]])
    pieces = np.flatnonzero((ink.boxes[:, 2:] - ink.boxes[:, :2]).max(axis=1) >= SMALLEST_LETTER)[::3]
    return {
        "glyphs": _as_bytes(components.glyphs),
        "measures": components.measures,
        "kinds": truth[:, 0],
        "handwritten": truth[:, 1],
        "pieces": _as_bytes(draw_glyphs(ink, pieces, np.arange(len(pieces))[:, None] + [0, 1], ink.boxes[pieces])),
    }


def _truth(components: Components, strips: list[Strip]) -> np.ndarray:
    """Kind and hand of the characters that lie mostly in each component, or else of the nearest."""
    truth = np.empty((len(components), 2), np.int64)
    for number, (strip, box) in enumerate(zip(strips, components.boxes - MARGIN, strict=True)):
        lefts, rights, kinds, _ = strip.characters.T
        shares = (np.minimum(rights, box[2]) - np.maximum(lefts, box[0])) / np.maximum(rights - lefts, 1)
        best = np.where(shares > 0.6, 10 - _RANKS[kinds.astype(int)] + shares / 2, shares).argmax()
        truth[number] = strip.characters[best, 2:]
    crumbs = components.boxes[:, 3] - components.boxes[:, 1] < np.maximum(0.3 * components.heights, SMALLEST_LETTER)
    truth[crumbs & (truth[:, 0] != Kind.NOISE), 0] = Kind.MARK
    return truth


def _as_bytes(glyphs: np.ndarray) -> np.ndarray:
    return (glyphs * 255).round().clip(0, 255).astype(np.uint8)
