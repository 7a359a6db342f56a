"""The bodies that are grouped: pieces of ink, the parts of those that were cut, and words of small print."""

from dataclasses import dataclass, fields

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import MM
from ...models.ink import Ink
from .cutting import Cuts
from .territory import Territory

CRUMB = 0.08 * MM**2  # less ink than this has no shape to judge it by
MOST_BODIES = 12_000  # several times what a dense form has; on a page of speckle the lightest count as crumbs
PRINT_HEIGHT = 2.9 * MM  # letters up to this height may be joined into words
LETTER_GAP = 0.6 * MM
PRINT_ALIGNMENT = 1  # pixels by which the feet of printed letters differ


@dataclass(frozen=True)
class Bodies:
    boxes: Array
    masses: Array  # pixels of ink
    centres: Array  # of mass
    homes: Array  # the cell that it lies in, as `Territory` numbers them, or 0
    runs: Array  # how many it has
    pens: Array  # the width of its strokes, as the harmonic mean of its runs' lengths
    letters: Array  # how many pieces it is made of
    pieces: Array  # the piece that it is, or is a part of, or begins with
    wholes: Array  # the box of that piece before it was cut
    shares: Array  # of that piece's mass

    def __len__(self) -> int:
        return len(self.masses)

    def select(self, chosen: Array) -> "Bodies":
        return Bodies(*(getattr(self, field.name)[chosen] for field in fields(self)))


def weigh(ink: Ink, cuts: Cuts, territory: Territory) -> Bodies:
    """A body for each piece that was not cut, in order, and then one for each part."""
    uncut = np.delete(np.arange(len(ink)), cuts.pieces)
    whole, parts = _measures(ink), _measures(cuts.parts)
    boxes, masses, centres, runs, pens = (np.concatenate([a[uncut], b]) for a, b in zip(whole, parts, strict=True))
    homes = np.append(territory.cell_at(ink.centres[uncut]), cuts.homes)
    pieces = np.append(uncut, cuts.pieces)
    letters = np.ones(len(pieces), int)
    return Bodies(
        boxes, masses, centres, homes, runs, pens, letters, pieces, ink.boxes[pieces], masses / ink.masses[pieces]
    )


def join_words(bodies: Bodies) -> tuple[Bodies, Array]:
    """Join small letters that stand close on one baseline in one cell. Also gives each old body's new number.

    Most pieces on a form are print, and this leaves far fewer bodies to link.
    """
    left, top, right, bottom = bodies.boxes.T
    small = (bottom - top <= PRINT_HEIGHT) & (bodies.shares == 1)
    stride = int(right.max()) + 1
    order = np.argsort(bottom.astype(np.int64) * stride + right, kind="stable")
    ends = bottom[order].astype(np.int64) * stride + right[order]

    words = np.arange(len(bodies))
    for step in range(-PRINT_ALIGNMENT, PRINT_ALIGNMENT + 1):
        before = order[np.searchsorted(ends, (bottom.astype(np.int64) + step) * stride + (left + right) // 2) - 1]
        follows = (bottom[before] == bottom + step) & (left[before] < left) & (left - right[before] <= LETTER_GAP)
        follows &= small & small[before] & (bodies.homes[before] == bodies.homes)
        words[follows] = before[follows]
    while (words[words] != words).any():
        words = words[words]
    firsts, words = np.unique(words, return_inverse=True)

    def total(values: Array) -> Array:
        return np.bincount(words, values)

    joined = bodies.select(firsts)
    boxes = boxes_around(bodies.boxes, words)
    masses, runs, letters = total(bodies.masses), total(bodies.runs), np.bincount(words)
    centres = np.stack([total(place * bodies.masses) / masses for place in bodies.centres.T], axis=1)
    pens = runs / total(bodies.runs / bodies.pens)
    wholes = np.where(letters[:, None] > 1, boxes, joined.wholes)
    return Bodies(
        boxes, masses, centres, joined.homes, runs, pens, letters, joined.pieces, wholes, joined.shares
    ), words


def boxes_around(boxes: Array, groups: Array) -> Array:
    """A box around each group's boxes. Groups are numbered from 0, with none left out."""
    around = np.zeros((groups.max() + 1, 4), boxes.dtype)
    around[groups] = boxes
    for side, extreme in enumerate((np.minimum, np.minimum, np.maximum, np.maximum)):
        extreme.at(around[:, side], groups, boxes[:, side])
    return around


def is_heavy(bodies: Bodies) -> Mask:
    """False for crumbs: specks, and the smallest dots and chips of strokes."""
    heavy = bodies.masses >= CRUMB
    if heavy.sum() > MOST_BODIES:
        heavy[np.argsort(-bodies.masses, kind="stable")[MOST_BODIES:]] = False
    return heavy


def _measures(ink: Ink) -> tuple[Array, ...]:
    runs = np.diff(ink.offsets)
    thinness = 1 / (ink.runs[:, 2] - ink.runs[:, 1]).astype(np.float32)
    pens = runs / np.add.reduceat(thinness, ink.offsets[:-1]) if len(ink) else np.zeros(0)
    return ink.boxes, ink.masses, ink.centres, runs, pens
