"""One page gives the same 20 cells, in the right places, and the same values, however it was scanned and stored."""

from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image, ImageOps
from support import pdfs
from support.commands import formmill, read_results
from support.pictures import old_jpeg_page, saved, tiff, tiled_page

from formmill.models.geometry import MM
from formmill.orchestrator.api import process_file
from formmill.orchestrator.samples import Sheet, scan

SIZE = (140, 86)  # mm
HEADING = "Stock count for March"
ENTRIES = {0: "Goods", 1: "Shelf", 2: "Count", 3: "Price", 4: "Candles", 6: "1250", 12: "Matches", 15: "37", 18: "486"}
TAG = {"dpi": (300, 300)}
POINTS = 72 / 25.4  # in a millimetre


@cache
def sheet():
    page = Sheet(*SIZE)
    page.print(HEADING, (12, 16), points=15, font="Helvetica-Bold")
    page.table((12, 24), widths=[35, 27, 27, 27], heights=[10] * 5)
    for index, text in ENTRIES.items():
        page.print(text, page.cells[index], points=11)
    return page


@cache
def plain():
    return scan(sheet(), noise=1.5)


def scanned(**options):
    result = scan(sheet(), **options)
    return saved(result.grey, dpi=(result.dpi,) * 2, compress_level=1), result.locate


def stored(change=lambda grey: grey, kind="PNG", **options):
    return saved(change(plain().grey), kind, **TAG | options), plain().locate


def with_orientation(orientation, kind):
    """Stored so that a viewer, obeying the tag, shows the page upright."""
    exif = Image.Exif()
    exif[274] = {6: 8, 8: 6}.get(orientation, orientation)
    image = Image.fromarray(plain().grey)
    image.info["exif"] = exif.tobytes()
    pixels = np.asarray(ImageOps.exif_transpose(image))
    exif[274] = orientation
    return saved(pixels, kind, exif=exif, **TAG), plain().locate


def coloured(paper, ink):
    return stored(
        lambda grey: (np.array(ink) + grey[..., None] / 250 * np.subtract(paper, ink)).clip(0, 255).astype("u1")
    )


def shadowed(grey):
    return (grey * np.interp(np.arange(grey.shape[1]), [0, 45 * MM], [0.35, 1])).astype(np.uint8)


def transparent(grey):
    return np.dstack([np.zeros_like(grey)] * 3 + [255 - grey])


def fax():
    factors = np.array([204, 98]) / 300
    grey = cv2.resize(plain().grey, None, fx=factors[0], fy=factors[1], interpolation=cv2.INTER_AREA)
    return saved(grey > 190, "TIFF", compression="group3", dpi=(204, 98)), lambda place: plain().locate(place) * factors


def points(grey):
    return grey.shape[1] * 0.24, grey.shape[0] * 0.24


def rotated_pdf():
    grey = np.ascontiguousarray(np.rot90(plain().grey))
    return pdfs.pdf(
        points(grey), pdfs.place(5, 0, 0, *points(grey)), [pdfs.picture(grey)], "/Rotate 90"
    ), plain().locate


def cropped_pdf():
    width, height = points(plain().grey)
    content = f"0 0 {width + 99} {height + 99} re f " + pdfs.place(5, 48, 24, width, height)
    box = f"/CropBox [48 24 {width + 48} {height + 24}]"
    return pdfs.pdf((width + 99, height + 99), content, [pdfs.picture(plain().grey)], box), plain().locate


def banded_pdf():
    bands, content, bottom = np.array_split(plain().grey, 5)[::-1], "", 0
    for number, band in enumerate(bands, 5):
        content += pdfs.place(number, 0, bottom, *points(band))
        bottom += points(band)[1]
    return pdfs.pdf(points(plain().grey), content, list(map(pdfs.picture, bands))), plain().locate


def layered_pdf():
    """Coarse paper under a fine mask of the ink, as scanners write a compact PDF."""
    size = points(plain().grey)
    layers = [pdfs.picture(np.full((200, 330), 238, np.uint8)), pdfs.stencil(plain().grey < 140)]
    return pdfs.pdf(size, pdfs.place(5, 0, 0, *size) + pdfs.place(6, 0, 0, *size), layers), plain().locate


def form_pdf():
    """Vector rules, and the entries as the values of fields that have no appearance of their own."""
    content = f"BT /F 15 Tf {12 * POINTS} {(SIZE[1] - 16) * POINTS} Td ({HEADING}) Tj ET 0.7 w\n"
    fields = []
    for index, slot in enumerate(sheet().cells):
        left, bottom, width, height = np.array([slot.left, SIZE[1] - slot.bottom, slot.width, slot.height]) * POINTS
        content += f"{left} {bottom} {width} {height} re S\n"
        if index in ENTRIES:
            box = f"/Rect [{left + 5} {bottom + 5} {left + width - 5} {bottom + height - 5}]"
            fields.append(
                f"<< /Subtype /Widget /FT /Tx /F 4 /T (f{index}) /V ({ENTRIES[index]}) /DA (/F 11 Tf 0 g) {box} >>"
            )
    listed = " ".join(f"{n} 0 R" for n in range(5, 5 + len(fields)))
    form = f"/AcroForm << /Fields [{listed}] /NeedAppearances true /DR << FONT >> >>"
    return pdfs.pdf(np.array(SIZE) * POINTS, content, fields, f"/Annots [{listed}]", form), plain().locate


