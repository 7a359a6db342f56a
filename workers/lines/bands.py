"""The rows that a rule takes up in each of its columns, and rubbing them out."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..tracks import Track
from .trace import MAX_THICKNESS, run_through

NEIGHBOURHOOD = px(4)  # each way: the bare columns that tell a rule's local level and thickness
STRIDE = 8  # px between such estimates
FRINGE_PX = 1.3  # ink that stands out no further is the rule's own ragged edge


@dataclass(frozen=True)
class Bands:
    """Parallel arrays with an entry for each column of each rule that runs one way."""

    x: Array
    top: Array
    bottom: Array  # the last row
    level: Array  # the row nearest to the rule's middle


def measure_bands(ink: Mask, tracks: list[Track]) -> Bands:
    parts = [np.zeros((0, 4), np.int32)]
    for track in tracks:
        margin = 2 if track.style == "solid" else round(2 * track.thickness)
        inside = track.spanning(max(track.start - margin, 0), min(track.end + margin, ink.shape[1] - 1))
        parts.append(_band(ink, inside.start, inside.path, track.thickness, track.style == "solid"))
    return Bands(*np.concatenate(parts).T.copy())


def rub_out(image: Array, bands: Bands) -> None:
    """Clears the bands, in place."""
    _clear(image, bands.x, bands.top, bands.bottom)


@njit(cache=True)
def _clear(image: Array, x: Array, top: Array, bottom: Array) -> None:
    for n in range(len(x)):
        for y in range(top[n], bottom[n] + 1):
            image[y, x[n]] = False


@njit(cache=True)
def _band(ink: Mask, start: int, path: Array, thickness: float, solid: bool) -> Array:
    band = np.empty((len(path), 4), np.int32)
    runs = np.empty((len(path), 2), np.int32)
    for n in range(len(path)):
        runs[n, 0], runs[n, 1] = run_through(ink, start + n, path[n], 1 + int(thickness / 3))
    counts = np.zeros(MAX_THICKNESS + 1, np.int64)
    offsets = np.zeros(MAX_THICKNESS + 1)
    local, offset = thickness, 0.0
    for n in range(len(path)):
        if solid and n % STRIDE == 0:
            counts[:], offsets[:], total = 0, 0.0, 0
            for near in range(max(n - NEIGHBOURHOOD, 0), min(n + NEIGHBOURHOOD, len(path)), 2):
                height = runs[near, 1] - runs[near, 0] + 1
                if 0 < height <= min(thickness + 2.2, MAX_THICKNESS):
                    counts[height] += 1
                    offsets[height] += (runs[near, 0] + runs[near, 1]) / 2 - path[near]
                    total += 1
            if total >= 4:
                height, below = 0, 0
                while below < 0.45 * total:
                    height += 1
                    below += counts[height]
                local, offset = float(height), offsets[height] / counts[height]
        level = path[n] + offset
        top, bottom = level - (local - 1) / 2, level + (local - 1) / 2
        inked = runs[n, 1] >= runs[n, 0]
        first = runs[n, 0] if inked and top - FRINGE_PX <= runs[n, 0] <= top else int(top + 0.5)
        last = runs[n, 1] if inked and bottom <= runs[n, 1] <= bottom + FRINGE_PX else int(bottom + 0.5)
        band[n, 0], band[n, 1], band[n, 2], band[n, 3] = start + n, max(first, 0), min(last, len(ink) - 1), level + 0.5
    return band
