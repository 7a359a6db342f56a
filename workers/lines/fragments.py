"""Puts together a hairline that the scanner saw only here and there."""

import numpy as np

from ...models.geometry import px
from ..parallel import linked, merged, side_by_side
from .trace import Trace

HAIRLINE_PX = 3.3
SLENDERNESS = 13  # length over thickness: more than the stem of any letter has
DROPOUT_LENGTH = px(7)
IN_LINE_PX = 2.2


def join_fragments(traces: list[Trace]) -> list[Trace]:
    thin = [trace for trace in traces if _is_fragment(trace)]
    first, second, shared, _ = side_by_side(thin, IN_LINE_PX, DROPOUT_LENGTH)
    lengths = np.array([len(trace) for trace in thin])
    # Only an end that fades out is a dropout: one that runs into other ink is where the line stops.
    fades = np.array([trace.beyond for trace in thin]).reshape(-1, 2) <= 1
    starts = np.array([trace.start for trace in thin])
    left, right = np.where(starts[first] < starts[second], (first, second), (second, first))
    close = (shared < 0) & (-shared <= 0.6 * (lengths[left] + lengths[right])) & fades[left, 1] & fades[right, 0]
    lines = [parts[0] if len(parts) == 1 else _whole(parts) for parts in linked(thin, left[close], right[close])]
    return [trace for trace in traces if not _is_fragment(trace)] + lines


def _is_fragment(trace: Trace) -> bool:
    return trace.thickness <= HAIRLINE_PX and trace.bare > 0.5 and trace.unbroken >= SLENDERNESS * trace.thickness


def _whole(parts: list[Trace]) -> Trace:
    parts = sorted(parts, key=lambda part: part.start)
    line = merged(parts)
    return Trace(
        line.start,
        line.path,
        line.thickness,
        bare=min(part.bare for part in parts),
        wobble=max(part.wobble for part in parts),
        slope=float(line.path[-1] - line.path[0]) / len(line),
        unbroken=sum(part.unbroken for part in parts),
        beyond=(parts[0].beyond[0], parts[-1].beyond[1]),
    )
