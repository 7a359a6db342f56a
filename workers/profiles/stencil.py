"""Lays the print of a profile's sample over a page, to the pixel."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array
from ...models.geometry import Box, px
from ...models.ink import Ink, spread
from ...models.profile import Profile
from ..pieces import find_pieces
from .anchoring import centres
from .dropout import print_under
from .placing import Placer
from .shapes import in_pixels

PATCH = px(22)  # print is fitted in patches this long, since paper stretches and bends
SEARCH = px(0.7)  # how far a patch may lie from where its nearest anchor puts it
PROBES = 120  # pixels of a patch that are tried
LEAST_PRESENT = 0.8  # of a patch's probes, in ink or next to it


@dataclass(frozen=True)
class _Print:
    """A sample's print as pixels, patch by patch."""

    points: Array  # x and y, from their patch's middle
    offsets: Array  # patch n holds points[offsets[n] : offsets[n + 1]]
    middles: Array
    line_of_patch: Array  # -1 for print that is no text


def find_print(profile: Profile, placer: Placer, writing: Ink) -> tuple[Ink, tuple[tuple[Box, str], ...]]:
    """The ink of a page that is the profile's print, and its lines. Print that is not there drops nothing."""
    if not profile.print_image:
        return writing.select([]), ()
    known = _decode(profile.print_image, tuple(place for place, _ in profile.lines), profile.size)
    ink = writing.mask().view(np.uint8)
    points = np.rint(known.points * placer.anchoring.scale).astype(np.int32)
    middles = np.rint(placer.shifts(known.middles)).astype(np.int32)
    present = fit_patches(ink, points, known.offsets, middles, SEARCH, PROBES) >= LEAST_PRESENT
    changed = np.unique(known.line_of_patch[~present])
    present &= ~np.isin(known.line_of_patch, changed[changed >= 0])  # a line goes whole or not at all

    counts = np.diff(known.offsets)
    x, y = (points + np.repeat(middles, counts, axis=0))[np.repeat(present, counts)].T
    stencil = np.zeros(writing.shape, np.uint8)
    stencil[y.clip(0, writing.shape[0] - 1), x.clip(0, writing.shape[1] - 1)] = 1

    lines = []
    for number, (place, text) in enumerate(profile.lines):
        patches = np.flatnonzero((known.line_of_patch == number) & present)
        if len(patches):
            box = in_pixels([place], profile.size).reshape(2, 2)
            ends = patches[[0, -1]]
            corners = middles[ends] + (box - known.middles[ends]) * placer.anchoring.scale
            lines.append((tuple(np.rint(corners).astype(int).ravel().tolist()), text))
    return print_under(stencil, writing), tuple(lines)


@njit(cache=True)
def fit_patches(ink: Array, points: Array, offsets: Array, middles: Array, search: int, probes: int) -> Array:
    """Moves each patch's middle to where most of its probes hit ink; returns the share that then hit or nearly hit."""
    height, width = ink.shape
    shares = np.zeros(len(middles))
    for patch in range(len(middles)):
        tried = points[offsets[patch] : offsets[patch + 1] : (offsets[patch + 1] - offsets[patch]) // probes + 1]
        hits = np.zeros((2 * search + 3, 2 * search + 3), np.int32)
        for probe in range(len(tried)):
            left, top = (
                middles[patch, 0] + tried[probe, 0] - search - 1,
                middles[patch, 1] + tried[probe, 1] - search - 1,
            )
            for y in range(max(top, 0), min(top + len(hits), height)):
                for x in range(max(left, 0), min(left + len(hits), width)):
                    hits[y - top, x - left] += ink[y, x]
        best, across, down = -1, 0, 0
        for y in range(1, len(hits) - 1):  # with its four neighbours, so that the middle of a plateau wins
            for x in range(1, len(hits) - 1):
                score = 2 * hits[y, x] + hits[y - 1, x] + hits[y + 1, x] + hits[y, x - 1] + hits[y, x + 1]
                if score > best:
                    best, across, down = score, x - search - 1, y - search - 1
        middles[patch, 0] += across
        middles[patch, 1] += down
        for probe in range(len(tried)):
            x, y = middles[patch, 0] + tried[probe, 0], middles[patch, 1] + tried[probe, 1]
            if 0 < x < width - 1 and 0 < y < height - 1:
                shares[patch] += (ink[y, x] | ink[y - 1, x] | ink[y + 1, x] | ink[y, x - 1] | ink[y, x + 1]) / len(
                    tried
                )
    return shares


@lru_cache(maxsize=8)
def _decode(image: bytes, places: tuple[tuple[float, float, float, float], ...], size: tuple[float, float]) -> _Print:
    picture = cv2.imdecode(np.frombuffer(image, np.uint8), cv2.IMREAD_GRAYSCALE)
    pieces = find_pieces(picture < 128 if picture is not None else np.zeros((1, 1), bool))
    middles = centres(pieces.boxes)
    line = line_of(middles, in_pixels(places, size))
    keys = np.stack([line, middles[:, 0] // PATCH, np.where(line < 0, middles[:, 1] // (PATCH // 3), 0)], axis=1)
    keys, patch = np.unique(keys, axis=0, return_inverse=True)
    pieces, patch = pieces.select(np.argsort(patch, kind="stable")), np.sort(patch)
    y, start, stop = pieces.runs.T
    points = np.stack([spread(start, stop - start), np.repeat(y, stop - start)], axis=1)
    counts = np.bincount(patch, pieces.masses).astype(np.intp)
    offsets = np.append(0, np.cumsum(counts))
    middles = np.add.reduceat(points, offsets[:-1]) // counts[:, None] if len(counts) else points
    return _Print(
        (points - np.repeat(middles, counts, axis=0)).astype(np.int16), offsets, middles, keys[:, 0].astype(int)
    )


def line_of(points: Array, lines: Array) -> Array:
    """For each point, the number of the first line whose box holds it, or -1."""
    numbers = np.full(len(points), -1)
    for number, box in reversed(list(enumerate(lines))):
        numbers[((points >= box[:2] - 1) & (points <= box[2:] + 1)).all(axis=1)] = number
    return numbers
