"""The ways in which an example is varied, so that the network learns no page by heart."""

from dataclasses import replace

import numpy as np

from formmill.models.arrays import Array
from formmill.models.geometry import px
from formmill.models.region import REGION_KINDS
from formmill.workers.regions.things import HINTS, SHAPE_TRAITS, SORTS, STEMS_A_LINE, WORD_TRAITS, Things, shares_in

from .examples import KINDS, Example

Rng = np.random.Generator


def varied(example: Example, donors: list[Example], rng: Rng) -> Example:
    for _ in range(rng.choice([0, 1, 2, 3], p=[0.35, 0.3, 0.2, 0.15])):
        example = _recombined(example, donors[rng.integers(len(donors))], rng)
    for _ in range(rng.choice([0, 1, 2], p=[0.55, 0.35, 0.1])):
        example = _cluttered(example, rng)
    kept = rng.random(len(example.membership)) >= rng.choice([0, 0.03, 0.1])
    example = example.only(kept) if kept.any() else example
    things, count = example.things, len(example.membership)
    boxes = things.boxes * np.tile(np.exp(rng.normal(0, 0.1) + rng.normal(0, 0.08, 2)), 2)
    boxes += rng.normal(0, px(0.12), boxes.shape)
    legible = rng.random((count, 1)) >= rng.choice([0, 0.04, 0.12])
    known = rng.random(things.stems.shape) >= rng.choice([0.2, 0.5, 1.0], p=[0.4, 0.4, 0.2])
    hinted = np.repeat(rng.random(KINDS) >= rng.choice([0, 0.3, 1], p=[0.55, 0.3, 0.15]), 3)
    words = things.words.copy()
    words[:, :-6] *= legible
    things = replace(
        things, boxes=boxes, words=words, stems=things.stems * known * legible, hints=things.hints * hinted
    )
    return replace(example, things=things)


def _recombined(example: Example, donor: Example, rng: Rng) -> Example:
    """Some bands of the page give way to one of another form's, or change places."""
    own, given = _bands(example), _bands(donor)
    gift = given[rng.integers(len(given))]
    if len(own) < 2 or (donor.judged < example.judged).any():  # the gift might hold a region that is not marked
        return example
    ousted = [(_kinds(band) & _kinds(gift)).any() for band in own]
    bands = [band for band, out in zip(own, ousted, strict=True) if not out]
    bands.insert(ousted.index(True) if any(ousted) else int(rng.integers(len(bands) + 1)), _fitted(gift, example))
    if rng.random() < 0.3:
        bands.insert(int(rng.integers(len(bands))), bands.pop(int(rng.integers(len(bands)))))
    if rng.random() < 0.3 and not _kinds(bands[spare := int(rng.integers(len(bands)))])[REGION_KINDS.index("items")]:
        bands = bands[:spare] + bands[spare + 1 :] or bands
    return _stacked(bands, example, rng)


def _kinds(band: Example) -> Array:
    return band.membership[:, 0].max(axis=0) > 0.5


def _bands(example: Example) -> list[Example]:
    """The page cut across wherever no thing and no region is in the way. Items stay with their amounts."""
    boxes = example.things.boxes
    spans = [(top + px(0.7), bottom - px(0.7)) for _, top, _, bottom in boxes.tolist()]
    inside = example.membership[:, 1] > 0.5
    both = inside[:, [REGION_KINDS.index("items"), REGION_KINDS.index("amounts")]].any(axis=1)
    spans += [(boxes[each, 1].min(), boxes[each, 3].max()) for each in (*inside.T, both) if each.any()]
    tops, bottoms = np.array(sorted(spans)).T
    cuts = tops[1:][tops[1:] > np.maximum.accumulate(bottoms)[:-1] + px(3)]
    numbers = np.searchsorted(cuts, (boxes[:, 1] + boxes[:, 3]) / 2)
    return [example.only(numbers == number) for number in np.unique(numbers)]


def _fitted(band: Example, page: Example) -> Example:
    boxes = band.things.boxes.copy()
    left, right = page.things.boxes[:, 0].min(), page.things.boxes[:, 2].max()
    boxes[:, ::2] += left - min(boxes[:, 0].min(), px(20))
    boxes[:, ::2] *= min(1, right / boxes[:, 2].max())
    return band.moved(boxes)


def _stacked(bands: list[Example], page: Example, rng: Rng) -> Example:
    placed, foot = [], 0.0
    for band in bands:
        drop = foot + px(rng.uniform(1.5, 8)) - band.things.boxes[:, 1].min()
        placed.append(band.moved(band.things.boxes + np.array([0, drop, 0, drop])))
        foot = placed[-1].things.boxes[:, 3].max()
    page = page.made_of(placed)
    return replace(page, present=page.membership[:, 0].max(axis=0) > 0.3)


def _cluttered(example: Example, rng: Rng) -> Example:
    """With the scraps of rules, cells and letters that the stages make of a logo or a drawing."""
    count, sides = int(np.exp(rng.uniform(0.7, 3.6))), np.array([px(rng.uniform(15, 120)), px(rng.uniform(10, 45))])
    corner = _free_place(example, sides, rng)
    sizes = sides * np.exp(rng.uniform(-2.8, 0, (count, 2)))
    sorts = rng.choice(len(SORTS), count, p=rng.dirichlet([2, 2, 1.5, 0.3, 1.5, 0.1, 0.5]))
    sizes[sorts == SORTS.index("underline"), 1], sizes[sorts == SORTS.index("tick")] = px(4.8), px(rng.uniform(2, 6))
    first = corner + rng.random((count, 2)) * (sides - sizes).clip(0)
    shape, words = np.zeros((count, SHAPE_TRAITS), np.float32), np.zeros((count, WORD_TRAITS), np.float32)
    shape[np.arange(count), sorts] = 1
    shape[:, -3] = np.isin(sorts, [SORTS.index("row"), SORTS.index("frame")]) * np.log1p(rng.geometric(0.7, count)) / 2
    lettered = (sorts < 2) & (rng.random(count) < 0.8) & example.things.words.any()
    words[lettered, -6:-2] = (rng.random((count, 4)) ** (0, 1, 4, 1))[lettered] * (1, 0.7, 1, 1)
    stems, hints = np.zeros((count, STEMS_A_LINE), np.int64), np.zeros((count, HINTS), np.float32)
    scraps = Things(np.hstack([first, first + sizes]), 3 * sizes.sum(axis=1), shape, words, stems, hints)
    return example.made_of([example, replace(example, things=scraps, membership=np.zeros((count, 2, KINDS)))])


def _free_place(example: Example, sides: Array, rng: Rng) -> Array:
    """A top left corner on bare paper outside every region, or else over the page's head."""
    boxes = example.things.boxes
    regions = [boxes[inside] for inside in (example.membership[:, 1] > 0.5).T if inside.any()]
    taken = np.vstack([boxes, *(np.append(each[:, :2].min(axis=0), each[:, 2:].max(axis=0)) for each in regions)])
    first, last = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    corners = first + rng.random((6, 2)) * (last - first - sides).clip(0)
    free = (corner for corner in corners if not shares_in(taken, (*corner, *(corner + sides))).any())
    return next(free, np.array([corners[0, 0], first[1] - sides[1] - px(rng.uniform(1, 8))]))
