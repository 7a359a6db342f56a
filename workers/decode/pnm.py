"""Binary PNM as SANE writes it, where Pillow falls short."""

import re
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile

from ...models.errors import UnreadableScan
from .source import cut_short, read_at


def read_pnm(image: ImageFile.ImageFile, stream: BinaryIO) -> Image.Image:
    """Pillow passes over a second picture in silence, and decodes unusual depths one sample at a time."""
    decoder, _, start, arguments = image.tile[0]
    if decoder == "ppm_plain":
        return image
    white = arguments[1] if decoder == "ppm" and isinstance(arguments, tuple) else 65535 if image.mode == "I" else 255
    depth, bands = np.dtype(">u2" if white > 255 else "u1"), len(image.getbands())
    size = image.height * (-(-image.width // 8) if image.mode == "1" else image.width * bands * depth.itemsize)
    if re.match(rb"\s*P[4-6]\s", read_at(stream, start + size, 8)):
        raise UnreadableScan("the PNM file holds several pictures: save them one to a file, or as TIFF")
    if decoder == "raw":
        return image
    if len(data := read_at(stream, start, size)) < size:
        raise cut_short()
    eight_bits = np.rint(np.arange(1 << 16) * (255 / white)).clip(0, 255).astype(np.uint8)
    levels = eight_bits[np.frombuffer(data, depth)].reshape(image.height, image.width, bands)
    return Image.fromarray(levels if bands > 1 else levels[..., 0])
