"""Finds the stretches of rule that are too worn, or too written over, to be traced, by where the grid expects them."""

from itertools import pairwise

import numpy as np
from numba import njit

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..tracks import BREAK_LENGTH, Crossings, Pair, Track, find_crossings, straight
from .holds import TOOTH_PITCH
from .shapes import LONG_RULE, LONG_STUB
from .trace import run_through

SPAN = px(2.5), px(30)  # of a cell's side that a rule may be drawn on over
ASIDE_PX = 3  # by which a stretch may be out of line
INKED_SHARE, BARE_SHARE = 0.78, 0.45  # of a stretch of rule
SHORT_INKED_SHARE = 0.92  # of a whole side that is no longer than a letter
LETTER_WIDTH = px(0.9)
COMB_HEIGHT = px(3), px(12)
WHOLE_BOXES = 4  # that show a comb's pitch
MOST_LOST = 4  # teeth in a row
PITCH_PX = 3.5  # by which the boxes of a comb differ
WIDEST_BOX = 1.5  # heights
FAINT_PX = 3.0  # thicker teeth do not fade
TOOTH_SHARE = 0.4  # of a faded tooth that must be left, and bare


def with_worn_stretches(tracks: Pair[list[Track]], ink: Mask) -> Pair[list[Track]]:
    """The same tracks, and after them the stretches and the teeth that they lacked."""
    crossings = find_crossings(tracks, (BREAK_LENGTH, BREAK_LENGTH))
    met = [np.bincount(crossings.track[way], minlength=len(tracks[way])).tolist() for way in (0, 1)]
    across, down = (
        [
            stretch
            for track, crossed in zip(tracks[way], met[way], strict=True)
            if track.style == "solid" and len(track) >= LONG_RULE and crossed >= 2
            for side in (0, 1)
            for stretch in _onward(track, side, tracks[way], tracks[1 - way], ink.T if way else ink)
        ]
        for way in (0, 1)
    )
    return tracks[0] + across, tracks[1] + down + _faded_teeth(tracks[1], crossings, ink.T)


def _onward(track: Track, side: int, parallel: list[Track], crossing: list[Track], ink: Mask) -> list[Track]:
    """From one end of a rule, cell by cell, for as long as ink lies in line with it."""
    tip, heading = track.tip(side), 1 if side else -1
    level = track.level(tip)
    stretches = []
    first, last = sorted((tip + heading * BREAK_LENGTH, tip + heading * LONG_STUB))
    ahead = ink[max(round(level) - ASIDE_PX, 0) : round(level) + ASIDE_PX + 1, max(first, 0) : max(last, 0)]
    if np.count_nonzero(ahead.any(axis=0)) < 0.4 * (last - first):
        return []  # most rules end where nothing follows
    stops = [other.level(level) for other in crossing if other.style != "edge" and other.start <= level <= other.end]
    for distance in sorted((stop - tip) * heading for stop in stops if (stop - tip) * heading > 0):
        stop = track.tip(side) + heading * round(distance)
        first, last = sorted((tip, stop))
        if last - first < SPAN[0]:
            continue  # the other line of a double rule, or the one that it ended on
        if last - first > SPAN[1] or _is_ruled(parallel, first, last, level):
            break
        first_level, last_level, inked, bare = _best_line(
            ink, first + ASIDE_PX, last - ASIDE_PX, level, track.thickness
        )
        letter_sized = last - first <= LONG_STUB and any(abs(other - tip) <= BREAK_LENGTH for other in stops)
        if inked < (SHORT_INKED_SHARE if letter_sized else INKED_SHARE) or bare < BARE_SHARE:
            break
        stretches.append(straight(first, last, first_level, last_level, track.thickness))
        tip, level = stop, stretches[-1].level(stop)
    return stretches


def _is_ruled(tracks: list[Track], first: int, last: int, level: float) -> bool:
    in_line = (track for track in tracks if abs(track.level(first) - level) <= 2 * ASIDE_PX)
    return sum(max(min(track.end, last) - max(track.start, first), 0) for track in in_line) > 0.8 * (last - first)


