"""One picture in any of Pillow's formats, made grey as a viewer shows it."""

import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageFile, PngImagePlugin, TiffImagePlugin

from ...models.arrays import Array, Grey
from ...models.errors import UnreadableScan
from ...models.scan import Scan
from .jpeg import with_true_height
from .limits import PageTooLarge, check_size
from .pnm import read_pnm
from .source import cut_short, length, read_at, read_tail

_PHOTOMETRIC, _PLANAR, _SAMPLE_FORMAT = 262, 284, 339  # TIFF tags
_TURNS = {  # by EXIF orientation; any other value means "as stored"
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}

# Bytes. Pillow refuses a whole PNG for a colour profile or a note of over 1 MB, and scanners' profiles are that large.
PngImagePlugin.MAX_TEXT_CHUNK = max(PngImagePlugin.MAX_TEXT_CHUNK, 16 << 20)


def check_picture(stream: BinaryIO, kind: str) -> None:
    """Refuse from the header alone what is too large or damaged."""
    with _open(stream, kind):
        pass


def decode_picture(stream: BinaryIO, kind: str) -> Scan:
    with _open(stream, kind) as image:
        if kind == "PNG" and not _png_ends(stream):  # Pillow stops reading at the last row of pixels
            raise cut_short()
        dpi = _resolution(image)
        image.draft("L", None)  # a JPEG then skips its colour planes
        orientation = _orientation(image)
        grey = _grey(read_pnm(image, stream) if kind == "PPM" else image)
        if kind != "TIFF" and orientation in _TURNS:  # Pillow turns a TIFF itself, while loading
            grey = np.asarray(Image.fromarray(grey).transpose(_TURNS[orientation]))
        return Scan(grey, (dpi[1], dpi[0]) if dpi and orientation in (5, 6, 7, 8) else dpi)


def scan_from_array(array: Array, dpi: float | tuple[float, float] | None = None) -> Scan:
    """A page from pixels: grey, RGB or RGBA; booleans (True is white), integers, or floats up to 1 or 255."""
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.dtype.kind not in "buif" or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)):
        raise UnreadableScan(f"an array of {array.dtype} with shape {array.shape} is not a grey, RGB or RGBA picture")
    check_size(array.shape[1], array.shape[0])
    resolution = None if dpi is None else _valid(*np.broadcast_to(dpi, 2))
    return Scan(_grey(Image.fromarray(_eight_bits(array))), resolution)


@contextmanager
def _open(stream: BinaryIO, kind: str) -> Iterator[ImageFile.ImageFile]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of odd tags, and of sizes that are within our own limits
            image = Image.open(with_true_height(stream) if kind == "JPEG" else stream, formats=[kind])
            check_size(*image.size)
            if isinstance(image, TiffImagePlugin.TiffImageFile) and image.tag_v2.get(_PLANAR) == 2:
                image = _through_libtiff(stream)
            yield image
    except (PageTooLarge, Image.DecompressionBombError) as error:
        if kind == "JPEG" and _ends_early(stream, kind):  # a feeder states the most rows until it has seen the last
            raise cut_short() from error
        if isinstance(error, PageTooLarge):
            raise
        raise PageTooLarge from error
    except (UnreadableScan, MemoryError):
        raise
    except Exception as error:  # Pillow's parsers raise nearly every built-in kind on damaged data
        if "truncated" in str(error).lower() or _ends_early(stream, kind):
            raise cut_short() from error
        raise UnreadableScan(f"the {kind} picture is damaged, or stored in a way that is not read") from error


def _through_libtiff(stream: BinaryIO) -> ImageFile.ImageFile:
    """Pillow's own decoder takes separate colour planes of 16 bits for ones of 8, and gives noise."""
    before, TiffImagePlugin.READ_LIBTIFF = TiffImagePlugin.READ_LIBTIFF, True
    try:
        return Image.open(stream, formats=["TIFF"])
    finally:
        TiffImagePlugin.READ_LIBTIFF = before


