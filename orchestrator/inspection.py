"""Writes out what each stage made of one page, as pictures and JSON that a person can open."""

import json
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from pydantic_core import to_jsonable_python
from sqlalchemy import Engine

from ..models.arrays import Array
from ..models.ink import Ink
from ..storage.artifacts import get_artifacts, get_pictures
from ..storage.pages import PageRow
from ..storage.progress import StageRow, list_stages
from ..storage.results import load_result
from ..storage.values import unpack
from ..workers.graph import STAGES
from .output import writing


def write_inspection(database: Engine, page: PageRow, folder: Path) -> list[StageRow]:
    """A run keeps no intermediates, so its pages give only their timings, pictures and result."""
    stages = list_stages(database, page.id)
    pictures = get_pictures(database, page.id)
    with writing(folder):
        _write_json(folder / "stages.json", {"page": asdict(page), "stages": [asdict(stage) for stage in stages]})
        for number, (stage, declared) in enumerate(STAGES.items(), 1):
            for name, data in get_artifacts(database, page.id, set(declared.gives) - pictures.keys()).items():
                stem = f"{number}-{stage}.{name}"
                _write_json(folder / f"{stem}.json", _spell(unpack(data), folder, stem))
        for name, data in pictures.items():
            (folder / name).write_bytes(data)
        if stored := load_result(database, page.id):
            _write_json(folder / "result.json", stored.result)
    return stages


def _spell(value: Any, folder: Path, stem: str) -> Any:
    """A value as JSON, in which each image is the name of its file."""
    if isinstance(value, Ink):
        return {"picture": _write_png(~value.mask(), folder, stem), "boxes": value.boxes.tolist()}
    if isinstance(value, np.ndarray):
        image = value.ndim == 2 and value.dtype in (np.uint8, np.bool_) and value.size
        return _write_png(value, folder, stem) if image else value.tolist()
    if is_dataclass(value):
        return {part.name: _spell(getattr(value, part.name), folder, f"{stem}.{part.name}") for part in fields(value)}
    return value


def _write_png(image: Array, folder: Path, stem: str) -> str:
    grey = image.astype(np.uint8) * 255 if image.dtype == np.bool_ else image
    (folder / f"{stem}.png").write_bytes(cv2.imencode(".png", grey)[1].tobytes())
    return f"{stem}.png"


def _write_json(path: Path, value: Any) -> None:
    plain = to_jsonable_python(value, fallback=lambda odd: odd.tolist() if hasattr(odd, "tolist") else repr(odd))
    path.write_text(json.dumps(plain, indent=1, ensure_ascii=False), "utf-8")