VARIATIONS = {
    "plain": stored,
    **{f"turned {turn}": lambda turn=turn: scanned(turn=turn, skew=1) for turn in (90, 180, 270)},
    **{f"skewed {skew}": lambda skew=skew: scanned(skew=skew, margin=16) for skew in (-15, 6, 15)},
    **{f"EXIF {n}": lambda n=n: with_orientation(n, "JPEG") for n in range(9)},
    "TIFF orientation 0": lambda: with_orientation(0, "TIFF"),
    "TIFF orientation 6": lambda: with_orientation(6, "TIFF"),
    "white on black": lambda: stored(lambda grey: 255 - grey),
    "dark paper": lambda: scanned(paper=85),
    "coloured paper": lambda: coloured((240, 130, 150), (20, 20, 20)),
    "blue ink": lambda: coloured((250, 250, 250), (40, 90, 220)),
    "red ink": lambda: coloured((250, 250, 250), (235, 60, 60)),
    "black backing": lambda: scanned(backing=15, margin=12, skew=2),
    "grey backing": lambda: scanned(backing=185, margin=12, skew=-1),
    "white backing around dark paper": lambda: stored(
        lambda grey: cv2.rectangle(grey // 2, (0, 0), grey.shape[::-1], 255, 90)
    ),
    "shadow": lambda: stored(shadowed),
    "fax": fax,
    "150 dpi": lambda: scanned(dpi=150, skew=0.7),
    "600 dpi": lambda: scanned(dpi=600, skew=-0.7),
    "tagged 72 dpi": lambda: stored(dpi=(72, 72)),
    "tagged 1 dpi": lambda: stored(kind="TIFF", dpi=(1, 1)),
    "not tagged": lambda: (saved(plain().grey), plain().locate),
    "1 bit": lambda: stored(lambda grey: grey > 140),
    "16 bits": lambda: stored(lambda grey: grey.astype(np.uint16) * 257, "TIFF"),
    "palette": lambda: stored(lambda grey: Image.fromarray(grey).convert("RGB").quantize(16)),
    "CMYK": lambda: stored(lambda grey: Image.fromarray(grey).convert("CMYK"), "JPEG"),
    "transparent": lambda: stored(transparent),
    "G4": lambda: stored(lambda grey: grey > 140, "TIFF", compression="group4"),
    "LZW": lambda: stored(kind="TIFF", compression="tiff_lzw"),
    "new JPEG in TIFF": lambda: stored(kind="TIFF", compression="jpeg"),
    "old JPEG in TIFF": lambda: (tiff(old_jpeg_page(plain().grey)), plain().locate),
    "tiled": lambda: (tiff(tiled_page(plain().grey)), plain().locate),
    "BMP": lambda: stored(kind="BMP"),
    "WebP": lambda: stored(kind="WEBP", method=0),
    "JPEG 2000": lambda: stored(kind="JPEG2000", quality_layers=[20], irreversible=True),
    "PDF with /Rotate": rotated_pdf,
    "PDF with a crop box": cropped_pdf,
    "PDF in bands": banded_pdf,
    "PDF with a mask": layered_pdf,
    "PDF form": form_pdf,
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_the_same_cells_and_values(name):
    content, locate = VARIATIONS[name]()
    (result,) = process_file(content)
    assert (result.status, result.blank, len(result.cells)) == ("done", False, 20), result.error
    assert result.rotation == (int(name.split()[1]) if name.startswith("turned") else 0)
    tolerance = 0.5 * np.linalg.norm(np.subtract(locate((1, 0)), locate((0, 0))))  # half a millimetre
    for index, (cell, slot) in enumerate(zip(result.cells, sheet().cells, strict=True)):
        corners = (slot.left, slot.top), (slot.right, slot.top), (slot.right, slot.bottom), (slot.left, slot.bottom)
        assert np.abs(np.subtract(cell.polygon, list(map(locate, corners)))).max() < tolerance
        assert (cell.text or "", cell.kind == "empty") == (ENTRIES.get(index, ""), index not in ENTRIES)


def test_a_name_makes_no_difference(tmp_path):
    names = [
        "a b.png",
        "reçu d'été.PNG",
        "注文書 주문서.png",
        "really a png.pdf",
        "no extension",
        "one/x.png",
        "two/x.png",
    ]
    for name in names:
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(stored(lambda grey: grey > 140)[0])
    formmill("run", tmp_path / "in", "--out", tmp_path / "out", "--no-read", "--images", "--workers", 1)
    results = read_results(tmp_path / "out")
    assert sorted(result["source"].rpartition("in/")[2] for result in results) == sorted(names)
    assert [len(result["cells"]) for result in results] == [20] * len(names)
    assert len({result["images"]["clean"] for result in results}) == len(names)
