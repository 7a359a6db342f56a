"""Makes a profile from one sample."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from ...models.arrays import Array
from ...models.classes import Classification
from ...models.geometry import MM, Box, bounds, px
from ...models.grouping import Grouping
from ...models.ink import Ink
from ...models.profile import NamedField, Place, Profile
from ...models.reading import Reading
from ...models.region import RegionKind
from ...models.rule import Rule
from .anchoring import alike, centres
from .placing import inside
from .shapes import GAPS, Shapes, find_shapes, to_text, word_boxes

MOST_ANCHORS = 90
REGION_ANCHORS = 8  # chosen in and around each region, whatever the rest of the page offers
TWIN_LIKENESS = 0.85
SHORTEST_RULE = px(5)
MOST_RULES = 400


def make_profile(
    name: str,
    rules: Sequence[Rule],
    grouping: Grouping,
    classification: Classification,
    reading: Reading,
    regions: Mapping[RegionKind, Box],
    entries: Sequence[int] = (),
    fields: Sequence[NamedField] = (),
    marks: Sequence[Box] = (),
) -> Profile:
    """`entries` are the numbers of the phrases that somebody filled in: they are no part of the form.

    Nor is the ink in the boxes of `marks`: one tick is so like another that dropping the sample's would drop a page's.
    """
    shape = grouping.ink.shape
    left_out = [piece for number in entries for piece in classification.phrases[number].pieces]
    for box in [*marks, *(tick.box for tick in classification.tick_boxes)]:  # bubbles must stay, to be found again
        left_out += np.flatnonzero(inside(np.array(box), grouping.ink.boxes)).tolist()
    own = grouping.ink.select(np.setdiff1d(np.arange(len(grouping.ink)), left_out))
    lines = [
        (as_place(phrase.box, shape), text.text if not phrase.turn else "")
        for number, (phrase, text) in enumerate(zip(classification.phrases, reading.phrases, strict=True))
        if number not in entries
    ]
    words = _steady_words(own)
    long = [box for rule in rules if max((box := bounds(rule.points))[2] - box[0], box[3] - box[1]) >= SHORTEST_RULE]
    picture = np.where(own.mask(), np.uint8(0), np.uint8(255))
    return Profile(
        name=name,
        size=(round(shape[1] / MM, 2), round(shape[0] / MM, 2)),
        regions={kind: as_place(box, shape) for kind, box in regions.items()},
        fields=tuple(fields),
        anchors=tuple(
            (as_place(words.boxes[word].tolist(), shape), to_text(words.densities[word]))
            for word in _choose(words, list(regions.values()))
        ),
        rules=tuple(as_place(box, shape) for box in long[:MOST_RULES]),
        lines=tuple(lines),
        print_image=cv2.imencode(".png", picture, [cv2.IMWRITE_PNG_BILEVEL, 1, cv2.IMWRITE_PNG_COMPRESSION, 9])[
            1
        ].tobytes(),
    )


def as_place(box: Sequence[float], shape: tuple[int, int]) -> Place:
    left, top, right, bottom = (round(side / length, 4) for side, length in zip(box, shape[::-1] * 2, strict=True))
    return left, top, right, bottom


def _steady_words(ink: Ink) -> Shapes:
    """The words that stay the same words if the print is a little bolder or thinner, as another scan will make it."""
    steady = set()
    for gap in GAPS:
        narrow, wide = ({*map(tuple, word_boxes(ink, round(gap * factor)).tolist())} for factor in (0.75, 1.25))
        steady |= narrow & wide
    words = find_shapes(ink)
    kept = [tuple(box) in steady for box in words.boxes.tolist()]
    return Shapes(words.boxes[kept], words.densities[kept]) if sum(kept) >= 12 else words


def _choose(words: Shapes, regions: list[Box]) -> list[int]:
    """Words that are spread over the page and around each region, with those that have no twin on the page first."""
    twins = (alike(words.boxes, words.densities, words) >= TWIN_LIKENESS).sum(axis=1) - 1
    places = centres(words.boxes)
    chosen = _spread(places, np.flatnonzero((twins <= 0) & (words.boxes[:, 2] - words.boxes[:, 0] >= px(7))), [], 12)
    for region in regions:
        near = inside(np.array(region) + np.array([0, -px(8), 0, 0]), words.boxes)
        chosen += _spread(places, np.flatnonzero(near & (twins <= 2)), chosen, REGION_ANCHORS)
    return chosen + _spread(places, np.flatnonzero(twins <= 2), chosen, MOST_ANCHORS - len(chosen))


def _spread(places: Array, among: Array, chosen: list[int], count: int) -> list[int]:
    """Each next word is the one farthest from those that were taken."""
    taken: list[int] = []
    distances = np.linalg.norm(places[among, None] - places[chosen], axis=2).min(axis=1, initial=1e9)
    while len(taken) < count and len(among) and distances.max() > px(2):
        taken.append(int(among[distances.argmax()]))
        distances = np.minimum(distances, np.linalg.norm(places[among] - places[taken[-1]], axis=1))
    return taken
