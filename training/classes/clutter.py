"""What stands on forms and is no text: tick boxes, ringed characters, dirt and pictures."""

import cv2
import numpy as np

from formmill.models.arrays import Mask
from formmill.workers.classes.vote import Kind

from ..handwriting import Cover
from ..texts import Rng, pick
from .strips import Strip, printed, side_by_side, tick_strokes, whole

FINENESS = 3


def choices(rng: Rng, held_out: bool = False) -> Strip:
    """A row of boxes or bubbles, some ticked, with or without captions."""
    em = rng.uniform(24, 48)
    height = em * rng.uniform(0.7, 1.7)
    round_, line = rng.random() < 0.6, rng.uniform(1.3, 4.2)
    width = height * (rng.uniform(1.2, 2) if rng.random() < 0.15 else rng.uniform(0.96, 1.04))
    lettered, captioned = rng.random() < 0.2, rng.random() < 0.65
    strips = []
    for _ in range(rng.integers(1, 3 if captioned else 5)):
        cover = _outline(width, height, line, round_ or lettered)
        if rng.random() < 0.2:  # a pale outline breaks up
            cover[cv2.resize(rng.random((9, 9), np.float32), cover.shape[::-1]) < rng.uniform(0.2, 0.45)] = 0
        if lettered:
            letter = printed(rng, height * rng.uniform(0.6, 0.85), held_out, pick("ABCDE0123456789", rng)).cover
            top, left = (np.subtract(cover.shape, letter.shape) // 2).clip(0)
            area = cover[top : top + len(letter), left : left + letter.shape[1]]
            np.maximum(area, letter[: len(area), : area.shape[1]], out=area)
        elif rng.random() < 0.45:
            _mark(cover, height, rng)
        strips.append(whole(cover, Kind.RINGED if lettered else Kind.TICK_BOX))
        strips += [printed(rng, em, held_out, pick(["Yes", "No", "M", "Other", "10", "NON"], rng))] * captioned
    if captioned and rng.random() < 0.4:
        strips.reverse()
    return side_by_side(strips, list(em * rng.uniform(0.2, 1.3, len(strips))), rng)


def dirt(rng: Rng) -> Strip:
    """Specks, what is left of a screen, a barcode, or the blots of a photograph."""
    luck, (height, width) = rng.random(), rng.integers((14, 14), (110, 300))
    if luck < 0.25:
        cover = np.zeros((height, width), np.uint8)
        for _ in range(rng.integers(1, 6)):
            centre, axes = rng.integers(0, (width, height)), rng.integers(1, 7, 2)
            cv2.ellipse(cover, centre.tolist(), axes.tolist(), rng.uniform(0, 180), 0, 360, 255, -1)
    elif luck < 0.32:
        bars = np.repeat(np.arange(24) % 2 * 255, rng.integers(1, 5, 24) * rng.integers(2, 5)).astype(np.uint8)
        cover = np.tile(bars, (height + 50, 1))
    elif luck < 0.75:
        edge = (rng.integers(4, 16), width) if luck < 0.42 else (height, rng.integers(4, 16))
        cover = screen(edge if luck < 0.55 else (height, width), rng).astype(np.uint8) * 255
    else:
        fine = cv2.GaussianBlur(rng.standard_normal((height, width), np.float32), (0, 0), rng.uniform(0.9, 3))
        cover = (fine > np.quantile(fine, rng.uniform(0.35, 0.93))).astype(np.uint8) * 255
    return whole(cover, Kind.NOISE)


def screen(shape: tuple[int, int], rng: Rng) -> Mask:
    """The dots of a printed tint."""
    y, x = np.mgrid[: shape[0], : shape[1]] * 2 * np.pi / rng.uniform(4, 11)
    angle = np.pi / 4 if rng.random() < 0.7 else rng.uniform(0, np.pi)
    waves = np.cos(x * np.cos(angle) + y * np.sin(angle)) + np.cos(x * np.sin(angle) - y * np.cos(angle))
    waves += rng.normal(0, rng.uniform(0.05, 0.6), shape)
    return waves > np.quantile(waves, rng.uniform(0.35, 0.85))


def _outline(width: float, height: float, line: float, round_: bool) -> Cover:
    """In the middle of a picture with room for a tick to overrun."""
    size = np.array([width + 1.2 * height, 2.2 * height]).astype(int)
    cover = np.zeros(size[::-1] * FINENESS, np.uint8)
    middle, half = size * FINENESS // 2, (np.array([width, height]) * FINENESS / 2).astype(int)
    if round_:
        cv2.ellipse(cover, middle.tolist(), half.tolist(), 0, 0, 360, 255, round(line * FINENESS))
    else:
        cv2.rectangle(cover, (middle - half).tolist(), (middle + half).tolist(), 255, round(line * FINENESS))
    return cv2.resize(cover, size.tolist(), interpolation=cv2.INTER_AREA)


def _mark(cover: Cover, height: float, rng: Rng) -> None:
    luck, size = rng.random(), height * rng.uniform(0.6, 1.5)
    shift = rng.normal(0, 0.07, 2)
    if luck < 0.35:
        strokes, shift = tick_strokes(rng), shift + np.array([0.2, -0.2]) * (size > height)
    elif luck < 0.7:
        strokes = [np.array(ends) + rng.normal(0, 0.08, (2, 2)) for ends in ([(0, 0), (1, 1)], [(1, 0), (0, 1)])]
    else:
        angles = rng.uniform(0, 2 * np.pi, rng.integers(8, 40))
        strokes, size = [0.5 + 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])], height * rng.uniform(0.7, 1.2)
    points = [((stroke - 0.5 + shift) * size + np.array(cover.shape[::-1]) / 2).astype(np.int32) for stroke in strokes]
    cv2.polylines(cover, points, False, 255, int(rng.integers(2, 6)), cv2.LINE_AA)
