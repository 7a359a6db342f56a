"""The long runs of ink from which traces start, leaving out those of small letters."""

import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import px
from ...models.ink import Ink
from ..tracks import Pair
from .trace import SEED_LENGTH

LETTER_WIDTH = px(0.7), px(1.8)  # wider than a fragment of a rule, and narrower than a check box
LETTER_HEIGHT = px(4.2)


def find_seeds(pieces: Ink) -> Pair[Array]:
    """Runs along x and runs along y, each as level, start and stop."""
    narrow, wide = np.sort(pieces.boxes[:, 2:] - pieces.boxes[:, :2], axis=1).T
    letter = (narrow >= LETTER_WIDTH[0]) & (narrow < LETTER_WIDTH[1]) & (wide < LETTER_HEIGHT)
    runs = pieces.runs.compress(np.repeat((wide >= SEED_LENGTH) & ~letter, np.diff(pieces.offsets)), axis=0)
    across = runs.compress(runs[:, 2] - runs[:, 1] >= SEED_LENGTH, axis=0)
    room = int(pieces.masses.sum()) // SEED_LENGTH
    return across, _upright_runs(runs, pieces.shape[1], SEED_LENGTH, room)


@njit(cache=True)
def _upright_runs(runs: Array, width: int, shortest: int, room: int) -> Array:
    """Stacks the pixels of runs that come piece by piece, each piece from the top."""
    found = np.empty((room, 3), np.int32)
    count = 0
    starts, stops = np.zeros(width, np.int32), np.zeros(width, np.int32)
    for run in range(len(runs) + 1):
        y, left, right = -1, 0, width  # a last run, off the page, closes every column
        if run < len(runs):
            y, left, right = runs[run, 0], runs[run, 1], runs[run, 2]
        for x in range(left, right):
            if stops[x] != y:
                if stops[x] - starts[x] >= shortest:
                    found[count, 0], found[count, 1], found[count, 2] = x, starts[x], stops[x]
                    count += 1
                starts[x] = y
            stops[x] = y + 1
    return found[:count]
