"""Cells as the smallest circuits of the rule graph."""

from dataclasses import dataclass
from math import copysign

import numpy as np

from ...models.geometry import Box, Point, Polygon, bounds, outline, px
from .frame import Frame

MIN_SIDE = px(1.55)  # anything narrower is the gap in a double rule
JOG = px(1.1)  # a side that steps aside by less is one side
SURROUND_SHARE = 0.5  # a circuit with more of its area in other cells is a border around them

RIGHT, DOWN, LEFT, UP = range(4)


@dataclass(frozen=True)
class Circuit:
    polygon: Polygon
    box: Box
    levels: tuple[float, float, float, float]  # `box` by each rule's own level, so unbent
    group: int  # shared by the circuits of one connected figure


def smallest_circuits(frame: Frame) -> list[Circuit]:
    """Every face of the graph whose nodes are crossings, found by always turning right."""
    x, y = (along.round(1).tolist() for along in frame.crossings.along)
    across, down = frame.crossings.track
    unbent = list(zip(frame.figures[1][down, 3].tolist(), frame.figures[0][across, 3].tolist(), strict=True))
    half = [np.array([t.thickness / 2 - 1 if t.style == "double" else 0 for t in way]) for way in frame.tracks]
    insets = list(zip(half[1][down].tolist(), half[0][across].tolist(), strict=True))
    links = _links(frame)
    walked: set[int] = set()
    circuits = []
    for node, ways in enumerate(links):
        if ways[RIGHT] < 0 or node in walked:
            continue
        turns = _walk(links, node, walked)
        points = _inside_doubles([(x[n], y[n]) for n in turns], [insets[n] for n in turns])
        area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in zip(points, points[1:] + points[:1], strict=True)) / 2
        box = bounds(points)
        width, height = box[2] - box[0], box[3] - box[1]
        # The walk around the outside of a figure goes the other way, and has less than no area.
        if min(width, height) >= MIN_SIDE and area >= 0.8 * MIN_SIDE * max(width, height):
            xs, ys = zip(*(unbent[n] for n in turns), strict=True)
            group = int(frame.groups[0][across[node]])
            circuits.append(Circuit(_tidied(points, box), box, (min(xs), min(ys), max(xs), max(ys)), group))
    return _without_borders(circuits)


def _links(frame: Frame) -> list[list[int]]:
    """For each crossing, the next one in each direction or -1, with the branches that lead nowhere cut off."""
    links = np.full((len(frame.crossings.track[0]), 4), -1)
    for way, (forward, back) in enumerate(((RIGHT, LEFT), (DOWN, UP))):
        track = frame.crossings.track[way]
        order = np.lexsort((frame.crossings.along[way], track))
        same = track[order[1:]] == track[order[:-1]]
        links[order[:-1][same], forward], links[order[1:][same], back] = order[1:][same], order[:-1][same]
    while len(dead := np.flatnonzero((links >= 0).sum(axis=1) == 1)):
        direction = links[dead].argmax(axis=1)
        links[links[dead, direction], (direction + 2) % 4] = -1
        links[dead] = -1
    return links.tolist()


def _walk(links: list[list[int]], first: int, walked: set[int]) -> list[int]:
    """The nodes at which the circuit turns. `walked` gains those that it left to the right."""
    turns, node, direction = [], first, RIGHT
    while True:
        if direction == RIGHT:
            walked.add(node)
        node = links[node][direction]
        ways, onward = links[node], (direction + 1) % 4
        while ways[onward] < 0:
            onward = (onward - 1) % 4
        if onward != direction:
            turns.append(node)
        direction = onward
        if (node, direction) == (first, RIGHT):
            return turns


def _inside_doubles(points: list[Point], insets: list[Point]) -> list[Point]:
    """Moves the corners of a clockwise circuit from the middle of a double rule to its inner line."""
    if not any(x or y for x, y in insets):
        return points
    moved = []
    for n, ((x, y), (across, down)) in enumerate(zip(points, insets, strict=True)):
        (x0, y0), (x1, y1) = points[n - 1], points[(n + 1) % len(points)]
        moved.append((x - copysign(across, y1 - y0), y + copysign(down, x1 - x0)))
    return moved


def _tidied(points: list[Point], box: Box) -> Polygon:
    """From the top left, and with four corners if only jogs make it more."""
    left, top, right, bottom = box
    if len(points) > 4 and all(min(x - left, right - x, y - top, bottom - y) <= JOG for x, y in points):
        nearest = tuple(min(points, key=lambda p: abs(p[0] - x) + abs(p[1] - y)) for x, y in outline(box))
        if np.abs(np.subtract(nearest, outline(box))).max() <= JOG:
            return nearest
    first = min(range(len(points)), key=lambda n: sum(points[n]))
    return tuple(points[first:] + points[:first])


def _without_borders(circuits: list[Circuit]) -> list[Circuit]:
    boxes = np.array([circuit.box for circuit in circuits]).reshape(-1, 4)
    areas = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    groups = np.array([circuit.group for circuit in circuits])
    by_top = np.argsort(boxes[:, 1], kind="stable")
    spans = np.searchsorted(boxes[by_top, 1], boxes[:, 1::2] - [3, 0]).tolist()
    heads = boxes[np.unique(groups, return_index=True)[1]][:, None]
    holds_strangers = ((heads[..., :2] > boxes[:, :2]) & (heads[..., 2:] < boxes[:, 2:])).min(axis=2).sum(axis=0) > 0
    kept = []
    for n, (circuit, (first, last)) in enumerate(zip(circuits, spans, strict=True)):
        # A plain rectangle can hold only the cells of another figure.
        if len(circuit.polygon) > 4 or (areas[n] > px(8) ** 2 and holds_strangers[n]):
            near = by_top[first:last]
            inside = (
                (boxes[near, 0] >= boxes[n, 0] - 3) & (boxes[near, 2:] <= boxes[n, 2:] + 3).all(axis=1) & (near != n)
            )
            if (
                areas[near[inside]].sum()
                > (0.75 if (groups[near[inside]] == circuit.group).all() else SURROUND_SHARE) * areas[n]
            ):
                continue
        kept.append(circuit)
    return kept
