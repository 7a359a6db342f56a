"""A small picture of ink, ready to be put on a sheet."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array


@dataclass(frozen=True)
class Stamp:
    cover: Array  # uint8: 255 where the ink covers the paper
    baseline: int  # pixels from the top

    def trimmed(self) -> "Stamp":
        """Without its empty margins."""
        rows, columns = np.flatnonzero(self.cover.any(axis=1)), np.flatnonzero(self.cover.any(axis=0))
        if not len(rows):
            return Stamp(np.zeros((1, 1), np.uint8), 0)
        cover = self.cover[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return Stamp(cover, self.baseline - int(rows[0]))
