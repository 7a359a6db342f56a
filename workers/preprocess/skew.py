"""Measures skew: the angle at which the ink of a reduced page falls into the sharpest rows and columns."""

import cv2
import numpy as np
from numba import njit

from ...models.arrays import Array, Grey
from .imaging import closed, reduced, unevenness

SURVEY_DPI = 75
MAX_SKEW = 20.0  # degrees
LEAST_SKEW = 0.09  # degrees; less is within the error, and not worth blurring the page for
STANDS_OUT = 2.0  # how much sharper than the median angle the best one must be


def measure_skew(grey: Grey, dpi: tuple[float, float]) -> float:
    """Degrees by which the content is turned anticlockwise from the nearest quarter turn; 0 when in doubt."""
    small = reduced(grey, max(1, round(min(dpi) / SURVEY_DPI)))
    aspect = min(dpi) / np.array(dpi)
    skew = _sharpest_angle(cv2.subtract(closed(small, 5), small), aspect)
    if skew is None:  # no strokes to go by, but perhaps the edges of tints
        skew = _sharpest_angle(unevenness(cv2.blur(small, (3, 3))), aspect)
    return skew or 0.0


def _sharpest_angle(strokes: Array, aspect: Array) -> float | None:
    places = np.flatnonzero(strokes > max(12, int(strokes.max()) // 8))
    if len(places) < 50:
        return None
    random = np.random.default_rng(0)
    places = places[random.integers(len(places), size=12_000)] if len(places) > 12_000 else random.permutation(places)
    y, x = np.divmod(places, strokes.shape[1])
    # Scattered within their pixels, or the pixel grid itself would be the sharpest pattern, at 0 degrees.
    points = (np.stack([x, y]) + random.random((2, len(places)))) * aspect[:, None]
    weights = np.sqrt(strokes.reshape(-1)[places].astype(np.float64))

    angles = np.arange(-MAX_SKEW, MAX_SKEW + 0.1, 0.4)
    scores = sharpness(np.ascontiguousarray(points[:, :3000]) / 2, weights[:3000], angles)
    if scores.max() < STANDS_OUT * np.median(scores):
        return None
    best = angles[scores.argmax()]
    for step, count in ((0.1, 4), (0.025, 3)):
        angles = best + step * np.arange(-count, count + 1)
        best = angles[sharpness(points, weights, angles).argmax()]
    return round(float(best), 3) if abs(best) >= LEAST_SKEW else 0.0


@njit(cache=True)
def sharpness(points: Array, weights: Array, angles: Array) -> Array:
    """For each angle, the squared steps of the points' two projections, each point shared between two bins."""
    reach = 0.0
    for i in range(len(weights)):
        reach = max(reach, points[0, i] + points[1, i] + 2)
    scores = np.zeros(len(angles))
    for n in range(len(angles)):
        sine, cosine = np.sin(np.radians(angles[n])), np.cos(np.radians(angles[n]))
        profiles = np.zeros((2, int(2 * reach) + 2))
        for i in range(len(weights)):
            x, y = points[0, i], points[1, i]
            for axis, place in enumerate((reach + y * cosine + x * sine, reach + x * cosine - y * sine)):
                low = int(place)
                profiles[axis, low] += weights[i] * (low + 1 - place)
                profiles[axis, low + 1] += weights[i] * (place - low)
        for axis in range(2):
            for low in range(profiles.shape[1] - 1):
                scores[n] += (profiles[axis, low + 1] - profiles[axis, low]) ** 2
    return scores
