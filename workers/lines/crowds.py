"""Finds lines that lie too close together to be rules: barcodes, hatching and the screens of photographs."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ..groups import connected_groups
from ..parallel import side_by_side
from ..tracks import Track
from .trace import MAX_THICKNESS

CROWD_GAP = px(1.8)  # nobody writes between lines so close
CROWD_SIZE = 5
MIN_LENGTH = px(4)  # shorter ones are the stems of print, and no rules anyway


def crowded(tracks: Sequence[Track]) -> Array:
    packed = np.zeros(len(tracks), bool)
    chosen = [n for n, track in enumerate(tracks) if len(track) >= MIN_LENGTH]
    lengths = np.array([len(tracks[n]) for n in chosen])
    first, second, shared, distance = side_by_side([tracks[n] for n in chosen], CROWD_GAP + MAX_THICKNESS)
    half = np.array([tracks[n].thickness / 2 for n in chosen])
    alike = shared >= 0.6 * np.maximum(lengths[first], lengths[second])
    alike &= distance - half[first] - half[second] <= CROWD_GAP
    groups = connected_groups(len(chosen), first[alike], second[alike])
    packed[chosen] = np.bincount(groups)[groups] >= CROWD_SIZE
    return packed
