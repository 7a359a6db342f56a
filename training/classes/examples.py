"""Components with their true kinds, found in made-up lines by the stage's own code."""

import cv2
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


def scanned_strip(strip: Strip, rng: Rng) -> Mask:
    """Most are worn as usual. Some lose their hairlines, some are faxed, and some lose their feet to a rule."""
    cover, handwritten = np.pad(strip.cover, MARGIN), strip.characters[0, 3]
    luck, size = rng.random(), len(strip.cover)
    if luck < 0.1:
        blurred = cv2.GaussianBlur(cover, (0, 0), 0.5 + size * rng.uniform(0.01, 0.03))
        return blurred > blurred.max() * rng.uniform(0.52, 0.64 if handwritten else 0.72)
    if luck < 0.2:
        scale = min(rng.uniform(16, 26) / size if handwritten else rng.uniform(9, 16) / size, 1)
        coarse = cv2.resize(
            cover, np.maximum(np.array(cover.shape[::-1]) * scale, 1).astype(int), None, 0, 0, cv2.INTER_AREA
        )
        blurred = cv2.resize(coarse, cover.shape[::-1], interpolation=cv2.INTER_CUBIC)
        return blurred > blurred.max() * rng.uniform(0.25, 0.5)
    mask = worn(cover, rng, 0.25 if handwritten else 0.1, 1.0 if luck < 0.85 else 1.5) > 127
    if luck < 0.26:
        mask[-MARGIN - rng.integers(2, 5) :] = False
    if rng.random() < 0.06:  # what a tint or a rule left behind
        for y, x in rng.integers(0, mask.shape, (rng.integers(1, 8), 2)):
            mask[y : y + rng.integers(2, 6), x : x + rng.integers(2, 7)] = True
    return mask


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
    if luck < 0.36:
        return printed(rng, any_em(rng))
    if luck < 0.86:
        return written(rng)
    if luck < 0.9:
        pair = [printed(rng, rng.uniform(28, 50)), written(rng)]
        return side_by_side(pair[:: 1 if rng.random() < 0.8 else -1], [0, rng.uniform(5, 50)], rng)
    return choices(rng) if luck < 0.965 else dirt(rng)


def _examples(rng: Rng) -> Examples:
    strips = [_any_strip(rng) for _ in range(SHARD_LINES)]
    ink, owners, _ = stacked([scanned_strip(strip, rng) for strip in strips])
    components = find_components(ink, find_lines(ink.boxes, owners), np.zeros(len(ink), int))
    truth = _truth(components, [strips[n - 1] for n in owners[components.pieces[components.spans[:, 0]]]])
    pieces = np.flatnonzero((ink.boxes[:, 2:] - ink.boxes[:, :2]).max(axis=1) >= SMALLEST_LETTER)[::3]
    return {
        "glyphs": _as_bytes(components.glyphs),
        "measures": components.measures,
        "line_lengths": np.bincount(components.lines)[components.lines],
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
