"""Looks for a profile's anchors where the rest of the page says that they are.

A scan breaks pale print into crumbs or loses it, and writing runs into captions. Such print makes no word, so its
anchor is missed, or is taken for a twin elsewhere on the page.
"""

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ...models.ink import Ink
from ...models.profile import Profile
from .anchoring import LEAST_LIKENESS, UNMOVED, Anchoring, centres
from .shapes import densities_in, from_text, in_pixels, likeness

LEAST_TOGETHER = 6  # anchors that lie as on the sample, before they can say where the others are
LIKENESS_IN_PLACE = 0.5  # less will do than for a word that might be anywhere
FAINT = 0.07  # of a word's box under whole letters; sound print covers two to four times as much
COMPANY = px(4)  # anchors whose shifts differ by less have moved together


def look_again(profile: Profile, anchoring: Anchoring, writing: Ink) -> Anchoring:
    """With the anchors that are in their places after all, and with those that have faded told from the missing."""
    shifts = anchoring.shifts
    apart = abs(shifts[:, None] - shifts).max(axis=2, initial=0)
    if (apart < UNMOVED).sum(axis=1).max(initial=0) < LEAST_TOGETHER:
        return anchoring
    still = apart[(apart < UNMOVED).sum(axis=1).argmax()] < UNMOVED
    alone = (apart < COMPANY).sum(axis=1) == 1

    sought = np.concatenate([anchoring.sample[~still], anchoring.missing])
    nearest = np.linalg.norm(centres(sought)[:, None] - centres(anchoring.sample[still]), axis=2).argmin(axis=1)
    places = sought * anchoring.scale + np.tile(shifts[still][nearest], 2)
    densities, inked, lettered = densities_in(writing, places)
    scores = np.diagonal(likeness(_shapes_of(profile, sought), densities))

    # What was found elsewhere in the company of others may be a block that has moved, and is less readily given up.
    moved = np.concatenate([~alone[~still], np.zeros(len(anchoring.missing), bool)])
    here = scores >= np.where(moved, LEAST_LIKENESS, LIKENESS_IN_PLACE)
    faded = ~here & ~moved & (lettered < FAINT)
    crumbled = faded & (lettered < 0.7 * inked)
    found = np.arange(len(sought)) < (~still).sum()
    elsewhere = found & ~here & ~crumbled
    on_page = np.concatenate([anchoring.page[~still], anchoring.missing])
    return Anchoring(
        np.concatenate([anchoring.sample[still], sought[here], sought[elsewhere]]),
        np.concatenate([anchoring.page[still], places[here], on_page[elsewhere]]),
        sought[~here & ~elsewhere],
        anchoring.scale,
        sought[faded & ~elsewhere],
        sought[crumbled],
    )


def _shapes_of(profile: Profile, boxes: Array) -> Array:
    """The densities of the anchors that have these boxes on the sample."""
    places = in_pixels([place for place, _ in profile.anchors], profile.size)
    numbers = abs(boxes[:, None] - places).sum(axis=2).argmin(axis=1)
    return from_text([profile.anchors[number][1] for number in numbers])
