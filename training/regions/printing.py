"""Sets a layout in type, in Chromium, in a style of its own for each seed. `layouts/README.md` gives the markup.

python -m training.regions.printing OUT LAYOUT...   writes each as a PDF and a picture, with an index of regions
"""

import argparse
import io
import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import ImageDraw
from playwright.sync_api import Page, sync_playwright

HERE = Path(__file__).parent
LAYOUTS = HERE / "layouts"
KINDS = {"C": "customer_address", "R": "return_address", "I": "items", "A": "amounts", "P": "payment"}
PAPERS_MM = {"A4": (210, 297), "letter": (216, 279), "A5": (148, 210), "wide": (297, 210)}
CSS_PIXELS_PER_MM, POINTS_PER_CSS_PIXEL = 96 / 25.4, 0.75
FACES = ("Liberation Sans", "Liberation Serif", "Carlito", "Caladea", "Open Sans", "DejaVu Sans", "Comic Neue")
FACE_SHARES = (0.28, 0.22, 0.2, 0.08, 0.12, 0.05, 0.05)
SLOT = re.compile(r"\[([_=~#*]?)(\d*)(?:x(\d+))?\]")
COLOURS = dict(zip(KINDS.values(), ("red", "green", "blue", "orange", "magenta"), strict=True))

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Printing:
    """Boxes are in points from the top left."""

    pdf: bytes
    scale: float  # under 1 if it had to shrink to fit the paper
    regions: dict[str, dict[str, Box] | None]  # core and extent; None if absent; left out if open to argument
    slots: list[Box]


@contextmanager
def browser_tab() -> Iterator[Page]:
    with sync_playwright() as driver:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        yield browser.new_page(offline=True)
        browser.close()


def set_in_type(tab: Page, layout: Path, seed: int) -> Printing:
    rng = np.random.default_rng([seed, zlib.crc32(layout.stem.encode())])
    markup = layout.read_text("utf-8")
    settings = dict(re.findall(r"(\w+)=(\w+)", markup.partition(">")[0]))
    width, height = PAPERS_MM[settings.get("paper", "A4")]
    typed = rng.choice(["", "", "_", "_", ".", "…"])
    body = SLOT.sub(lambda found: _slot(*found.groups(), typed, rng), markup)
    style = f"{(HERE / 'house.css').read_text()} form {{ width: {width}mm; {_style(rng)} }}"
    tab.set_content(f"<!doctype html><meta charset=utf-8><style>{style}</style>{body}")
    found = tab.evaluate((HERE / "measure.js").read_text(), height * CSS_PIXELS_PER_MM)
    pdf = tab.pdf(
        width=f"{width}mm", height=f"{height}mm", scale=found["scale"], print_background=True, page_ranges="1"
    )

    def around(marks: str) -> Box | None:
        boxes = np.array([box for mark, box in found["marks"] if mark in marks]) * POINTS_PER_CSS_PIXEL
        return (*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist()) if len(boxes) else None

    regions = {
        kind: (core := around(mark)) and {"core": core, "extent": _grown(around(mark + mark.lower()) or core)}
        for mark, kind in KINDS.items()
        if mark not in settings.get("unjudged", "")
    }
    return Printing(pdf, found["scale"], regions, (np.array(found["slots"]) * POINTS_PER_CSS_PIXEL).tolist())


def _grown(box: Box) -> Box:
    return box[0] - 2, box[1] - 2, box[2] + 2, box[3] + 2


def _style(rng: np.random.Generator) -> str:
    face = rng.choice(FACES, p=FACE_SHARES)
    bar, head = (rng.choice(choices) for choices in (["#000", "#246", "#ccc", "#ddd"], ["none"] * 3 + ["#ddd", "#234"]))
    weight = f"{rng.choice([1, 1, 1, 2])}px"
    variables = {
        "face": f"'{face}'",
        "display": f"'{face if rng.random() < 0.6 else rng.choice(FACES)}'",
        "size": f"{rng.uniform(9, 12):.1f}pt",
        "leading": f"{rng.uniform(1.1, 1.35):.2f}",
        "margin": f"{rng.uniform(8, 22):.0f}mm",
        "air": f"{rng.uniform(1.2, 5):.1f}mm",
        "pitch": f"{rng.uniform(0.8, 4.5):.1f}mm",
        "row": f"{rng.uniform(5, 8.5):.1f}mm",
        "gutter": f"{rng.uniform(3, 12):.0f}mm",
        "weight": weight,
        "rule": f"{weight} solid {rng.choice(['#000', '#000', '#666'])}",
        "line": f"1px {rng.choice(['solid', 'solid', 'solid', 'dotted', 'dashed'])} #000",
        "round": f"{rng.choice([0, 0, 0, 3])}mm",
        "tint": rng.choice(["#ddd", "#e8e8e8", "#dde6f3"]),
        "bar": bar,
        "on-bar": "#fff" if bar in ("#000", "#246") else "#000",
        "head": head,
        "on-head": "#fff" if head == "#234" else "#000",
        "tick": f"{rng.uniform(2.2, 4.2):.1f}mm",
        "tick-round": "50%" if rng.random() < 0.12 else "0",
    }
    return "".join(f"--{name}: {value};" for name, value in variables.items())


def _slot(sign: str, size: str, depth: str | None, typed: str, rng: np.random.Generator) -> str:
    if not sign:
        return f"[{size}]" if size else "<span class=tick></span>"
    if sign == "#":
        return f"<span class=comb>{'<i></i>' * int(size)}</span>"
    if sign == "*":
        return _picture(int(size), int(depth or size), rng)
    kind = {"_": "typed" if typed else "ruled", "=": "boxed", "~": "shaded"}[sign]
    sides = (f"width:{size}mm;" if size else "") + (f"height:{depth}mm" if depth else "")
    filler = typed * 260 if kind == "typed" else ""
    return f'<span class="slot {kind} {"" if size else "wide"}" style="{sides}">{filler}</span>'


def _picture(width_mm: int, height_mm: int, rng: np.random.Generator) -> str:
    blobs = "".join(
        f'<ellipse cx="{x}" cy="{y}" rx="{across}" ry="{down}" fill="hsl({hue} 50% {light}%)"/>'
        for x, y, across, down, hue, light in rng.integers((20, 20, 5, 5, 0, 15), (80, 80, 35, 35, 360, 80), (7, 6))
    )
    frame = f'style="width:{width_mm}mm;height:{height_mm}mm" viewBox="0 0 100 100" preserveAspectRatio=none'
    return f"<svg class=picture {frame}>{blobs}</svg>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("layouts", type=Path, nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    index = args.out / "index.json"
    listed = {each["file"]: each for each in json.loads(index.read_text())} if index.exists() else {}
    with browser_tab() as tab:
        for layout in args.layouts:
            printing, name = set_in_type(tab, layout, args.seed), f"{layout.stem}.pdf"
            (args.out / name).write_bytes(printing.pdf)
            listed[name] = {"file": name, "page": 0, "regions": printing.regions}
            picture = pypdfium2.PdfDocument(io.BytesIO(printing.pdf))[0].render().to_pil()
            for kind, region in printing.regions.items():
                for part, box in (region or {}).items():
                    ImageDraw.Draw(picture).rectangle(box, outline=COLOURS[kind], width=3 if part == "core" else 1)
            picture.save(args.out / f"{layout.stem}.png")
            if printing.scale < 0.75:
                print(f"{layout.name} is too long for its paper: it shrank to {printing.scale:.0%}")
    index.write_text(json.dumps(list(listed.values())))


if __name__ == "__main__":
    main()