def _faded_teeth(uprights: list[Track], crossings: Crossings, turned: Mask) -> list[Track]:
    """The teeth of the combs that stand on a rule or hang from it. A short comb has the pitch of a longer one."""
    thickness = np.array([track.thickness for track in uprights])[crossings.track[1]]
    if not (thickness <= FAINT_PX).any():
        return []
    rows = _rows_of_teeth(crossings, thickness, -1) + _rows_of_teeth(crossings, thickness, 1)
    pitches = [_pitch(row) for row in rows]
    known = sorted(filter(None, pitches))
    if not known:
        return []
    teeth: list[Track] = []
    for row, pitch in zip(rows, pitches, strict=True):
        for tooth in _lost_between(row, pitch or known[len(known) // 2], turned, own_pitch=bool(pitch)):
            if not _is_ruled(uprights + teeth, tooth.start, tooth.end, tooth.level(tooth.start)):
                teeth.append(tooth)
    return teeth


def _rows_of_teeth(crossings: Crossings, thickness: Array, heading: int) -> list[Array]:
    """For each level rule, the uprights that run from it to the next, from the left: x, both ends' y, and thickness."""
    (base, upright), (x, y) = crossings.track, crossings.along
    places = upright * (np.ptp(y) + 2 * COMB_HEIGHT[1]) + heading * y  # the uprights, laid end to end
    ordered = np.append(np.sort(places), np.inf)
    heights = ordered[ordered.searchsorted(places + COMB_HEIGHT[0])] - places
    chosen = np.flatnonzero(heights <= COMB_HEIGHT[1])
    chosen = chosen[np.lexsort((x[chosen], base[chosen]))]
    ends = np.sort([y[chosen], y[chosen] + heading * heights[chosen]], axis=0)
    teeth = np.column_stack([x[chosen], *ends, thickness[chosen]])
    return [row for row in np.split(teeth, np.flatnonzero(np.diff(base[chosen])) + 1) if len(row) > 2]


def _pitch(teeth: Array) -> float:
    """0 if they are no comb."""
    if len(teeth) <= WHOLE_BOXES:
        return 0.0
    steps = np.diff(teeth[:, 0])
    widest = min(TOOTH_PITCH[1], WIDEST_BOX * np.median(teeth[:, 2] - teeth[:, 1]))
    alike = (np.abs(steps - steps[:, None]) <= PITCH_PX) & (steps >= TOOTH_PITCH[0]) & (steps <= widest)
    usual = steps[alike[alike.sum(axis=1).argmax()]]
    return float(usual.mean()) if len(usual) >= WHOLE_BOXES else 0.0


def _lost_between(teeth: Array, pitch: float, turned: Mask, own_pitch: bool) -> list[Track]:
    """Those that belong in a box which is several boxes wide.

    Cells are merged by design too, so a tooth that left no ink counts only in a comb where another left some.
    """
    if not (np.abs(np.diff(teeth[:, 0]) - pitch) <= PITCH_PX).any():
        return []
    seen, unseen = [], []
    for left, right in pairwise(teeth):
        boxes = round((right[0] - left[0]) / pitch)
        if 2 <= boxes <= MOST_LOST + 1 and abs(right[0] - left[0] - boxes * pitch) <= PITCH_PX + boxes / 2:
            head, foot, thickness = max(left[1], right[1]), min(left[2], right[2]), min(left[3], right[3])
            if thickness > FAINT_PX or foot - head < COMB_HEIGHT[0]:
                continue
            for x in np.linspace(left[0], right[0], boxes + 1)[1:-1].tolist():
                *levels, _, bare = _best_line(turned, round(head) + ASIDE_PX, round(foot) - ASIDE_PX, x, 2.0)
                if bare >= TOOTH_SHARE:
                    seen.append(straight(head, foot, levels[0], levels[1], thickness))
                else:
                    unseen.append(straight(head, foot, x, x, thickness))
    return seen + unseen if seen and own_pitch else seen


@njit(cache=True)
def _best_line(ink: Mask, first: int, last: int, level: float, thickness: float) -> tuple[float, float, float, float]:
    """Of the lines near a level, the barest: its level at each end, and the shares of it that are inked and bare."""
    best, least_off = (level, level, 0.0, 0.0), np.inf
    first, last = max(first, 0), min(last, ink.shape[1] - 1)
    for start in range(-ASIDE_PX, ASIDE_PX + 1):
        for rise in (0, -2, 2):
            inked, bare, off = 0, 0, 0.0
            for x in range(first, last):
                y = level + start + rise * (x - first) / (last - first)
                top, bottom = run_through(ink, x, y, 1)
                inked += bottom >= top
                fits = 0 <= bottom - top <= thickness + 0.5
                bare += fits and not (_is_inked(ink, x, top - 2, -1) and _is_inked(ink, x, bottom + 2, 1))
                off += abs((top + bottom) / 2 - y) if fits else ASIDE_PX
            if off < least_off:
                best = level + start, level + start + rise, inked / (last - first), bare / (last - first)
                least_off = off
    return best


@njit(cache=True)
def _is_inked(ink: Mask, x: int, y: int, step: int) -> bool:
    """Whether there is ink within a letter's width that way. A line with some on both sides is a stem in a word."""
    low, high = (y, y + LETTER_WIDTH) if step > 0 else (y + 1 - LETTER_WIDTH, y + 1)
    return bool(ink[max(low, 0) : max(high, 0), x].any())
