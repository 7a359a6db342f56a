"""Layouts printed, filled in, scanned and taken through the stages, with their true regions. They are kept on disk."""

import pickle
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import pypdfium2
import zstandard

from formmill.models.arrays import Array, Grey
from formmill.models.geometry import PAGE_DPI, Box
from formmill.models.options import Options
from formmill.orchestrator.samples import Sheet, scan
from formmill.workers.graph import STAGES
from formmill.workers.regions.boxes import grown
from formmill.workers.regions.form import Form, survey
from formmill.workers.words import lexicon

from .. import texts
from ..fonts import CACHE
from .printing import LAYOUTS, Printing, browser_tab, set_in_type

FOLDER = CACHE / "regions"
PIXELS_PER_POINT, MM_PER_POINT = PAGE_DPI / 72, 25.4 / 72
INK_STEP = 5  # pixels of the page to one of `DrawnPage.ink`
SLACK = 10  # pixels by which an answer may fall short
LEAST_HELD, LEAST_OWN = 0.9, 0.85  # of the core's print, and of the answer's


@dataclass(frozen=True)
class DrawnPage:
    """Boxes are in pixels of the upright page."""

    layout: str
    read: Form
    unread: Form
    regions: dict[str, dict[str, Box] | None]  # as in `Printing`
    ink: Grey  # the blank form's print

    @property
    def is_order(self) -> bool:
        return not self.layout.startswith("other-")

    def verdicts(self, answers: Mapping[str, Box]) -> dict[str, bool]:
        """An answer must hold the core and stay within the extent. A kind that the form lacks must have none."""
        return {
            kind: self._fits(answers[kind], **true) if true and kind in answers else not true and kind not in answers
            for kind, true in self.regions.items()
        }

    def _fits(self, answer: Box, core: Box, extent: Box) -> bool:
        held = self._print_in(grown(answer, SLACK), core) >= LEAST_HELD * self._print_in(core)
        return held and self._print_in(answer, extent) >= LEAST_OWN * self._print_in(answer)

    def _print_in(self, *boxes: Box) -> int:
        sides = (np.array(boxes) / INK_STEP).round().astype(int).clip(0)
        (left, top), (right, bottom) = sides[:, :2].max(axis=0), sides[:, 2:].min(axis=0)
        return int(self.ink[top:bottom, left:right].sum())


def drawn_pages(printings: int) -> Iterator[DrawnPage]:
    """Each layout in as many styles and hands. Those that are not on disk yet are made."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    wanted = {
        FOLDER / f"{layout.stem}.{seed}.{zlib.crc32(layout.read_bytes()):08x}": (layout, seed)
        for seed in range(printings)
        for layout in sorted(LAYOUTS.glob("*.html"))
    }
    if not all(path.exists() for path in wanted):
        with browser_tab() as tab:
            for path, (layout, seed) in wanted.items():
                if not path.exists():
                    _keep(_through_stages(layout.stem, set_in_type(tab, layout, seed), seed), path)
    return (pickle.loads(zstandard.decompress(path.read_bytes())) for path in wanted)


def _keep(page: DrawnPage, path: Path) -> None:
    part = path.with_name(f".{path.name}")
    part.write_bytes(zstandard.compress(pickle.dumps(page)))
    part.rename(path)


def _through_stages(layout: str, printing: Printing, seed: int) -> DrawnPage:
    rng = np.random.default_rng([seed, zlib.crc32(layout.encode()), 1])
    blank = pypdfium2.PdfDocument(printing.pdf)[0].render(PIXELS_PER_POINT, grayscale=True).to_numpy().squeeze()
    sheet = Sheet(blank.shape[1] / PAGE_DPI * 25.4, blank.shape[0] / PAGE_DPI * 25.4, int(rng.integers(1 << 30)))
    sheet.image[:] = blank
    _fill_in(sheet, printing, rng)
    dpi, bitonal = rng.choice([200, 300, 300]), rng.random() < 0.35
    scanned = scan(sheet, rng.uniform(-2, 2), dpi, rng.uniform(0.4, 0.9), 0 if bitonal else 2, bitonal, seed=seed)
    values = {"scan": scanned.scan, "options": Options()}
    for name in ("preprocess", "lines", "corners", "fields", "classes", "read"):
        values |= STAGES[name].run(values)
    structure = values["ruling"], values["layout"], values["classification"]
    to_page = (np.linalg.inv(values["placement"].to_source) @ np.vstack([scanned.from_sheet, (0, 0, 1)]))[:2]
    rows, columns = values["ruling"].writing.shape
    ink = cv2.warpAffine((blank < 160) * np.uint8(255), to_page, (columns, rows), flags=cv2.INTER_NEAREST)
    return DrawnPage(
        layout,
        survey(*structure, values["reading"], lexicon(())),
        survey(*structure, None, lexicon(())),
        {
            kind: true and {part: _on_page(box, to_page) for part, box in true.items()}
            for kind, true in printing.regions.items()
        },
        cv2.resize(ink, None, fx=1 / INK_STEP, fy=1 / INK_STEP, interpolation=cv2.INTER_AREA),
    )


def _on_page(points: tuple[float, ...], to_page: Array) -> Box:
    left, top, right, bottom = np.array(points) * PIXELS_PER_POINT
    corners = to_page @ np.array([[left, left, right, right], [top, bottom, top, bottom], [1, 1, 1, 1]])
    (x0, y0), (x1, y1) = corners.min(axis=1).round().astype(int), corners.max(axis=1).round().astype(int)
    return int(x0), int(y0), int(x1), int(y1)


def _fill_in(sheet: Sheet, printing: Printing, rng: np.random.Generator) -> None:
    """What is written means nothing, so that regions are learnt from the form and not from its entries."""
    share = rng.choice([0.0, 0.3, 0.5, 0.8])
    for slot in printing.slots:
        left, top, right, bottom = np.array(slot) * MM_PER_POINT
        width, height = right - left, rng.uniform(2.8, 4.5)
        if rng.random() >= share or not (5 < bottom < sheet.height - 5 and right < sheet.width - 3):
            continue
        if width < 6:
            text, left = ("✗" if bottom - top < 4.5 else texts.number(rng)[0]), left - 0.5
        else:
            makers = [texts.number, texts.money, texts.reference, texts.capitals, texts.words]
            written = makers[rng.integers(2 if width < 30 else 5)](rng)[: max(int(width / height) - 1, 1)]
            text = "".join(letter for letter in written if letter.isascii() and (letter.isalnum() or letter in " .,-"))
        if text.strip():
            place = left + 0.5 + rng.uniform(0, 0.15 * width), min(bottom, top + 9) - rng.uniform(-0.3, 1.5)
            sheet.write(text.strip(), place, height)
