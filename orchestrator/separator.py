"""Draws the sheet that, laid in a stack, starts a new document."""

from typing import Literal

import numpy as np
import zxingcpp
from PIL import Image, ImageDraw, ImageFont

from ..models.barcode import SEPARATOR_TEXT
from ..models.geometry import px

Paper = Literal["a4", "letter"]

PAPER_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
CODES = ((0.25, 1.9), (0.73, 1.2))  # each one's place down the sheet, and the side of one of its squares in mm
WORDS = (
    ("New document", 14, -10),
    ("Lay this sheet on top of each document. It may be copied and used again.", 4.2, 8),
)


def draw_separator(paper: Paper) -> Image.Image:
    """Black and white, at `PAGE_DPI`. The code stands twice, in two sizes, in case wear or a fax spoils one."""
    width, height = map(px, PAPER_MM[paper])
    sheet = Image.new("1", (width, height), 1)
    code = zxingcpp.create_barcode(SEPARATOR_TEXT, zxingcpp.BarcodeFormat.QRCode, ec_level="H")
    for share, square_mm in CODES:
        picture = Image.fromarray(np.asarray(zxingcpp.write_barcode_to_image(code, scale=px(square_mm))) > 127)
        sheet.paste(picture, ((width - picture.width) // 2, round(height * share) - picture.height // 2))
    pen = ImageDraw.Draw(sheet)
    for text, size_mm, drop_mm in WORDS:
        pen.text((width / 2, height / 2 + px(drop_mm)), text, 0, ImageFont.load_default(px(size_mm)), anchor="mm")
    return sheet
