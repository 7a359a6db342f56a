"""Pages of rules with print and writing on them, for which every pixel of the writing is known."""

import cv2
import numpy as np

from formmill.models.geometry import MM
from formmill.orchestrator.samples.paper import Paper

from . import texts
from .fonts import faces
from .handwriting import Cover, Writer
from .typesetting import typeset

SIZE = 130, 150  # mm
BORDER = 9  # mm
HANDS = {"hand": 0.62, "cursive": 0.14, "han_hand": 0.14, "hangul_hand": 0.1}
RULE_PX = {1: 0.12, 2: 0.24, 3: 0.22, 4: 0.17, 5: 0.09, 6: 0.06, 8: 0.05, 10: 0.03, 12: 0.02}


def ruled_page(rng: np.random.Generator) -> tuple[Paper, Cover]:
    """The page, and the cover of all that is not a rule."""
    paper = Paper(*SIZE)
    rows = _levels(SIZE[1], 3.8, 10, rng)
    columns = _levels(SIZE[0], *((4, 14) if rng.random() < 0.3 else (12, 60)), rng)
    screen = rng.uniform(45, 75) if rng.random() < 0.7 else None
    for _ in range(rng.choice([0, 0, 3, 8])):
        row, column = rng.integers(len(rows) - 1), rng.integers(len(columns) - 1)
        area = columns[column], rows[row], columns[min(column + 3, len(columns) - 1)], rows[row + 1]
        paper.tint(area, int(rng.uniform(140, 235)), screen)
    tone = int(rng.uniform(0, 60) if rng.random() < 0.85 else rng.uniform(60, 150))
    lines = [((columns[0], y), (columns[-1], y)) for y in rows] + [((x, rows[0]), (x, rows[-1])) for x in columns]
    for start, end in lines:
        style = rng.choice(["solid", "dashed", "dotted", "double"], p=[0.88, 0.04, 0.05, 0.03])
        width = rng.choice(list(RULE_PX), p=list(RULE_PX.values())) / MM if style == "solid" else None
        paper.rule(start, end, style, width, max(tone, 1))
    if rng.random() < 0.3:
        for y, x in rng.permutation(np.argwhere(paper.ruled))[:60].tolist():
            cv2.circle(paper.image, (x, y), int(rng.integers(2, 8)), (255,), -1)
    writing = np.zeros_like(paper.image)
    ink = int(rng.uniform(10, 110))
    for y in rows:
        x = rng.uniform(BORDER - 4, BORDER + 10) * MM
        while x < (SIZE[0] - BORDER - 8) * MM:
            cover, printed = _entry(rng)
            top = max(round(y * MM - _rise(len(cover), rng)), 0)
            window = writing[top : top + len(cover), round(x) : round(x) + cover.shape[1]]
            cover = cover[: window.shape[0], : window.shape[1]]
            if not (window[cover > 0] > 0).any():
                np.maximum(window, cover, out=window)
                paper.ink(cover, round(x), top, tone if printed and rng.random() < 0.5 else ink)
            x += cover.shape[1] + rng.uniform(10, 120)
    return paper, writing


def _levels(length: float, closest: float, widest: float, rng: np.random.Generator) -> list[float]:
    levels = BORDER + np.cumsum([0, *rng.uniform(closest, widest, 60)])
    return [*levels[levels < length - BORDER - closest].tolist(), length - BORDER]


def _rise(height: int, rng: np.random.Generator) -> float:
    """How far above the rule an entry's top lies: most rest on it, some cross it, some hang from it."""
    habit = rng.random()
    if habit < 0.55:
        return height - rng.normal(1.5, 3)
    return rng.normal(0, 3) if habit < 0.63 else height * rng.uniform(0.05, 0.95)


def _entry(rng: np.random.Generator) -> tuple[Cover, bool]:
    kinds = [texts.number, texts.number, texts.money, texts.capitals, texts.words, texts.reference, texts.date]
    text = kinds[rng.integers(len(kinds))](rng)[:12]
    if rng.random() < 0.06:
        text = "  ".join(rng.choice(list(".,-1:"), 5))
    if printed := rng.random() < 0.33:
        choices = faces("print")
        cover = typeset(text, choices[rng.integers(len(choices))], rng.uniform(28, 52), rng.uniform(0, 0.12))
    else:
        writer = Writer(rng, rng.choice(list(HANDS), p=list(HANDS.values())))
        height = rng.uniform(28, 65) if rng.random() < 0.85 else rng.uniform(60, 110)
        writer.pen = rng.uniform(2.4, 6) / height
        if writer.face.subset != "latin":
            text = texts.foreign(writer.face, rng)[:6]
        cover = writer.write(text, height, rng.normal(0, 0.02))
    left, top, width, height = cv2.boundingRect((cover > 60).view(np.uint8))
    return (cover[top : top + height, left : left + width] if width else np.zeros((9, 9), np.uint8)), printed
