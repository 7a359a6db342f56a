"""Single handwritten characters as pen paths: from public collections, and traced from handwriting faces.

The collections lie in the cache's `ink` folder; README.md says where each comes from.
"""

import pickle
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw
from skimage.morphology import skeletonize

from .fonts import CACHE, Face
from .letterforms import Path

INK = CACHE / "ink"
TRACING_SIZE = 80  # pixels in an em
HELD_OUT_WRITER = 11  # of the UJI collection
HELD_OUT_PEN_DIGITS = 750  # the last three writers

# The top and bottom of lower-case letters, in capital heights; the UJI tablet recorded no baseline.
_ZONES = {
    **dict.fromkeys("acemnorsuvwxz", (0.42, 1.0)),
    **dict.fromkeys("gpqy", (0.42, 1.4)),
    "i": (0.15, 1.0),
    "j": (0.15, 1.4),
    "f": (0.0, 1.15),
}


@dataclass(frozen=True)
class Glyph:
    """In capital heights, with the capitals' top at y = 0 and the baseline at y = 1."""

    paths: list[Path]
    advance: float | None = None  # where the next character starts, if a face says so
    outlines: list[Path] | None = None  # around the ink as it was scanned, to be filled


Pool = dict[str, list[Glyph]]


@cache
def scanned_digits(held_out: bool = False) -> Pool:
    """NIST's handprinted digits. Every tenth is held out."""
    traced = CACHE / "digits.traced"
    if not traced.exists():
        with np.load(INK / "digits.npz") as data:
            samples = [(str(text), _scanned(image)) for text, image in zip(data["texts"], data["images"], strict=True)]
        traced.write_bytes(pickle.dumps(samples))
    pool = defaultdict(list)
    for number, (text, (paths, outlines)) in enumerate(pickle.loads(traced.read_bytes())):
        if (number % 10 == 0) == held_out:
            pool[text].append(Glyph(paths, outlines=outlines))
    return dict(pool)


@cache
def tablet_digits(held_out: bool = False) -> Pool:
    """The Pendigits collection, written in Istanbul: many have the European 1, 7 and 9."""
    samples = _unipen("pendigits-orig.tra") + _unipen("pendigits-orig.tes")
    pool = defaultdict(list)
    for text, paths in samples[-HELD_OUT_PEN_DIGITS:] if held_out else samples[:-HELD_OUT_PEN_DIGITS]:
        pool[text].append(Glyph(_fitted([path * np.float32([1, -1]) for path in paths], 0, 1)))
    return dict(pool)


@cache
def tablet_characters(held_out: bool = False) -> Pool:
    """The UJI collection: letters of both cases and digits, written in Spain."""
    pool = defaultdict(list)
    for writer in range(1, 12):
        if (writer == HELD_OUT_WRITER) == held_out:
            for text, paths in _unipen(f"UJIpenchars-w{writer:02}"):
                pool[text].append(Glyph(_fitted(paths, *_ZONES.get(text, (0, 1)))))
    return dict(pool)


@cache
def traced(face: Face, character: str) -> Glyph | None:
    """The path of the pen that might have drawn a face's character."""
    if not face.has(character):
        return None
    font = face.font(TRACING_SIZE)
    image = Image.new("L", (3 * TRACING_SIZE, 3 * TRACING_SIZE))
    origin = (TRACING_SIZE // 2, 2 * TRACING_SIZE)
    ImageDraw.Draw(image).text(origin, character, 255, font, anchor="ls")
    left, top, width, height = cv2.boundingRect(ink := np.asarray(image))
    paths = _middle_lines(ink[top : top + height, left : left + width])
    capital = _capital_height(face)
    shift = np.float32([left - origin[0], top - origin[1] + capital])
    return Glyph([(path + shift) / capital for path in paths], font.getlength(character) / capital) if paths else None


@cache
def _capital_height(face: Face) -> float:
    if face.subset != "latin":
        return 0.72 * TRACING_SIZE
    return -float(np.median([face.font(TRACING_SIZE).getbbox(letter, anchor="ls")[1] for letter in "AEHMR"]))


def _scanned(image: np.ndarray) -> tuple[list[Path], list[Path]]:
    outlines = cv2.findContours((image > 127).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    return [path / len(image) for path in _middle_lines(image)], [_smooth(line) / len(image) for line in outlines]


def _middle_lines(image: np.ndarray) -> list[Path]:
    """The contour of a skeleton runs out and back along each stroke, so drawing it draws the strokes."""
    skeleton = skeletonize(cv2.GaussianBlur(np.pad(image, 4), (0, 0), 1.0) > 80)
    contours = cv2.findContours(skeleton.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    return [_smooth(contour) - 4 for contour in contours]


def _smooth(contour: np.ndarray) -> Path:
    points = contour[:, 0].astype(np.float32)
    points = (np.roll(points, 1, 0) + points + np.roll(points, -1, 0)) / 3
    return np.vstack([points[::3], points[:1]])


def _unipen(name: str) -> list[tuple[str, list[Path]]]:
    samples = []
    for segment in (INK / name).read_text(encoding="latin-1").split(".SEGMENT")[1:]:
        strokes = re.findall(r"\.PEN_DOWN([-\d\s]+)", segment)
        paths = [np.array(stroke.split(), np.float32).reshape(-1, 2) for stroke in strokes if stroke.strip()]
        samples.append((segment.split('"')[1], paths))
    return samples


def _fitted(paths: list[Path], top: float, bottom: float) -> list[Path]:
    points = np.vstack(paths)
    width, height = np.ptp(points, axis=0)
    scale = (bottom - top) / max(height, width / 2, 1)
    return [((path - points.min(axis=0)) * scale + (0, top)).astype(np.float32) for path in paths]
