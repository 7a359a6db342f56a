"""Follows every long run of ink to both its ends, and measures how much it looks like a ruled line.

A column of a trace is *bare* where the ink is just the line, and *covered* where something else lies on it. Only
bare columns steer, so writing cannot lead a trace astray, while paper that bends is followed.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..tracks import BREAK_LENGTH, Track

SEED_LENGTH = px(1.5)
MAX_THICKNESS = px(1.5)
DROPOUT_LENGTH = px(3.2)  # the longest break that a scanner leaves in a hairline
NICK_LENGTH = 2  # px: a break this short is noise, whatever lies past it
RESUME_LENGTH = px(0.6)  # of bare line that must follow a break
HAIRLINE_PX = 2  # no letter is so thin, and a scanner sees such a line only in patches
LETTER_HEIGHT = px(4.6)
LETTER_SPACING = px(0.8)
ROUGH_PX = 2  # a line that is no thicker than this in places has nothing lying on it
STEER = 0.15  # share of a bare column's offset that the level takes on
MAX_SLOPE = 0.06
MIN_SLENDERNESS = 5  # length over thickness

BLANK, BARE, COVERED = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Trace(Track):
    """A possible rule, from its first bare column to its last."""

    bare: float = 1.0  # share of its inked columns
    wobble: float = 0.0  # px: root mean square distance of its middle from a straight line
    ragged: float = 0.0  # px: the same for its thickness
    slope: float = 0.0
    unbroken: int = 0  # its longest stretch without a break
    beyond: tuple[int, int] = (0, 0)  # px that ink goes on past each end, as where it runs into another rule
    inked: float = 1.0  # share of its columns
    flanked: bool = False  # by other ink, at its middle


def trace_lines(ink: Mask, seeds: Array) -> list[Trace]:
    """The longest seeds go first, and one that lies on an earlier trace starts none."""
    rows, paths = _trace_all(ink, seeds[np.argsort(seeds[:, 1] - seeds[:, 2], kind="stable")])
    traces, offset = [], 0
    for row in rows.tolist():
        start, length, thickness, bare, wobble, ragged, slope, unbroken, before, after, breaks, inked, flanked = row
        path = paths[offset : (offset := offset + int(length))]
        dashed = breaks >= 4 and unbroken < min(length / 4, px(8)) and bare > 0.85 and inked > 0.45
        shape = bare, wobble, ragged, slope, int(unbroken), (int(before), int(after)), inked, bool(flanked)
        traces.append(Trace(int(start), path, thickness, "dashed" if dashed else "solid", *shape))
    return traces


@njit(cache=True)
def run_through(ink: Mask, x: int, level: float, search: int) -> tuple[int, int]:
    """First and last row of the ink in column `x` within `search` of the level, cut off where no rule is so thick.

    Last is less than first where there is none.
    """
    middle = int(level + 0.5)
    nearer = 1 if level >= middle else -1
    for step in range(2 * search + 1):
        y = middle + nearer * ((step + 1) // 2 if step % 2 else -(step // 2))
        if 0 <= y < ink.shape[0] and ink[y, x]:
            top = bottom = y
            while top > max(0, y - MAX_THICKNESS - 2) and ink[top - 1, x]:
                top -= 1
            while bottom < min(ink.shape[0] - 1, y + MAX_THICKNESS + 2) and ink[bottom + 1, x]:
                bottom += 1
            return top, bottom
    return 0, -1


@njit(cache=True)
def _column(ink: Mask, x: int, level: float, thickness: int) -> tuple[int, float, int]:
    """What a line of this thickness meets in one column, with that ink's middle and height."""
    top, bottom = run_through(ink, x, level, 1)
    if bottom < top:
        return BLANK, level, 0
    spare = thickness / 2 + 1.0 + 0.08 * thickness
    fits = top >= level - spare and bottom <= level + spare and bottom - top <= thickness + thickness // 6
    return BARE if fits else COVERED, (top + bottom) / 2, bottom - top + 1


