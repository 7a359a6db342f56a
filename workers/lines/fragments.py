"""Puts together rules that come in parts, each too short to be trusted alone."""

from collections.abc import Callable

import numpy as np

from ...models.geometry import px
from ..parallel import linked, merged, side_by_side
from .trace import Trace

HAIRLINE_PX = 3.3
SLENDERNESS = 13  # length over thickness: more than the stem of any letter has
DROPOUT_LENGTH = px(7)
SHORT_RULE = px(7), px(14)
CROSSING_GAP = px(2.6)
IN_LINE_PX = 2.2


def join_fragments(traces: list[Trace]) -> list[Trace]:
    """A scanner sees a hairline only here and there, and in letterpress a rule stops short of each that it crosses."""
    return _joined(_joined(traces, _is_hairline, DROPOUT_LENGTH, 1), _is_short_rule, CROSSING_GAP, CROSSING_GAP // 2)


def _joined(traces: list[Trace], is_part: Callable[[Trace], bool], gap: int, beyond: int) -> list[Trace]:
    parts, others = [], []
    for trace in traces:
        (parts if is_part(trace) else others).append(trace)
    first, second, shared, _ = side_by_side(parts, IN_LINE_PX, gap)
    lengths = np.array([len(trace) for trace in parts])
    # An end that runs on into other ink by more than `beyond` is where the line stops.
    fades = np.array([trace.beyond for trace in parts]).reshape(-1, 2) <= beyond
    starts = np.array([trace.start for trace in parts])
    left, right = np.where(starts[first] < starts[second], (first, second), (second, first))
    close = (shared < 0) & (-shared <= 0.6 * (lengths[left] + lengths[right])) & fades[left, 1] & fades[right, 0]
    close &= np.minimum(lengths[left], lengths[right]) < SHORT_RULE[1]
    lines = [line[0] if len(line) == 1 else _whole(line) for line in linked(parts, left[close], right[close])]
    return others + lines


def _is_short_rule(trace: Trace) -> bool:
    return len(trace) >= max(SHORT_RULE[0], SLENDERNESS * trace.thickness) and trace.bare > 0.5


def _is_hairline(trace: Trace) -> bool:
    return trace.thickness <= HAIRLINE_PX and trace.bare > 0.5 and trace.unbroken >= SLENDERNESS * trace.thickness


def _whole(parts: list[Trace]) -> Trace:
    parts = sorted(parts, key=lambda part: part.start)
    line = merged(parts)
    return Trace(
        line.start,
        line.path,
        line.thickness,
        bare=sum(part.bare * len(part) for part in parts) / sum(map(len, parts)),
        wobble=max(part.wobble for part in parts),
        slope=float(line.path[-1] - line.path[0]) / len(line),
        unbroken=sum(part.unbroken for part in parts),
        inked=min(sum(part.inked * len(part) for part in parts) / len(line), 1),
        beyond=(parts[0].beyond[0], parts[-1].beyond[1]),
    )
