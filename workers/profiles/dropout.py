"""Drops a form's own print out of a page, so that what was written over it comes out clean."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import Box, px
from ...models.ink import Ink, spread
from ...models.profile import Match, Profile
from ..pieces import find_pieces
from .anchoring import centres
from .placing import Placer
from .shapes import in_pixels

PATCH = px(22)  # print is fitted in patches this long, since paper stretches and bends
SEARCH = px(0.7)  # how far a patch may lie from where its nearest anchor puts it
PROBES = 120  # pixels of a patch that are tried
LEAST_PRESENT = 0.8  # of a patch's probes, in ink or next to it
FRINGE = 2  # pixels by which print may be bolder on the page than on the sample
MOSTLY = 0.88  # a piece that print covers by this much is print
CRUMB = 30  # pixels; what is left of a piece of print, if smaller, was print too
BRIDGE = px(1.3)  # the longest way under print across which a stroke is joined again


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
    stencil = cv2.dilate(stencil, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * FRINGE + 1,) * 2))

    lines = []
    for number, (place, text) in enumerate(profile.lines):
        patches = np.flatnonzero((known.line_of_patch == number) & present)
        if len(patches):
            box = in_pixels([place], profile.size).reshape(2, 2)
            ends = patches[[0, -1]]
            corners = middles[ends] + (box - known.middles[ends]) * placer.anchoring.scale
            lines.append((tuple(np.rint(corners).astype(int).ravel().tolist()), text))
    return _under(stencil.view(bool), writing), tuple(lines)


def drop_print(writing: Ink, match: Match) -> Ink:
    """The writing without the form's own print. Strokes that ran through the print are joined again."""
    if not len(match.print):
        return writing
    printed = match.print.mask()
    covered = _covered(printed, writing)
    parts = [writing.select(np.flatnonzero(covered == 0))]
    for piece in np.flatnonzero((covered > 0) & (covered < 1)):
        left, top, right, bottom = box = tuple(writing.boxes[piece].tolist())
        whole = writing.select([piece]).mask(box)
        rest = find_pieces(whole & ~printed[top:bottom, left:right])
        strokes = rest.select(np.flatnonzero(rest.masses >= CRUMB)).mask()
        parts.append(_moved(find_pieces(_bridged(strokes) & whole), left, top, writing.shape))
    return together(parts)


def together(parts: list[Ink]) -> Ink:
    """The pieces of several inks of one page, in order."""
    counts = np.concatenate([np.diff(part.offsets) for part in parts])
    return Ink(parts[0].shape, np.concatenate([part.runs for part in parts]), np.append(0, np.cumsum(counts)))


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


def _covered(stencil: Mask, ink: Ink) -> Array:
    """The share of each piece that lies under a stencil."""
    if not len(ink):
        return np.zeros(0)
    y, start, stop = ink.runs.T.astype(np.intp)
    under = stencil.reshape(-1)[spread(y * ink.shape[1] + start, stop - start)]
    return np.add.reduceat(under, np.cumsum(ink.masses) - ink.masses, dtype=np.intp) / ink.masses


def _under(stencil: Mask, writing: Ink) -> Ink:
    """The pieces that are mostly under the stencil, whole, and of the others the part that is."""
    covered = _covered(stencil, writing)
    parts = [writing.select(np.flatnonzero(covered >= MOSTLY))]
    for piece in np.flatnonzero((covered < MOSTLY) & (covered * writing.masses >= CRUMB)):
        left, top, right, bottom = box = tuple(writing.boxes[piece].tolist())
        shared = writing.select([piece]).mask(box) & stencil[top:bottom, left:right]
        parts.append(_moved(find_pieces(shared), left, top, writing.shape))
    return together(parts)


def _moved(ink: Ink, left: int, top: int, shape: tuple[int, int]) -> Ink:
    return Ink(shape, ink.runs + np.array([top, left, left], np.int32), ink.offsets)


def _bridged(strokes: Mask) -> Mask:
    """Closes short gaps along eight directions, which joins a stroke's two ends and does not fill its loops."""
    padded = np.pad(strokes.view(np.uint8), BRIDGE)
    joined = padded.copy()
    for angle in np.arange(8) * np.pi / 8:
        half = BRIDGE // 2
        x, y = round(half * np.cos(angle)), round(half * np.sin(angle))
        kernel = np.zeros((2 * half + 1,) * 2, np.uint8)
        cv2.line(kernel, (half - x, half - y), (half + x, half + y), 1)
        joined |= cv2.morphologyEx(padded, cv2.MORPH_CLOSE, kernel | kernel[::-1, ::-1])
    return joined[BRIDGE:-BRIDGE, BRIDGE:-BRIDGE].view(bool)
