"""Pictures as files in memory, also the kinds of TIFF that Pillow does not write."""

import io
import struct

import numpy as np
from PIL import Image

from formmill.workers.decode import MAX_PAGES, MAX_SIDE


def saved(pictures, kind="PNG", **options):
    """An array or a picture, or a list of them as pages."""
    pages = pictures if isinstance(pictures, list) else [pictures]
    first, *others = (page.copy() if isinstance(page, Image.Image) else Image.fromarray(page) for page in pages)
    first.save(
        buffer := io.BytesIO(), kind, **options, **({"save_all": True, "append_images": others} if others else {})
    )
    return buffer.getvalue()


def tiff(*pages):
    """Each page is its pixel data and its tags. A tag holds whole numbers, or a function of the data's offset."""
    body, link = bytearray(b"II*\0\0\0\0\0"), 4
    for data, tags in pages:
        start, entries = len(body), b""
        body += data + bytes(len(data) % 2)
        for tag, values in sorted(tags.items()):
            values = np.atleast_1d(values(start) if callable(values) else values)
            value = values.astype("<u4").tobytes()
            if len(value) > 4:
                body += value
                value = struct.pack("<I", len(body) - len(value))
            entries += struct.pack("<HHI4s", tag, 4, len(values), value)
        body[link : link + 4] = struct.pack("<I", len(body))
        body += struct.pack("<H", len(tags)) + entries + bytes(4)
        link = len(body) - 4
    return bytes(body)


def _grey_tags(grey):
    return {256: grey.shape[1], 257: grey.shape[0], 258: 8 * grey.itemsize, 259: 1, 262: 1, 277: 1, 282: 300, 283: 300}


def plain_page(grey, **changed):
    """Changed tags are named as `t256`."""
    tags = _grey_tags(grey) | {273: lambda start: start, 278: len(grey), 279: grey.nbytes}
    return grey.tobytes(), tags | {int(name[1:]): value for name, value in changed.items()}


def planar_page(grey):
    """Red, green and blue one after another."""
    places = {273: lambda start: start + grey.nbytes * np.arange(3), 278: len(grey), 279: [grey.nbytes] * 3}
    return grey.tobytes() * 3, _grey_tags(grey) | {258: [8 * grey.itemsize] * 3, 262: 2, 277: 3, 284: 2} | places


def tiled_page(grey, side=256):
    padded = np.pad(grey, [(0, -length % side) for length in grey.shape])
    tiles = padded.reshape(-1, side, padded.shape[1] // side, side).swapaxes(1, 2).reshape(-1, side * side)
    places = {324: lambda start: start + side * side * np.arange(len(tiles)), 325: [side * side] * len(tiles)}
    return tiles.tobytes(), _grey_tags(grey) | {322: side, 323: side} | places


def old_jpeg_page(grey):
    """Compression 6, as Kofax and Wang wrote it: a whole JPEG, with the strip starting inside it."""
    jpeg = saved(Image.fromarray(grey).convert("RGB"), "JPEG", quality=90)
    scan = jpeg.index(b"\xff\xda") + 14
    tags = {258: [8, 8, 8], 259: 6, 262: 6, 277: 3, 278: len(grey), 279: len(jpeg) - scan, 512: 1, 514: len(jpeg)}
    return jpeg, _grey_tags(grey) | tags | {273: lambda start: start + scan, 513: lambda start: start, 530: [2, 2]}


def past_limits():
    """Small files whose headers are past a limit, by name, each with words of its refusal."""
    dot = np.zeros((1, 1), np.uint8)
    return {
        "long.png": (saved(np.zeros((MAX_SIDE + 1, 1), np.uint8)), "the page is too large"),
        "thick.tif": (tiff(*[plain_page(dot)] * (MAX_PAGES + 1)), "the file has too many pages"),
        "wide.tif": (tiff(plain_page(dot, t256=MAX_SIDE + 1)), "the page is too large"),
        "wide.pdf": (saved(np.zeros((1, MAX_SIDE + 1), np.uint8), "PDF"), "the page is too large"),
    }
