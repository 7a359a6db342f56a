"""Which profile a page belongs to, if any. Nothing is read: the shapes of print are enough."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.geometry import bounds, outline, px
from ...models.profile import Match, Profile
from ...models.region import Region
from ...models.ruling import Ruling
from .anchoring import LEAST_LIKENESS, Anchoring, alike, centres, find_anchors
from .placing import Placer, inside
from .second_look import look_again
from .shapes import Shapes, find_shapes, from_text, in_pixels
from .stencil import find_print

KEY_ANCHORS = 10  # of each profile, for the shortlist
SHORTLIST = 3
LEAST_SHARES = 0.75, 0.5  # of a profile's anchors: where its blocks have moved about, and where none has
LEAST_LEFT = 0.35  # of them, where the rest have faded
LEAST_ANCHORS = 4
TELLING_ANCHORS = 4  # a region with this many anchors, and none of them found, is not on the page


def match_profile(ruling: Ruling, layout: Layout, profiles: Sequence[Profile]) -> Match | None:
    """The profile most of whose anchors are on the page, laid over the page; None for a stranger's form."""
    profiles = [profile for profile in profiles if len(profile.anchors) >= LEAST_ANCHORS]
    if not profiles or not len((words := find_shapes(ruling.writing)).boxes):
        return None
    tried = [
        (profile, look_again(profile, find_anchors(profile, words), ruling.writing))
        for profile in _shortlist(profiles, words)
    ]
    fitting = [(profile, anchoring) for profile, anchoring in tried if _fits(profile, anchoring)]
    if not fitting:
        return None
    profile, anchoring = max(fitting, key=lambda pair: pair[1].share + 0.1 * pair[1].unmoved)
    return _lay_over(profile, anchoring, ruling)


def _shortlist(profiles: Sequence[Profile], words: Shapes) -> list[Profile]:
    """The likeliest few, by one matrix product over a few anchors of each, so that many profiles cost little."""
    if len(profiles) <= SHORTLIST:
        return list(profiles)
    keys = [profile.anchors[at % len(profile.anchors)] for profile in profiles for at in range(KEY_ANCHORS)]
    sizes = np.repeat([profile.size for profile in profiles], KEY_ANCHORS, axis=0)
    boxes = in_pixels([place for place, _ in keys], (1, 1)) * np.tile(sizes, 2)
    scores = alike(boxes, from_text([shape for _, shape in keys]), words)
    best = scores.argmax(axis=1)
    found = np.maximum(scores[np.arange(len(keys)), best] - LEAST_LIKENESS, 0).reshape(-1, KEY_ANCHORS)
    # Forms from one printer share their words, so words that also moved together count for more.
    shifts = (centres(words.boxes[best]) - centres(boxes)).reshape(-1, KEY_ANCHORS, 2)
    together = (abs(shifts[:, None] - shifts[:, :, None]).max(axis=3) < px(2)).mean(axis=2)
    ranked = np.argsort(-(found * (1 + together)).sum(axis=1), kind="stable")
    return [profiles[number] for number in ranked[:SHORTLIST]]


def _fits(profile: Profile, anchoring: Anchoring) -> bool:
    if len(anchoring.sample) < LEAST_ANCHORS:
        return False
    sender = profile.regions.get("return_address")
    if sender and _other_sender(in_pixels([sender], profile.size)[0], anchoring):
        return False
    # The usual captions in the usual type are on a stranger's form too, but they lie elsewhere.
    return anchoring.share >= np.interp(anchoring.unmoved, (0.6, 0.95), LEAST_SHARES) or _only_faded(anchoring)


def _other_sender(box: Array, anchoring: Anchoring) -> bool:
    """Sellers who share a stationer's form differ in little but their own address, so that must be there too,
    if only in crumbs."""
    missing, crumbled = (int(inside(box, anchors).sum()) for anchors in (anchoring.missing, anchoring.crumbled))
    return _lacks(box, anchoring, 0.25) and not (_only_faded(anchoring) and crumbled >= 0.6 * missing)


def _only_faded(anchoring: Anchoring) -> bool:
    """Whether this is the sample's page less its pale print: nothing has moved, and little stands in its place."""
    overprinted = len(anchoring.missing) - len(anchoring.faded)
    return anchoring.unmoved >= 0.9 and anchoring.share >= LEAST_LEFT and overprinted <= len(anchoring.sample) / 4


def _lacks(box: Array, anchoring: Anchoring, share: float = 0.0) -> bool:
    found, missing = (int(inside(box, anchors).sum()) for anchors in (anchoring.sample, anchoring.missing))
    return found + missing >= TELLING_ANCHORS and found <= share * (found + missing)


def _lay_over(profile: Profile, anchoring: Anchoring, ruling: Ruling) -> Match:
    page_rules = np.array([bounds(rule.points) for rule in ruling.rules], float).reshape(-1, 4)
    placer = Placer(anchoring, in_pixels(profile.rules, profile.size), page_rules)
    boxes = in_pixels(list(profile.regions.values()), profile.size)
    on_sample = dict(zip(profile.regions, boxes, strict=True))
    placed = {
        kind: placer.place(box, list(np.delete(boxes, number, axis=0)), grows=kind == "items")
        for number, (kind, box) in enumerate(on_sample.items())
    }
    if {"items", "amounts"} <= placed.keys() and placer.hangs_from(on_sample["amounts"], on_sample["items"]):
        placed["amounts"] = placer.hang(on_sample["amounts"], on_sample["items"], placed["items"])
    regions = tuple(
        Region(kind=kind, polygon=outline(placed[kind]), confidence=0.5 + anchoring.share / 2)
        for kind, box in on_sample.items()
        if not _lacks(box, anchoring) or (_only_faded(anchoring) and placer.still_ruled(box))
    )
    fields = []
    for field in profile.fields:
        box = in_pixels([field.box], profile.size)[0]
        fields.append((field, placer.place(box, [other for other in boxes if not inside(other, box[None])[0]])))
    return Match(profile.name, regions, tuple(fields), *find_print(profile, placer, ruling.writing))
