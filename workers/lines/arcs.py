"""Rounded corners: two rules that stop short of each other, and a quarter circle of ink between them."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px

MAX_SHORTFALL = px(5)
MIN_SHORTFALL_PX = 4
# A trace follows the first part of the bend, so the radius is more than it falls short by.
RADII = np.array([1.0, 1.1, 1.2, 1.3, 1.45, 1.6, 1.8, 2.1])
ANGLES = np.radians(np.linspace(15, 75, 7))
NEIGHBOURS = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


@dataclass(frozen=True)
class Arcs:
    """Parallel arrays with an entry for each rounded corner."""

    corner: Array  # x and y at which the two rules would meet
    inward: Array  # -1 or 1, for x and y
    radius: Array
    thickness: Array

    def select(self, chosen: Array) -> "Arcs":
        return Arcs(self.corner[chosen], self.inward[chosen], self.radius[chosen], self.thickness[chosen])


def fit_radii(ink: Mask, corner: Array, inward: Array, shortfall: Array) -> Array:
    """For each corner, the radius of the quarter circle that is inked all along, or 0."""
    radii = shortfall[:, None] * RADII
    curve = np.rint(_curve(corner[:, None], inward[:, None], radii)).astype(int)
    x, y = np.moveaxis(curve[..., None, :] + NEIGHBOURS, -1, 0)
    hits = ink[y.clip(0, ink.shape[0] - 1), x.clip(0, ink.shape[1] - 1)]
    scores = hits.sum(axis=(2, 3)) * hits.max(axis=3).min(axis=2)
    best = scores.argmax(axis=1)
    return np.where(scores.any(axis=1), radii[np.arange(len(radii)), best], 0)


def rub_out_arcs(writing: Mask, arcs: Arcs) -> None:
    """In place."""
    curves = _curve(arcs.corner, arcs.inward, arcs.radius, np.linspace(0, np.pi / 2, 16))
    for curve, thickness in zip(np.rint(curves).astype(np.int32), arcs.thickness.tolist(), strict=True):
        cv2.polylines(writing.view(np.uint8), [curve], False, (0,), round(thickness) + 3)


def _curve(corner: Array, inward: Array, radius: Array, angles: Array = ANGLES) -> Array:
    unit = 1 - np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return corner[..., None, :] + (inward * radius[..., None])[..., None, :] * unit
