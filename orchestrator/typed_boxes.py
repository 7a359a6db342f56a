"""Regions and fields as people type them, in a profile or in a file of their own."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, cast, get_args

from ..models.errors import CannotStart
from ..models.profile import FieldType, NamedField, Place
from ..models.region import REGION_KINDS, RegionKind
from .typed_files import read_json, read_tables, read_text

SIDES = ("left", "top", "right", "bottom")
OVERHANG = 0.02  # of the page; a box may reach this far past its edge
JSON_START = re.compile(r"(?m)^\s*[{\[]")
COMMA_BOX = re.compile(r"\[\s*" + r"(?:\s*;\s*|,\s+)".join([r"(-?\d(?:[.,]\d+)?)"] * 4) + r"\s*\]")


def load_regions(path: Path) -> dict[RegionKind, Place]:
    """JSON, `{kind: [left, top, right, bottom]}`, or a table with those five columns."""
    if _is_json(path):
        return as_regions(read_typed_json(path), path)
    rows = _rows(path, "kind")
    if not all(row["kind"] for row in rows):
        raise CannotStart(f"{path}: a row has no kind")
    if len({_key(row["kind"]) for row in rows}) < len(rows):
        raise CannotStart(f"{path}: a kind of region has two rows; keep one")
    return as_regions({row["kind"]: [row[side] for side in SIDES] for row in rows}, path)


def load_fields(path: Path) -> tuple[NamedField, ...]:
    """JSON as in a profile, or a table with the columns name, type, pattern, left, top, right and bottom."""
    if _is_json(path):
        return as_fields(read_typed_json(path), path)
    rows = _rows(path, "name")
    return as_fields(
        [
            {key: row.get(key) for key in ("name", "type", "pattern")} | {"box": [row[side] for side in SIDES]}
            for row in rows
        ],
        path,
    )


def read_typed_json(path: Path) -> Any:
    """JSON that may stand under a title, and whose boxes may have decimal commas and semicolons."""
    text = read_text(path)
    start = JSON_START.search(text)
    plain = text[start.start() :] if start else text
    if re.search(r"\[\s*\d(,\d|[\d.]*\s*;)|, \d,\d", plain):
        plain = COMMA_BOX.sub(lambda box: str([float(side.replace(",", ".")) for side in box.groups()]), plain)
    if plain.strip() != text.strip():
        with suppress(ValueError, RecursionError):
            return json.loads(plain)
    return read_json(path)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() not in (".xlsx", ".xls") and bool(JSON_START.search(read_text(path)))


def _rows(path: Path, first: str) -> list[dict[str, Any]]:
    tables = read_tables(path, lambda header: {first, *SIDES} <= set(map(_key, header)))
    if tables and not any(table.rows for table in tables):
        raise CannotStart(f"{path}: has no rows under its header")
    if not tables:
        raise CannotStart(f"{path}: neither JSON nor a table with the columns {', '.join([first, *SIDES])}")
    return [dict(zip(map(_key, table.header), row.entries, strict=False)) for table in tables for row in table.rows]


def _key(text: Any) -> str:
    return re.sub(r"[\s_-]+", "_", str(text).strip().lower())


def by_key(content: Any, path: Path, what: str) -> dict[str, Any]:
    if not isinstance(content, dict):
        raise CannotStart(f"{path}: {what} must be names with their values, between {{ and }}")
    keyed = {_key(key): value for key, value in content.items()}
    if len(keyed) < len(content):
        raise CannotStart(f"{path}: {what} has one name twice, in different spellings; keep one")
    return keyed


def as_name(value: Any) -> str:
    """Without control characters, which no file name, column heading or database takes."""
    return " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", str(value or "")).split())


def as_number(value: Any) -> Any:
    """A number that was typed as text, with either decimal mark, or as a percentage. Anything else is left as it is."""
    typed = re.fullmatch(r"(-?\d*[.,]?\d+(?:e-?\d+)?) ?(%?)", str(value).strip().lower())
    return round(float(typed[1].replace(",", ".")) / (100 if typed[2] else 1), 10) if typed else value


def _place(value: Any, path: Path, what: str) -> Place:
    if isinstance(value, dict):
        value = [by_key(value, path, what).get(side) for side in SIDES]
    sides = [as_number(side) for side in value] if isinstance(value, list) else []
    if len(sides) != 4 or not all(type(side) is float for side in sides):
        hint = "; a decimal comma needs quotation marks around its number" if len(sides) > 4 else ""
        raise CannotStart(f"{path}: {what} needs four numbers, [left, top, right, bottom]{hint}")
    left, top, right, bottom = sides
    if not all(-OVERHANG <= side <= 1 + OVERHANG for side in sides):
        raise CannotStart(f"{path}: {what} is {value}, but its sides must be fractions of the page, from 0 to 1")
    if left >= right or top >= bottom:
        raise CannotStart(f"{path}: {what} is {value}, but left must be less than right, and top less than bottom")
    return left, top, right, bottom


def as_regions(content: Any, path: Path) -> dict[RegionKind, Place]:
    boxes = by_key(content, path, "the regions")
    if unknown := boxes.keys() - set(REGION_KINDS):
        raise CannotStart(f'{path}: "{min(unknown)}" is no region; the regions are {", ".join(REGION_KINDS)}')
    return {kind: _place(boxes[kind], path, kind) for kind in REGION_KINDS if boxes.get(kind) is not None}


def as_fields(content: Any, path: Path) -> tuple[NamedField, ...]:
    if not isinstance(content, list):
        raise CannotStart(f"{path}: the fields must be a list, between [ and ]")
    fields = tuple(_each_field(content, path))
    names = [field.name.casefold() for field in fields]
    if twice := [field.name for field in fields if names.count(field.name.casefold()) > 1]:
        raise CannotStart(f'{path}: two fields are named "{twice[0]}"; each is a column, and needs a name of its own')
    return fields


def _each_field(content: list[Any], path: Path) -> Iterator[NamedField]:
    for number, entry in enumerate(content, 1):
        entry = by_key(entry, path, f"field {number}")
        if not (name := as_name(entry.get("name"))):
            raise CannotStart(f"{path}: field {number} has no name")
        if unknown := entry.keys() - {"name", "type", "pattern", "box"}:
            raise CannotStart(
                f'{path}: field "{name}" has "{min(unknown)}", but only name, type, pattern and box are known'
            )
        pattern = str(entry["pattern"]) if entry.get("pattern") else None
        kind = _key(entry.get("type") or ("pattern" if pattern else "text")).replace("_", "")
        if kind not in get_args(FieldType):
            raise CannotStart(
                f'{path}: field "{name}" has type "{kind}"; the types are {", ".join(get_args(FieldType))}'
            )
        if kind == "pattern" and not pattern:
            raise CannotStart(f'{path}: field "{name}" is of type pattern, but has no "pattern"')
        try:
            re.compile(pattern or "")
        except re.error as error:
            raise CannotStart(f'{path}: the pattern of field "{name}" is no regular expression: {error}') from None
        box = _place(entry.get("box"), path, f'the box of field "{name}"')
        yield NamedField(name=name, type=cast(FieldType, kind), pattern=pattern, box=box)