@njit(cache=True)
def _resumes(ink: Mask, x: int, step: int, level: float, thickness: int) -> bool:
    """Whether the same line goes on from `x`, and not the edge of a letter."""
    for ahead in range(RESUME_LENGTH if thickness > HAIRLINE_PX else 3):
        if not 0 <= x + ahead * step < ink.shape[1]:
            return False
        state, _, height = _column(ink, x + ahead * step, level, thickness)
        if state != BARE:
            return ahead >= 2 and height > MAX_THICKNESS + 2  # a stub that runs into a crossing rule
        if ahead >= 2 + thickness // 2 and height < thickness - 1:
            return False
    return True


@njit(cache=True)
def _outruns_letters(ink: Mask, x: int, step: int, level: float, thickness: int) -> bool:
    """Whether the line goes on bare from `x` for longer than the stem of a letter."""
    bare = 0
    for ahead in range(x, min(max(x + step * LETTER_HEIGHT, -1), ink.shape[1]), step):
        bare += _column(ink, ahead, level, thickness)[0] == BARE
    return bare >= 0.92 * LETTER_HEIGHT


@njit(cache=True)
def _among_letters(ink: Mask, x: int, step: int, level: float, thickness: int) -> bool:
    """Whether other ink flanks the line for a stretch from `x`, as the next letter of a word flanks a stem."""
    flanked = 0
    for ahead in range(x, min(max(x + step * SEED_LENGTH, -1), ink.shape[1]), step):
        for offset in range(thickness // 2 + 3, thickness // 2 + LETTER_SPACING):
            if (
                ink[max(int(level + 0.5) - offset, 0), ahead]
                or ink[min(int(level + 0.5) + offset, len(ink) - 1), ahead]
            ):
                flanked += 1
                break
    return flanked > 0.4 * SEED_LENGTH


@njit(cache=True)
def _walk(ink: Mask, claimed: Mask, x: int, step: int, level: float, thickness: int, seen: Array) -> tuple[int, int]:
    """Notes each column's state, middle, height and level in `seen`. Returns the last bare and last inked column."""
    last_bare = last_ink = x
    streak = 0  # bare columns in a row, up to the last ink
    first, faded, crossed = x, False, -BREAK_LENGTH
    while 0 <= x < ink.shape[1] and abs(x - last_ink) <= (DROPOUT_LENGTH if faded else BREAK_LENGTH):
        state, middle, height = _column(ink, x, level, thickness)
        if state != BLANK:
            if abs(x - last_ink) > NICK_LENGTH + 1:
                resumes = faded and state == BARE and height <= HAIRLINE_PX
                resumes = resumes or (streak >= 2 and _resumes(ink, x, step, level, thickness))
                # A rule that ends on another often points at a letter in the next cell.
                ended = abs(last_ink - crossed) <= 3 and not (faded and height == 1)
                resumes = resumes and not ended and not _among_letters(ink, x, step, level, thickness)
                if not (resumes or _outruns_letters(ink, x, step, level, thickness)):
                    break
            if state == BARE:
                faded = height <= HAIRLINE_PX and thickness <= HAIRLINE_PX + 1 and abs(x - first) >= RESUME_LENGTH
            if state == BARE and claimed[int(middle), x]:
                last_ink = x
                break
            last_ink = x
            streak = streak + 1 if state == BARE else 0
            faded &= state == BARE or height > MAX_THICKNESS  # through a crossing rule, but not through a letter
            crossed = x if height > 2 * MAX_THICKNESS else crossed
            # A bare column or two, far into other ink, are a chance.
            if state == BARE and (streak >= 3 or abs(x - last_bare) <= 2):
                last_bare = x
            if state == BARE:
                level += min(max(STEER * (middle - level), -MAX_SLOPE), MAX_SLOPE)
        seen[x, 0], seen[x, 1], seen[x, 2], seen[x, 3] = state, middle, height, level
        x += step
    return last_bare, last_ink


@njit(cache=True)
def _foothold(ink: Mask, y: int, start: int, stop: int) -> tuple[int, float, int]:
    """A bare column near a seed's middle, with the line's level and thickness there; thickness 0 if it is no line."""
    counts = np.zeros(MAX_THICKNESS + 2, np.int64)
    stride = 1 + (stop - start) // 64
    for x in range(start, stop, stride):
        top, bottom = run_through(ink, x, y, 0)
        counts[min(bottom - top + 1, MAX_THICKNESS + 1)] += 1
    thickness, below = 0, 0
    while below < 0.3 * (stop - start) / stride:
        thickness += 1
        below += counts[thickness]
    best, level = -1, 0.0
    if thickness <= MAX_THICKNESS:
        for x in range(start, stop, stride):
            top, bottom = run_through(ink, x, y, 0)
            if bottom - top + 1 == thickness and (best < 0 or abs(2 * x - start - stop) < abs(2 * best - start - stop)):
                best, level = x, (top + bottom) / 2
    return best, level, max(thickness, HAIRLINE_PX) if best >= 0 else 0


@njit(cache=True)
def _measure(seen: Array, thickness: int, row: Array) -> None:
    """Fills a trace's row of figures from what the walk saw between its ends."""
    n = sx = sxx = sy = syy = sxy = sh = shh = 0.0
    stretch = blank = unbroken = breaks = inked = covered = 0
    for x in range(len(seen)):
        blank = blank + 1 if seen[x, 0] == BLANK else 0
        stretch = 0 if blank > NICK_LENGTH else stretch + 1
        inked += blank == 0
        covered += seen[x, 2] > thickness + ROUGH_PX
        breaks += blank == NICK_LENGTH + 1
        unbroken = max(unbroken, stretch)
        if seen[x, 0] == BARE:
            y, height = seen[x, 1] - seen[0, 1], seen[x, 2]
            n, sx, sxx, sy, syy, sxy = n + 1, sx + x, sxx + x * x, sy + y, syy + y * y, sxy + x * y
            sh, shh = sh + height, shh + height * height
    n = max(n, 1.0)
    slope = (sxy - sx * sy / n) / max(sxx - sx * sx / n, 1.0)
    row[2], row[3] = sh / n, 1 - covered / max(inked, 1)
    row[4] = max(syy - sy * sy / n - slope * (sxy - sx * sy / n), 0.0) ** 0.5 / n**0.5
    row[11] = inked / len(seen)
    row[5], row[6], row[7], row[10] = max(shh / n - (sh / n) ** 2, 0.0) ** 0.5, slope, unbroken, breaks


@njit(cache=True)
def _trace_all(ink: Mask, seeds: Array) -> tuple[Array, Array]:
    claimed = np.zeros(ink.shape, np.bool_)
    seen = np.zeros((ink.shape[1], 4))
    rows = np.zeros((len(seeds), 13))
    paths = np.empty(ink.shape[1], np.float32)
    count = used = 0
    for seed in range(len(seeds)):
        y, start, stop = int(seeds[seed, 0]), int(seeds[seed, 1]), int(seeds[seed, 2])
        free = 0
        for x in range(start, stop):
            free += not claimed[y, x]
        if free < max(SEED_LENGTH, 0.25 * (stop - start)):
            continue
        x, level, thickness = _foothold(ink, y, start, stop)
        if not thickness or claimed[y, x]:
            continue
        first, first_ink = _walk(ink, claimed, x, -1, level, thickness, seen)
        last, last_ink = _walk(ink, claimed, x, 1, level, thickness, seen)
        for x in range(first, last + 1):
            if seen[x, 0] == BARE:
                top = int(seen[x, 1] - (seen[x, 2] - 1) / 2 + 0.5)
                for y in range(top, top + int(seen[x, 2])):
                    claimed[y, x] = True
        length = last - first + 1
        if length < 0.7 * SEED_LENGTH or last_ink - first_ink < MIN_SLENDERNESS * thickness:
            continue
        if used + length > len(paths):
            paths = np.concatenate((paths, paths))
        for x in range(length):
            paths[used + x] = seen[first + x, 3]
        row = rows[count]
        row[0], row[1], row[8], row[9] = first, length, first - first_ink, last_ink - last
        middle = (first + last) // 2
        row[12] = _among_letters(ink, max(middle - SEED_LENGTH // 2, 0), 1, seen[middle, 3], thickness)
        _measure(seen[first : last + 1], thickness, row)
        count, used = count + 1, used + length
    return rows[:count], paths[:used]
