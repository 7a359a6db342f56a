"""What paper, a scanner and the removal of rules do to a line of writing."""

from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from .handwriting import Cover


def scanned(cover: Cover, rng: np.random.Generator, harshness: float = 1.0) -> Cover:
    """Blurred, grainy, perhaps coarse, blotted or faded, and half the time bitonal. Ink is 128 and above."""
    image = cover.astype(np.float32)
    rows, columns = image.shape
    if rng.random() < 0.15 * harshness:  # a dry pen, a worn ribbon
        patches = rng.uniform(rng.uniform(0.45, 0.8), 1.15, (rows // 5 + 2, columns // 5 + 2)).astype(np.float32)
        image *= cv2.resize(patches, (columns, rows))
    image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.4, 0.7 + 0.4 * harshness))
    coarse = rng.uniform(0.75 - 0.3 * harshness, 0.75) if rng.random() < 0.3 else 1
    if coarse < 1:
        size = (max(round(columns * coarse), 1), max(round(rows * coarse), 1))
        image = cv2.resize(image, size, interpolation=cv2.INTER_AREA)
    peak = min(float(image.max()), 255) + 1
    threshold = peak * np.clip(rng.normal(0.43, 0.075 * harshness), 0.2, 0.68)
    image += _grain(image.shape, rng) * np.float32(rng.uniform(0.01, 0.06) * peak) * (image > 8)
    if rng.random() < 0.5:
        image = (image > threshold) * np.float32(255)
    else:
        image = 128 + (image - np.float32(threshold)) * np.float32(128 / threshold * rng.uniform(1, 1.8))
    return cv2.resize(image.clip(0, 255).astype(np.uint8), (columns, rows))


def cut_by_rule(cover: Cover, rng: np.random.Generator) -> Cover:
    """As if a rule had crossed it and been taken out, with the strokes restored well, badly or not at all."""
    upright = rng.random() < 0.25
    image = np.ascontiguousarray(cover.T) if upright else cover.copy()
    rows, columns = image.shape
    thickness = int(rng.integers(2, 7))
    if min(rows, columns) < 3 * thickness + 8:
        return cover
    place = rng.uniform(0.75, 0.95) if not upright and rng.random() < 0.5 else rng.uniform(0.08, 0.92)
    top = int(np.clip(place * rows - thickness / 2, 1, rows - thickness - 1))
    band = image[top : top + thickness]
    above, below = image[top - 1] > 127, image[top + thickness] > 127
    outcome = rng.random()
    if outcome < 0.2:
        band[:] = 0
    elif outcome < 0.55:  # only what crosses is restored
        near = np.ones((1, 2 * thickness + 1), np.uint8)
        band *= cv2.dilate(above[None].view(np.uint8), near) & cv2.dilate(below[None].view(np.uint8), near)
    elif outcome < 0.85:  # some of the rule stays wherever a stroke touches it
        near = np.ones((1, rng.integers(1, 9)), np.uint8)
        band[:] = 255 * cv2.dilate((above | below)[None].view(np.uint8), near)
    else:
        start = rng.integers(columns)
        band[:, start : start + rng.integers(6, 45)] = 255
    return np.ascontiguousarray(image.T) if upright else image


def specked(cover: Cover, rng: np.random.Generator) -> Cover:
    """With a little dust, smaller than a full stop."""
    image = cover.copy()
    for y, x in rng.integers(0, image.shape, (rng.integers(1, 4), 2)):
        image[y : y + rng.integers(1, 4), x : x + rng.integers(1, 4)] = 220
    return image


def intruded(cover: Cover, rng: np.random.Generator) -> Cover:
    """With the tip of a stroke from the line above or below."""
    reach = int(rng.integers(4, len(cover) // 4 + 5))
    image = np.pad(cover, ((reach // 2, 0), (0, 0)))
    x = int(rng.integers(image.shape[1]))
    cv2.line(image, (x, 0), (x + int(rng.integers(-reach, reach)), reach), 230, int(rng.integers(2, 4)))
    return image if rng.random() < 0.6 else np.vstack([cover, image[: reach // 2][::-1]])


def worn(cover: Cover, rng: np.random.Generator, cut: float = 0.35, harshness: float = 1.0) -> Cover:
    """All of the above, in the mix that forms show. `cut` is the chance that a rule crossed it."""
    cover = scanned(cover, rng, harshness)
    if rng.random() < cut:
        cover = cut_by_rule(cover, rng)
    if rng.random() < cut / 8:
        cover = intruded(cover, rng)
    return specked(cover, rng) if rng.random() < 0.1 else cover


def _grain(shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.float32]:
    size = shape[0] * shape[1]
    start = rng.integers(1 << 16)
    return np.resize(_noise()[start : start + size], shape)


@cache
def _noise() -> NDArray[np.float32]:
    """Drawing fresh noise for every line would cost more than drawing the line."""
    return np.random.default_rng(0).standard_normal(1 << 18, np.float32)
