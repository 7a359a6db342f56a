"""Rounded corners: two rules that stop short of each other, and a quarter circle of ink between them."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..tracks import Pair
from .contenders import Contenders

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


def round_corners(ways: Pair[Contenders], ink: Mask) -> tuple[Array, Arcs]:
    """Finds the crossings that are rounded corners, and lets their traces touch there."""
    short = np.stack([way.past.max(axis=1) for way in ways], axis=1)
    even = np.ptp(short, axis=1) <= 0.3 * short.max(axis=1) + 2
    ruled = ways[0].long[ways[0].track] | ways[1].long[ways[1].track] | (ways[0].slender & ways[1].slender)
    corner = np.stack([way.along for way in ways], axis=1)
    x, y = np.rint(corner).astype(int).clip(0, np.array(ink.shape[::-1]) - 1).T
    chosen = np.flatnonzero(ruled & even & (short.min(axis=1) >= MIN_SHORTFALL_PX) & ~ink[y, x])
    corner = corner[chosen]
    inward = np.stack([1 - 2 * way.past[chosen].argmax(axis=1) for way in ways], axis=1)
    radius = _fit_radii(ink, corner, inward, short[chosen].mean(axis=1))
    rounded, found = chosen[radius > 0], radius > 0
    for way in ways:
        way.close(rounded)
    return rounded, Arcs(corner[found], inward[found], radius[found], ways[0].thickness[ways[0].track[rounded]])


def _fit_radii(ink: Mask, corner: Array, inward: Array, shortfall: Array) -> Array:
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
