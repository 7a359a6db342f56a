"""Profiles and word files on disk. People edit them, so whatever is wrong is said with its place."""

import json
import logging
import re
import tomllib
from itertools import count
from pathlib import Path
from typing import Any, cast

from pydantic import ValidationError

from ..models.errors import CannotStart
from ..models.profile import PROFILE_VERSION, SHAPE_COLUMNS, SHAPE_ROWS, Profile
from ..models.region import Words
from ..workers.words import own_words, parse_words
from .typed_boxes import as_fields, as_name, as_number, as_regions, by_key, read_typed_json
from .typed_files import read_text

PNG_END = b"IEND\xaeB`\x82"
SHAPE = re.compile(rf"[0-9a-fA-F]{{{SHAPE_ROWS * SHAPE_COLUMNS}}}")

log = logging.getLogger(__name__)


def load_profiles(folder: Path) -> tuple[Profile, ...]:
    """Every profile in a folder, by name."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".json" and path.name[0] != ".")
    except OSError as error:
        raise CannotStart(f"{folder}: cannot be read as a folder of profiles: {error.strerror}") from None
    found: dict[str, tuple[Path, Profile]] = {}
    for path in paths:
        if not (profile := load_profile(path)):
            log.warning("%s is no profile, and is left out", path)
        elif (other := found.setdefault(profile.name, (path, profile))[0]) != path:
            raise CannotStart(f'{path}: the name "{profile.name}" is also that of {other.name}; change one of them')
    if not found:
        raise CannotStart(f"{folder}: holds no profile; make one with `formmill learn`")
    return tuple(found[name][1] for name in sorted(found))


def load_profile(path: Path) -> Profile | None:
    """None for a JSON file that is something else."""
    content = read_typed_json(path)
    content = by_key(content, path, "the file") if isinstance(content, dict) else {}
    if "anchors" not in content:
        return None
    if str(content.get("version")).strip() not in (str(PROFILE_VERSION), f"{PROFILE_VERSION}.0"):
        raise CannotStart(
            f"{path}: profile version {content.get('version', 'missing')}, but this formmill reads version "
            f"{PROFILE_VERSION}; upgrade formmill, or learn the profile again"
        )
    if unknown := content.keys() - {
        "version",
        "name",
        "size",
        "regions",
        "fields",
        "print",
        "anchors",
        "rules",
        "lines",
    }:
        raise CannotStart(f'{path}: "{min(unknown)}" is no key of a profile; is it misspelt?')
    size = content.get("size")
    try:
        profile = Profile(
            name=as_name(content.get("name")) or as_name(path.stem),
            size=cast(Any, [as_number(side) for side in size] if isinstance(size, list) else size),
            regions=as_regions(content.get("regions") or {}, path),
            fields=as_fields(content.get("fields") or [], path),
            anchors=content["anchors"],
            rules=content.get("rules") or (),
            lines=content.get("lines") or (),
            print_image=_print_image(content.get("print"), path),
        )
    except ValidationError as error:
        first = error.errors()[0]
        raise CannotStart(f"{path}: {' > '.join(map(str, first['loc']))}: {first['msg'].lower()}") from None
    if not all(0 < side < 5000 for side in profile.size):
        raise CannotStart(f"{path}: size must be the sample's width and height in millimetres")
    if not all(SHAPE.fullmatch(shape) for _, shape in profile.anchors):
        raise CannotStart(f"{path}: an anchor's shape was changed; remove its line, or learn the profile again")
    return profile


def profile_path(folder: Path, name: str) -> Path:
    """The file for a name: a plain one inside the folder, and never that of another profile or of something else."""
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:60]
    paths = (folder / (f"{stem}-{number}.json" if number > 1 else f"{stem}.json") for number in count(1))
    return next(path for path in paths if not path.exists() or _name_in(path) in (name, None))


def _name_in(path: Path) -> str | None:
    """None for a damaged profile, which learning it again should replace."""
    try:
        return profile.name if (profile := load_profile(path)) else ""
    except CannotStart:
        return None


def save_profile(profile: Profile, path: Path) -> None:
    """What a person edits comes first, one region or field a line. An earlier file is kept beside it, as `.bak`."""
    picture = path.with_suffix(".print.png")
    parts = {
        "version": PROFILE_VERSION,
        "name": profile.name,
        "regions": profile.regions,
        "fields": [field.model_dump(exclude_none=True) for field in profile.fields],
        "print": picture.name if profile.print_image else None,
        "size": profile.size,
        "lines": list(profile.lines),
        "anchors": list(profile.anchors),
        "rules": list(profile.rules),
    }
    text = ",\n".join(f'  "{key}": {_a_line_each(value)}' for key, value in parts.items())
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(f"{{\n{text}\n}}\n", encoding="utf-8")
    for earlier in (path, picture):
        if earlier.exists():
            earlier.replace(earlier.with_name(f"{earlier.name}.bak"))
    if profile.print_image:
        picture.write_bytes(profile.print_image)
    draft.replace(path)


def load_words(path: Path) -> Words:
    """A user's own anchor words, in the form of `workers/words.toml`."""
    try:
        words = parse_words(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise CannotStart(f"{path}: not valid TOML: {error}") from None
    known = {meaning for meaning, _, _ in own_words()}
    if unknown := {meaning for meaning, _, _ in words} - known:
        raise CannotStart(f'{path}: "{min(unknown)}" is no meaning; the meanings are {", ".join(sorted(known))}')
    return words


def _a_line_each(value: Any) -> str:
    def dump(part: Any) -> str:
        return json.dumps(part, ensure_ascii=False)

    if isinstance(value, dict) and value:
        return "{\n" + ",\n".join(f"    {dump(key)}: {dump(part)}" for key, part in value.items()) + "\n  }"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(f"    {dump(part)}" for part in value) + "\n  ]"
    return dump(value)


def _print_image(name: Any, path: Path) -> bytes | None:
    """The picture must lie beside the profile. Without it the profile still does all but drop the print out."""
    if not name:
        return None
    picture = path.with_name(Path(str(name)).name or path.name)
    if not picture.is_file():
        picture = next((each for each in path.parent.iterdir() if each.name.lower() == picture.name.lower()), picture)
    try:
        content = picture.read_bytes()
    except OSError as error:
        log.warning("%s: %s, so the print of %s is not dropped out", picture, error.strerror, path.name)
        return None
    if not content.startswith(b"\x89PNG") or PNG_END not in content[-64:]:
        raise CannotStart(f'{picture}: not a whole PNG; learn the profile again, or set "print" to null in {path.name}')
    return content
