"""The upright page that preprocessing makes of a scan."""

from dataclasses import dataclass
from functools import cached_property

from .arrays import Array, Grey, Mask

INK_LEVEL = 128  # tones below this are ink
SHADE_STEP = 4  # pixels of the page in one pixel of `Page.shade`
TINT_LEVEL = 235  # shades below this are a tint
BLACK_LEVEL = 100  # shades below this are a black area


@dataclass(frozen=True)
class Placement:
    """How the upright page lies on the source page."""

    width: int
    height: int
    dpi: tuple[float, float]  # as tagged, or as estimated where the tag is absent or absurd
    rotation: int  # the clockwise quarter turn, in degrees, that sets the source upright
    skew: float  # degrees
    to_source: Array  # 3 x 3, from pixel centres of the upright page to those of the source


@dataclass(frozen=True)
class Page:
    """Upright, deskewed and at `PAGE_DPI`, split into what is drawn and what it is drawn on."""

    # Print, rules and writing, dark on white. Paper, tints, backing and specks are 255, the local threshold lies at
    # INK_LEVEL, and inverse video is turned dark on white. Only strokes and their fringes keep grey levels.
    tone: Grey
    # What lies behind the ink, reduced by SHADE_STEP: 255 for paper and backing, less for tints and black areas.
    shade: Grey
    blank: bool = False

    @cached_property
    def ink(self) -> Mask:
        return self.tone < INK_LEVEL
