"""What a trace's own shape says for its being a rule."""

from ...models.geometry import px
from .trace import HAIRLINE_PX, Trace

LONG_RULE = px(11)  # longer than any stroke of a written character
LONG_STUB = px(5.5)  # longer than the stem of a printed 1, l or |
LONG_SLENDERNESS = 16  # length over thickness: the strokes of large letters have less
PEN_PX = 2.9


def is_long(trace: Trace) -> bool:
    if trace.style != "solid":
        return not trace.unbroken or len(trace) >= LONG_RULE * (1 if trace.thickness < PEN_PX else 2)
    length = len(trace)
    return (
        length >= max(LONG_RULE, LONG_SLENDERNESS * trace.thickness)
        and (
            trace.unbroken >= min(0.6 * length, LONG_RULE)
            or (trace.thickness <= HAIRLINE_PX and trace.bare * trace.inked > 0.55)
        )
        and trace.bare >= (0.2 if trace.unbroken > 3 * LONG_RULE else 0.45)
        and trace.wobble <= 0.55 + length / (150 if length > 4 * LONG_RULE else 600)  # paper bends
        and abs(trace.slope) <= min(0.012 + length / 12000, 0.06)
    )


def is_straight(trace: Trace) -> bool:
    """The longer a trace is, the less it can be a stroke of a character, and the more it may stray."""
    length = len(trace)
    rise = 1.4 + 0.012 * length + 0.04 * max(length - LONG_STUB, 0)
    even = trace.wobble <= 0.55 + length / 400 and abs(trace.slope) * length <= rise
    return even and trace.bare >= 0.45 and trace.inked >= 0.6


def is_crisp(trace: Trace) -> bool:
    rise = abs(trace.slope) * len(trace)
    return (
        trace.bare >= 0.85
        and trace.inked >= 0.7
        and trace.wobble <= 0.38
        and trace.ragged <= 0.6
        and rise <= 0.9 + 0.006 * len(trace)
    )


def is_penned(trace: Trace) -> bool:
    """As thick as a pen draws, with other ink on it: most likely the stem of a written character."""
    return trace.bare < 0.955 and trace.thickness >= PEN_PX and len(trace) < 1.3 * LONG_STUB


def is_shaky(trace: Trace) -> bool:
    """As thick as a pen draws, and less even than a printed rule."""
    return trace.thickness >= PEN_PX and (trace.wobble > 0.3 or trace.ragged > 0.5)


def is_in_a_word(trace: Trace) -> bool:
    return trace.flanked and len(trace) < LONG_STUB
