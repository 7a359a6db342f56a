"""The lowest layer of the drawing kit: paper, rules, tints, ink, and damage to them."""

from typing import Literal

import cv2
import numpy as np

from ...models.arrays import Array, Grey
from ...models.geometry import MM, Box, px
from ...models.rule import Rule
from .truth import Area, Entry, Place, box_of

Style = Literal["solid", "dashed", "dotted", "double", "hairline", "thick", "pale", "none"]

RULE_WIDTHS = {"hairline": 0.09, "thick": 0.8, "dotted": 0.3, "double": 0.2}  # mm
USUAL_WIDTH = 0.25  # mm
DASHES = {"dashed": (2.0, 1.0), "dotted": (0.3, 0.55)}  # mm of ink and of gap
DOUBLE_PITCH = 0.7  # mm between the middles of a double rule's lines
PALE = 200


class Paper:
    """Drawn at the page's resolution, so that a place in mm times `MM` is a pixel of `image`."""

    def __init__(self, width: float = 210, height: float = 297) -> None:
        self.width, self.height = width, height
        self.image: Grey = np.full((px(height), px(width)), 255, np.uint8)
        self.ground: Grey = np.full_like(self.image, 255)  # the tints alone
        self.ruled = np.zeros(self.image.shape, bool)  # the rules' pixels
        self.rules: list[Rule] = []  # in pixels, as drawn: damage does not shorten them
        self.entries: list[Entry] = []
        self.corners: list[Place] = []  # the frame's corners that were folded or rubbed away

    def rule(self, start: Place, end: Place, style: Style = "solid", width: float | None = None, tone: int = 0) -> None:
        """A horizontal or vertical rule. `width` in mm and `tone` override the style's."""
        (x0, y0), (x1, y1) = sorted((start, end))
        if x0 != x1 and y0 != y1:
            raise ValueError("a rule is horizontal or vertical")
        if style == "none":
            return
        thickness = max(1, px(width or RULE_WIDTHS.get(style, USUAL_WIDTH)))
        line = np.ones((thickness, px(x1) - px(x0) + px(y1) - px(y0) + thickness), bool)
        if style in DASHES:
            dash, gap = DASHES[style]
            period = (line.shape[1] - px(dash)) / max(1, round(line.shape[1] / px(dash + gap)))
            line &= np.arange(line.shape[1]) % max(period, 1) < px(dash)
        if style == "double":
            line = np.pad(line, ((0, 0), (px(DOUBLE_PITCH) // 2,) * 2), constant_values=True)
            line = np.vstack([line, np.zeros((max(1, px(DOUBLE_PITCH) - thickness), line.shape[1]), bool), line])
        half = len(line) // 2
        self._ink_rule(line if y0 == y1 else line.T, px(x0) - half, px(y0) - half, tone or PALE * (style == "pale"))
        kind = "dashed" if style in DASHES else "double" if style == "double" else "solid"
        self.rules.append(Rule(points=((px(x0), px(y0)), (px(x1), px(y1))), thickness=len(line), style=kind))

    def arc(self, centre: Place, radius: float, start: float = 0, end: float = 360, width: float = USUAL_WIDTH) -> None:
        """Part of a ruled circle, in degrees clockwise from the right."""
        reach = px(radius + width) + 1
        ring = np.zeros((2 * reach + 1, 2 * reach + 1), np.uint8)
        cv2.ellipse(ring, (reach, reach), (px(radius), px(radius)), 0, start, end, 1, max(1, px(width) - 1))
        self._ink_rule(ring > 0, px(centre[0]) - reach, px(centre[1]) - reach, 0)

    def tint(self, area: Area, tone: int = 215, screen: float | None = None) -> None:
        """A tint, or with tone 0 a black area. `screen` prints it as halftone dots, so many to the inch."""
        _, window = self._window(box_of(area))
        self.ground[window] = tone
        tones = np.full_like(self.image[window], tone)
        if screen:
            y, x = np.indices(tones.shape) * (2 * np.pi * screen / 25.4 / MM / np.sqrt(2))
            spots = np.cos(x + y) + np.cos(x - y)
            tones = np.where(spots > np.quantile(spots, tone / 255), 0, 255).astype(np.uint8)
        np.minimum(self.image[window], tones, out=self.image[window])

    def ink(self, cover: Array, left: int, top: int, tone: int = 0) -> tuple[Box, Array]:
        """Lay ink at a pixel, with no truth recorded; tone 255 is white ink. Gives the part that is on the paper."""
        box, window = self._window((left, top, left + cover.shape[1], top + cover.shape[0]))
        cover = cover[box[1] - top :, box[0] - left :][: box[3] - box[1], : box[2] - box[0]]
        under = self.image[window].astype(np.float32)
        inked = 255 if tone == 255 else np.minimum(under, tone)
        self.image[window] = (under + (inked - under) * (cover / np.float32(255))).round()
        return box, cover

    def rub(self, at: Place, radius: float = 6, corner: bool = True) -> None:
        """Wear everything away around a place. With `corner`, that place is a corner of the frame."""
        turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        reach = radius * (1 + 0.08 * np.sin(3 * turns + at[0]) + 0.05 * np.sin(7 * turns + at[1]))
        self._cover(np.stack([np.cos(turns), np.sin(turns)], axis=1) * reach[:, None] + at, 255)
        if corner:
            self.corners.append(at)

    def fold(self, corner: Place, depth: float = 8, tilt: float = 8, backing: int = 235, edge: int = 120) -> None:
        """Fold the nearest corner of the paper over a corner of the frame, hiding `depth` mm or more of its rules.

        The crease lies `tilt` degrees off the diagonal. The scanner's backing shows where the paper was, and the
        flap's edges cast a thin shadow of tone `edge`.
        """
        tip = np.array([self.width * (corner[0] > self.width / 2), self.height * (corner[1] > self.height / 2)])
        inward = np.where(tip > 0, -1, 1)
        normal = np.array([np.cos(np.radians(45 + tilt)), np.sin(np.radians(45 + tilt))])
        # The flap hides a place once the place's mirror image in the crease lies on the paper.
        hidden = np.abs(corner - tip) + depth * np.eye(2)
        crease = ((hidden @ normal)[:, None] - hidden / (2 * normal)).max()
        across, down, flap = tip + inward * crease * np.array([(1 / normal[0], 0), (0, 1 / normal[1]), 2 * normal])
        self._cover(np.array([tip, across, down]), backing)
        self._cover(np.array([flap, across, down]), 248)
        outline = (np.array([flap, across, down]) * MM).round().astype(np.int32)
        cv2.polylines(self.image, [outline], True, edge, 2, cv2.LINE_AA)
        self.corners.append(corner)

    def _ink_rule(self, line: Array, left: int, top: int, tone: int) -> None:
        box, cover = self.ink(line * np.uint8(255), left, top, tone)
        self.ruled[self._window(box)[1]] |= cover > 0

    def _cover(self, outline: Array, tone: int) -> None:
        """Hide all that lies inside an outline in mm, in the picture and in the truth."""
        points = (outline * MM).round().astype(np.int32)
        for layer, value in ((self.image, tone), (self.ground, 255), (self.ruled.view(np.uint8), 0)):
            cv2.fillPoly(layer, [points], value)
        for entry in self.entries:
            if entry.pixels.size:
                cv2.fillPoly(entry.pixels.view(np.uint8), [points - np.array(entry.box[:2], np.int32)], 0)

    def _window(self, box: Box) -> tuple[Box, tuple[slice, slice]]:
        height, width = self.image.shape
        left, top, right, bottom = np.clip(box, 0, (width, height, width, height)).tolist()
        return (left, top, right, bottom), (slice(top, bottom), slice(left, right))