def _ends_early(stream: BinaryIO, kind: str) -> bool:
    if kind == "PNG":
        return not _png_ends(stream)
    if kind == "GIF":
        return read_at(stream, -1, 1) != b";"
    if kind in ("WEBP", "BMP"):
        return int.from_bytes(read_at(stream, 4 if kind == "WEBP" else 2, 4), "little") > length(stream)
    return kind in ("JPEG", "JPEG2000") and b"\xff\xd9" not in read_tail(stream, 64)


def _png_ends(stream: BinaryIO) -> bool:
    offset = 8
    while len(head := read_at(stream, offset, 12)) == 12:
        size, name = struct.unpack(">I4s", head[:8])
        if name == b"IEND":
            return True
        offset += size + 12
    return False


def _orientation(image: Image.Image) -> int:
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except (SyntaxError, ValueError, TypeError, struct.error):  # damaged EXIF does not spoil the pixels
        return 1


def _resolution(image: Image.Image) -> tuple[float, float] | None:
    """Without a unit, the figures still give the pixels' shape."""
    if image.format == "JPEG" and image.info.get("jfif_unit") == 0 and len(set(image.info["jfif_density"])) == 2:
        return _valid(*image.info["jfif_density"])
    if image.format in ("JPEG", "MPO") and image.info.get("jfif_unit") not in (1, 2):
        return _exif_resolution(image)
    tag = image.info.get("dpi") or image.info.get("resolution") or image.info.get("aspect")
    return _valid(*tag) if tag else None


def _exif_resolution(image: Image.Image) -> tuple[float, float] | None:
    """Pillow gives the figure across for both ways, and 72 where there is none."""
    try:
        exif = image.getexif()
        inch = 2.54 if exif.get(ExifTags.Base.ResolutionUnit) == 3 else 1
        across = exif[ExifTags.Base.XResolution]
        return _valid(across * inch, exif.get(ExifTags.Base.YResolution, across) * inch)
    except (KeyError, SyntaxError, ValueError, TypeError, ZeroDivisionError, struct.error):
        return None


def _valid(across: float, down: float) -> tuple[float, float] | None:
    """Rounded, since PNG and BMP store dots a metre and so cannot say 300."""
    pair = round(float(across), 1), round(float(down), 1)
    return pair if all(math.isfinite(value) and value > 0 for value in pair) else None


def _grey(image: Image.Image) -> Grey:
    if image.mode.startswith(("I", "F")):
        return _deep_grey(image)
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if image.has_transparency_data:
        layers = (image.convert("LA") if image.mode == "La" else image).convert("RGBA")
        image = Image.new("L", layers.size, 255)
        image.paste(layers.convert("L"), mask=layers.getchannel("A"))
    if image.mode == "1":
        return np.frombuffer(image.tobytes("raw", "L"), np.uint8).reshape(image.height, image.width)
    return np.asarray(image if image.mode == "L" else image.convert("L"))


def _deep_grey(image: Image.Image) -> Grey:
    """Pillow's own conversion clips at 255, takes 32 bits as signed, and leaves min-is-white as a negative."""
    levels = np.asarray(image)
    tags = image.tag_v2 if isinstance(image, TiffImagePlugin.TiffImageFile) else None
    if tags is not None and levels.dtype == np.int32 and tags.get(_SAMPLE_FORMAT, (1,))[0] == 1:
        levels = levels.view(np.uint32)
    grey = _eight_bits(levels)
    if tags is not None and tags.get(_PHOTOMETRIC) == 0:
        return 255 - grey
    return (
        np.where(levels == clear, np.uint8(255), grey)
        if (clear := image.info.get("transparency")) is not None
        else grey
    )


def _eight_bits(levels: Array) -> Grey:
    """Scaled by the bits that are in use: scanners put 10, 12 or 14 of them into 16."""
    if levels.dtype == np.uint8:
        return levels
    if levels.dtype.kind == "f":
        levels = np.nan_to_num(levels, posinf=0, neginf=0)
    top = float(levels.max())
    white = 1 if top < 1.5 else 2 ** max(8, int(top).bit_length()) - 1
    scaled = levels.astype(np.float32)
    scaled *= 255 / white
    return np.rint(scaled, out=scaled).clip(0, 255, out=scaled).astype(np.uint8)
