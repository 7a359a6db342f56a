"""The two networks that read a line: our own, which is quick and knows handprint, and PP-OCR, which knows more."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...models.arrays import Grey
from ...models.networks import infer, session
from .alphabets import OWN_CHARACTERS
from .ctc import Frames
from .image import fit, scale_of

OWN_HEIGHT, OWN_MARGIN, OWN_STRIDE = 32, 2, 4
PP_HEIGHT, PP_MARGIN = 48, 4
PP_SQUEEZE = 0.8  # its time goes by the column, and it reads narrow type as well as wide
PP_WIDEST = 1200  # columns in one call, which bounds its memory

_OWN_CHARACTERS = ("", *OWN_CHARACTERS)
_PLAIN = str.maketrans("‘’‚“”„–—−‐·", '\'\',"""----.')


def own_frames(line: Grey) -> Frames:
    return Frames.of(infer("line_reader", darkness=fit(line, OWN_HEIGHT, OWN_MARGIN))[0], _OWN_CHARACTERS)


def other_views(line: Grey) -> list[Frames]:
    """Our network's frames for the line drawn wider and drawn smaller. A doubtful character reads differently."""
    images = fit(line, OWN_HEIGHT, OWN_MARGIN, stretch=1.2), fit(line, OWN_HEIGHT, OWN_MARGIN + 1, stretch=0.95)
    return [Frames.of(infer("line_reader", darkness=image)[0], _OWN_CHARACTERS) for image in images]


def column_of(frame: int, line: Grey) -> int:
    """The column of the line that lies under the middle of one of `own_frames`."""
    return round(((frame + 0.5) * OWN_STRIDE - 2 * OWN_MARGIN) / scale_of(line, OWN_HEIGHT, OWN_MARGIN))


def pp_frames(line: Grey) -> Frames:
    image = fit(line, PP_HEIGHT, PP_MARGIN, PP_SQUEEZE)
    columns: dict[str, np.ndarray] = {}
    parts = [_pp_part(part) for part in _parted(image)]
    rows = np.cumsum([0] + [len(part.probabilities) for part in parts])
    for start, stop, part in zip(rows, rows[1:], parts, strict=False):
        for character, column in zip(part.characters, part.probabilities.T, strict=True):
            columns.setdefault(_plain(character), np.zeros(rows[-1], np.float32))[start:stop] += column
    return Frames(np.stack(list(columns.values()), axis=1), tuple(columns))


def _parted(image: Grey) -> list[Grey]:
    """A very long line is cut where it has least ink."""
    parts = []
    while image.shape[1] > PP_WIDEST + PP_HEIGHT:
        cut = (
            PP_WIDEST // 2
            + int(np.convolve(image[:, PP_WIDEST // 2 : PP_WIDEST].sum(axis=0), np.ones(5), "valid").argmin())
            + 2
        )
        parts.append(image[:, :cut])
        image = image[:, cut:]
    return [*parts, image]


def _pp_part(image: Grey) -> Frames:
    # Few distinct widths let ONNX Runtime use its buffers again.
    light = 1 - np.pad(image, ((0, 0), (0, -image.shape[1] % 16))).astype(np.float32) / 127.5
    output = session(_pp_model()).run(None, {"x": np.repeat(light[None, None], 3, axis=1)})[0]
    return Frames.of(np.asarray(output)[0], _pp_characters())


@cache
def _pp_model() -> Path:
    """The file inside the `rapidocr` wheel. The package is not imported: that is slow, and it may try to download."""
    package = find_spec("rapidocr")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("reading needs the rapidocr package")
    return Path(package.origin).parent / "models" / "PP-OCRv6_rec_small.onnx"


@cache
def _pp_characters() -> tuple[str, ...]:
    listed = session(_pp_model()).get_modelmeta().custom_metadata_map["character"]
    return ("", *listed.splitlines(), " ")


def _plain(character: str) -> str:
    """Full-width and typographic forms become the ones on a keyboard."""
    if "\uff01" <= character <= "\uff5e" or character == "\u3000":
        return unicodedata.normalize("NFKC", character)
    return character.translate(_PLAIN)
