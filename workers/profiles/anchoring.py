"""Finds a profile's anchors among the words of a page, by the constraint graph that its sample gives."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...models.arrays import Array
from ...models.geometry import px
from ...models.profile import Profile
from ..regions.consistency import Arc, arc_consistent
from .shapes import Shapes, from_text, in_pixels, likeness

LEAST_LIKENESS = 0.68
SURE_LIKENESS = 0.88  # enough for a word whose neighbours have all moved away
SCALES = 0.62, 1.6  # of the page or of a block, against the sample
MOST_LABELS = 6  # for one anchor
NEIGHBOURS = 6
SLACK = px(1.0)
UNMOVED = px(3)  # by how much the shifts of anchors differ on a page that only bent in the scanner
STRETCH = 0.05  # of the distance between two anchors that keep their places to each other


@dataclass(frozen=True)
class Anchoring:
    """Pairs of boxes: each anchor that was found, on the sample and on the page."""

    sample: Array
    page: Array
    missing: Array  # on the sample, the anchors that were not found
    scale: float
    faded: Array = field(
        default_factory=lambda: np.zeros((0, 4))
    )  # those of `missing` whose place is bare, or in crumbs
    crumbled: Array = field(default_factory=lambda: np.zeros((0, 4)))  # the latter alone

    @property
    def shifts(self) -> Array:
        return centres(self.page) - centres(self.sample) * self.scale

    @property
    def share(self) -> float:
        return len(self.sample) / max(len(self.sample) + len(self.missing), 1)

    @property
    def unmoved(self) -> float:
        """The share of those found that lie to each other as on the sample."""
        return float((abs(self.shifts - np.median(self.shifts, axis=0)).max(axis=1) < UNMOVED).mean())


def centres(boxes: Array) -> Array:
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def alike(boxes: Array, densities: Array, words: Shapes) -> Array:
    """Each anchor's likeness to each word, or 0 where the two cannot be one print for their sizes."""
    (widths, heights), (word_widths, word_heights) = (
        (each[:, 2:] - each[:, :2]).T.astype(np.float32) for each in (boxes, words.boxes)
    )
    scales = word_widths / np.maximum(widths, 1)[:, None]
    fitting = (
        (scales > SCALES[0])
        & (scales < SCALES[1])
        & (abs(scales * heights[:, None] - word_heights) < 2 + 0.3 * word_heights)
    )
    return likeness(densities, words.densities) * fitting


def find_anchors(profile: Profile, words: Shapes) -> Anchoring:
    """Nodes are anchors, and their labels are the words that look like them. Arcs join neighbours that are still
    neighbours on this page, so a block that has moved keeps its own arcs and loses only those that leave it."""
    boxes = in_pixels([place for place, _ in profile.anchors], profile.size)
    scores = alike(boxes, from_text([shape for _, shape in profile.anchors]), words)
    ranked = np.argsort(-scores, axis=1, kind="stable")[:, :MOST_LABELS]
    domains = {
        node: [int(word) for word in row if scores[node, word] >= LEAST_LIKENESS] for node, row in enumerate(ranked)
    }
    domains = {node: labels for node, labels in domains.items() if labels}
    if not domains:
        return Anchoring(boxes[:0], boxes[:0], boxes, 1.0)
    nodes = list(domains)
    best = words.boxes[ranked[nodes, 0]]
    scale = float(np.median((best[:, 2] - best[:, 0]) / np.maximum(boxes[nodes, 2] - boxes[nodes, 0], 1)))

    arcs = _arcs(domains, centres(boxes) * scale, centres(words.boxes).tolist())
    found = {}
    for node in nodes:
        own = [arc for arc in arcs if node in (arc.first, arc.second)]
        labels = _consistent_labels(node, domains, own)
        if own or (scores[node, labels[0]] >= SURE_LIKENESS and _stands_out(scores[node, labels])):
            found[node] = labels[0]
    on_sample, on_page = boxes[list(found)], words.boxes[list(found.values())].astype(float)
    return Anchoring(on_sample, on_page, np.delete(boxes, list(found), axis=0), _finer(scale, on_sample, on_page))


def _finer(scale: float, on_sample: Array, on_page: Array) -> float:
    """Bold print makes words wider but leaves the distances between them, so those give the scale more exactly."""
    before, after = (np.linalg.norm(centres(each)[:, None] - centres(each), axis=2) for each in (on_sample, on_page))
    ratios = after[before > px(20)] / before[before > px(20)]
    ratios = ratios[abs(ratios - scale) < 0.02]
    return float(np.median(ratios)) if len(ratios) else scale


def _stands_out(scores: Array) -> bool:
    return len(scores) == 1 or scores[0] - scores[1] > 0.08


def _arcs(domains: dict[int, list[int]], expected: Array, seen: list[list[float]]) -> list[Arc[int, int]]:
    """An arc from each anchor to each of its nearest, if any two of their labels lie as they did on the sample."""
    nodes = np.array(list(domains))
    distances = np.linalg.norm(expected[nodes, None] - expected[nodes], axis=2)
    nearest = nodes[np.argsort(distances, axis=1, kind="stable")[:, 1 : NEIGHBOURS + 1]]
    pairs = {
        (min(node, other), max(node, other))
        for node, row in zip(nodes.tolist(), nearest.tolist(), strict=True)
        for other in row
    }
    arcs = []
    for first, second in sorted(
        (pair for pair in pairs if pair[0] != pair[1]), key=lambda pair: (math.dist(*expected[list(pair)]), pair)
    ):
        across, down = (expected[second] - expected[first]).tolist()

        def holds(one: int, other: int, across: float = across, down: float = down) -> bool:
            (x0, y0), (x1, y1) = seen[one], seen[other]
            return abs(x1 - x0 - across) <= SLACK + STRETCH * abs(across) and abs(
                y1 - y0 - down
            ) <= SLACK + STRETCH * abs(down)

        def keeps_line(one: int, other: int, across: float = across, down: float = down) -> bool:
            """In one row or one column as before, and in the same order, though the block was stretched."""
            (x0, y0), (x1, y1) = seen[one], seen[other]
            if abs(down) <= SLACK < abs(across):
                return abs(y1 - y0 - down) <= SLACK and 0.6 < (x1 - x0) / across < 1.7
            return (
                abs(across) <= 12 * SLACK < 4 * abs(down)
                and abs(x1 - x0 - across) <= SLACK
                and 0.6 < (y1 - y0) / down < 1.7
            )

        for relation in (holds, keeps_line):
            if any(relation(one, other) for one in domains[first] for other in domains[second]):
                arcs.append(Arc(first, second, relation))
                break
    return arcs


def _consistent_labels(node: int, domains: dict[int, list[int]], arcs: list[Arc[int, int]]) -> list[int]:
    """An anchor's labels that are consistent with its neighbours' labels, the likest first.

    Each anchor's neighbourhood is a graph of its own: in one graph of the whole page, a single arc that held by chance
    would empty every domain. If even this one empties, arcs are given up from the longest.
    """
    while len(domains[node]) > 1 and arcs:
        nodes = {end for arc in arcs for end in (arc.first, arc.second)}
        if labels := arc_consistent({each: domains[each] for each in nodes}, arcs)[node]:
            return labels
        arcs = arcs[:-1]
    return domains[node]
