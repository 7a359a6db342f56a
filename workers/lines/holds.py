"""Which short traces are rules because other rules hold them. Each way of being held has its own function."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array, Mask
from ...models.geometry import px
from ..tracks import BREAK_LENGTH, Pair
from .contenders import SAME_THICKNESS_PX, TOUCH_PX, Contenders
from .shapes import LONG_RULE, LONG_STUB

SHORTEST_SPAN = px(1.9) - px(0.6)  # a side of the smallest check box, without its corners
MOST_COVERED = px(0.8)  # of other ink between a trace's bare part and the rule that it ends on
FLUSH_PX = 2.0
LEAN = 0.015  # the slope by which a stroke of the pen is out of square, and a rule is not
SAME_PEN_PX = 0.5
MIN_TEETH = 3
TOOTH_PITCH = px(2.5), px(12)


@dataclass(frozen=True)
class Grip:
    """How the other way's traces lie to each trace's ends."""

    spans: Mask  # it touches one at both ends
    nearly_spans: Mask  # or is at most a break away from one
    flush: Mask  # at both ends it stops inside the one that it touches
    on_long: Mask  # an end touches a long one
    on_stout: Mask  # that is at least as thick
    ended_on: Mask  # one ends on it
    cornered: Mask  # at an end of its own
    arm: Mask  # one that ends on it is long, and at least as thick
    tooth: Mask
    freehand: Mask  # it is shaky, and neither square to nor as thick as any that it touches


def held(ways: Pair[Contenders], lenient: bool) -> Pair[Mask]:
    """Lets go of every trace that is not held, until those that are left all hold each other.

    Leniently, one corner with another short trace is enough.
    """
    kept = np.ones(len(ways[0].traces), bool), np.ones(len(ways[1].traces), bool)
    while True:
        across, down = (kept[way] & _is_held(ways[way], ways[1 - way], kept[1 - way], lenient) for way in (0, 1))
        if across.sum() + down.sum() == kept[0].sum() + kept[1].sum():
            return kept
        kept = across, down


def _is_held(own: Contenders, other: Contenders, kept: Mask, lenient: bool) -> Mask:
    grip = _grip(own, other, kept)
    ruled = _divides(own, grip) | _divides_with_a_break(own, grip) | _stands(own, grip) | _turns_a_corner(own, grip)
    return own.long | ruled | _resumes_a_rule(own, grip) | grip.tooth | (grip.cornered & lenient)


def _divides(own: Contenders, grip: Grip) -> Mask:
    """It runs from rule to rule, and something shows that it is no tall letter that happens to touch both."""
    unwritten = (grip.flush & own.bare) | (grip.on_stout & own.crisp)  # writing seldom stops inside a rule
    return grip.spans & (own.continues | grip.ended_on | (unwritten & ~own.penned & ~grip.freehand))


def _divides_with_a_break(own: Contenders, grip: Grip) -> Mask:
    almost_long = (own.length >= 0.8 * LONG_RULE) & (grip.spans | own.continues)
    return grip.nearly_spans & (almost_long | (_is_stub(own, grip) & (own.continues | grip.on_stout)))


def _stands(own: Contenders, grip: Grip) -> Mask:
    """Its other end is free, but it is longer and thinner than the stem of a character."""
    return _is_stub(own, grip) & (own.length >= np.maximum(LONG_STUB, 12 * own.thickness))


def _turns_a_corner(own: Contenders, grip: Grip) -> Mask:
    """A long rule ends on it, as on the side of a flat box."""
    return grip.arm & (own.crisp | own.continues | (own.bare & ~own.penned & ~own.in_a_word))


def _resumes_a_rule(own: Contenders, grip: Grip) -> Mask:
    """It is what a fold or a rub has left of a long rule's end."""
    return grip.on_long & own.continues & ~own.in_a_word & (own.length >= 10 * own.thickness)


def _is_stub(own: Contenders, grip: Grip) -> Mask:
    """It touches a long rule, and looks neither written nor part of a word."""
    return grip.on_long & own.crisp & (own.continues | ~(own.penned | grip.freehand)) & ~own.in_a_word


def _grip(own: Contenders, other: Contenders, kept: Mask) -> Grip:
    """Only the `kept` ones of the other way count. Within, arrays are by crossing, or by crossing and end."""
    met = own.met(other) & kept[other.track]
    at_end, length = met[:, None] & own.at_end, own.length[own.track, None]
    reached = at_end & (own.gap <= TOUCH_PX)
    touching = reached & (own.covered <= np.maximum(0.7 * length, MOST_COVERED))
    nearly = at_end & (own.gap <= np.minimum(BREAK_LENGTH, 0.4 * length)) & (own.covered < length)
    on_long = other.long[other.track] & touching.any(axis=1)
    ended_on = met & own.inked & (other.at_end & (other.gap <= TOUCH_PX)).any(axis=1)
    stout = other.long[other.track] & (own.thickness[own.track] <= other.thickness[other.track] + SAME_THICKNESS_PX)
    slope = own.slope[own.track]
    square = np.minimum(np.abs(slope), np.abs(slope + other.slope[other.track])) < LEAN  # to the page, or to the rule
    alike = np.abs(own.thickness[own.track] - other.thickness[other.track]) <= SAME_PEN_PX
    return Grip(
        spans=own.at_both_ends(touching) & (own.length >= SHORTEST_SPAN),
        nearly_spans=own.at_both_ends(nearly),
        flush=own.at_both_ends(touching & (own.gap >= -other.thickness[other.track, None] - FLUSH_PX)),
        on_long=own.anywhere(on_long),
        on_stout=own.anywhere(on_long & stout),
        ended_on=own.anywhere(ended_on),
        cornered=own.anywhere(ended_on & reached.any(axis=1)),
        arm=own.anywhere(ended_on & stout & (own.covered.max(axis=1) <= MOST_COVERED)),
        tooth=_teeth(own, other, on_long & (own.crisp & ~own.in_a_word)[own.track]),
        freehand=own.shaky & ~own.anywhere(touching.any(axis=1) & (square | alike)),
    )


def _teeth(own: Contenders, other: Contenders, standing: Array) -> Mask:
    """Stubs of one height that stand on one rule at an even pitch."""
    teeth = np.zeros(len(own.traces), bool)
    stubs = np.flatnonzero(standing & ~own.long[own.track])
    stubs = stubs[np.lexsort((other.along[stubs], other.track[stubs]))]
    steps, lengths = np.diff(other.along[stubs]), own.length[own.track[stubs]]
    alike = (np.diff(other.track[stubs]) == 0) & (np.abs(np.diff(lengths)) <= 3)
    alike &= (steps >= TOOTH_PITCH[0]) & (steps <= TOOTH_PITCH[1]) & (steps >= 0.9 * lengths[1:])
    for first in np.flatnonzero(alike[:-1] & alike[1:] & (np.abs(np.diff(steps)) <= 2.5)):
        teeth[own.track[stubs[first : first + MIN_TEETH]]] = True
    return teeth
