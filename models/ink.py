"""Ink as pieces, each a list of horizontal runs: labelled once, cheap to store and to pass on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, Mask
from .geometry import Box


def spread(starts: Array, counts: Array) -> Array:
    """The ranges `start .. start + count`, one after another."""
    ends = np.cumsum(counts)
    return np.repeat(starts - ends + counts, counts) + np.arange(ends[-1] if len(ends) else 0)


@dataclass(frozen=True)
class Ink:
    """Pieces of ink on one page. A piece is a connected component unless a stage has cut it; none is empty."""

    shape: tuple[int, int]  # of the page: height, width
    runs: Array  # int32, a row for each run: y, first x, x past the end
    offsets: Array  # piece n holds runs[offsets[n] : offsets[n + 1]]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def masses(self) -> Array:
        """Pixels in each piece."""
        return self._each(np.add, self._lengths)

    @cached_property
    def boxes(self) -> Array:
        """A `Box` for each piece."""
        y, start, stop = self.runs.T
        sides = [(np.minimum, start), (np.minimum, y), (np.maximum, stop), (np.maximum, y + 1)]
        return np.stack([self._each(*side) for side in sides], axis=1)

    @cached_property
    def centres(self) -> Array:
        """Each piece's centre of mass, as x and y."""
        y, start, stop = self.runs.T.astype(np.float64)
        moments = [self._each(np.add, place * self._lengths) for place in ((start + stop - 1) / 2, y)]
        return np.stack(moments, axis=1) / self.masses[:, None]

    @property
    def box(self) -> Box:
        """Around all the pieces; empty where there are none."""
        if not len(self):
            return 0, 0, 0, 0
        y, start, stop = self.runs.T
        return int(start.min()), int(y.min()), int(stop.max()), int(y.max()) + 1

    def select(self, pieces: Array | Sequence[int]) -> "Ink":
        """The pieces with these numbers, in this order."""
        chosen = np.asarray(pieces, np.intp)
        counts = self.offsets[chosen + 1] - self.offsets[chosen]
        runs = self.runs.take(spread(self.offsets[chosen], counts), axis=0)
        return Ink(self.shape, runs, np.append(0, np.cumsum(counts)))

    def within(self, box: Box) -> "Ink":
        """The pieces whose boxes overlap this one."""
        return self.select(np.flatnonzero((self.boxes[:, :2] < box[2:]).all(1) & (self.boxes[:, 2:] > box[:2]).all(1)))

    def mask(self, box: Box | None = None) -> Mask:
        """The ink inside a box, which may overhang the page. Without one, the whole page."""
        return self.paint(np.ones(len(self), bool), box)

    def paint(self, values: Array, box: Box | None = None) -> Array:
        """An image in which each piece has its value, on zeros of the same type."""
        left, top, right, bottom = box or (0, 0, self.shape[1], self.shape[0])
        image = np.zeros((bottom - top, right - left), values.dtype)
        y, start, stop = self.runs.T.astype(np.intp)
        start, stop = start.clip(left, right), stop.clip(left, right)
        lengths = (stop - start) * ((y >= top) & (y < bottom))
        pixels = spread((y - top) * (right - left) + start - left, lengths)
        image.reshape(-1)[pixels] = np.repeat(np.repeat(values, np.diff(self.offsets)), lengths)
        return image

    @property
    def _lengths(self) -> Array:
        return self.runs[:, 2] - self.runs[:, 1]

    def _each(self, reduce: np.ufunc, by_run: Array) -> Array:
        return reduce.reduceat(by_run, self.offsets[:-1]) if len(self) else by_run[:0]
