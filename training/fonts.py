"""Openly licensed type faces to draw training data with.

They are `@fontsource` packages, fetched with npm on first use into a cache outside the repository.
`python -m training.fonts` fetches them all and lists them.
"""

import json
import os
import subprocess
import tarfile
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from PIL import ImageFont

CACHE = Path(os.environ.get("FORMMILL_TRAINING_CACHE", Path.home() / ".cache" / "formmill-training"))
VERSION = "5.3.0"
OPEN_LICENCES = ("OFL-1.1", "Apache-2.0", "MIT", "UFL-1.0")

Kind = Literal["print", "hand", "cursive", "hangul", "hangul_hand", "han", "han_hand", "other_script"]

# A name after a colon is the subset to take, where it is not the one usual for the kind.
FAMILIES: dict[Kind, str] = {
    "print": """
        arimo tinos cousine carlito caladea gelasio courier-prime roboto roboto-condensed roboto-mono roboto-slab
        open-sans lato source-sans-3 source-serif-4 libre-franklin libre-baskerville pt-sans pt-sans-narrow pt-serif
        archivo-narrow inter montserrat jost questrial oswald eb-garamond old-standard-tt stix-two-text crimson-text
        ibm-plex-mono inconsolata special-elite comic-neue noto-sans noto-serif cabin didact-gothic besley
        share-tech-mono
    """,
    "hand": """
        annie-use-your-telescope architects-daughter caveat caveat-brush chilanka covered-by-your-grace
        delicious-handrawn delius gaegu gloria-hallelujah gochi-hand handlee indie-flower itim kalam mansalva neucha
        patrick-hand permanent-marker playpen-sans poor-story reenie-beanie rock-salt schoolbell shadows-into-light
        shantell-sans short-stack sriracha sue-ellen-francisco swanky-and-moo-moo the-girl-next-door yomogi
        yusei-magic zen-kurenaido long-cang liu-jian-mao-cao zhi-mang-xing twinkle-star farsan
    """,
    "cursive": """
        bad-script cedarville-cursive homemade-apple marck-script dancing-script sacramento oooh-baby ms-madi
        damion satisfy vibur licorice whisper mr-de-haviland
    """,
    "hangul": "gothic-a1 gowun-batang ibm-plex-sans-kr",
    "hangul_hand": "gaegu poor-story",
    "han": "zcool-xiaowei zen-kaku-gothic-new:japanese zen-old-mincho:japanese",
    "han_hand": "long-cang zhi-mang-xing liu-jian-mao-cao yomogi:japanese zen-kurenaido:japanese",
    "other_script": """
        noto-naskh-arabic:arabic aref-ruqaa:arabic noto-sans-hebrew:hebrew noto-sans-thai:thai itim:thai
        noto-sans-devanagari:devanagari kalam:devanagari noto-sans-tamil:tamil noto-sans-bengali:bengali
        noto-sans-georgian:georgian noto-sans-armenian:armenian arimo:cyrillic tinos:cyrillic caveat:cyrillic
        neucha:cyrillic bad-script:cyrillic arimo:greek mansalva:greek
    """,
}
# No network is trained on these, so that confidence can be fitted and accuracy measured on unseen shapes.
HELD_OUT = frozenset(
    {"cabin", "pt-serif", "inconsolata", "handlee", "schoolbell", "covered-by-your-grace", "gochi-hand", "marck-script"}
)
_SUBSETS = {"hangul": "korean", "hangul_hand": "korean", "han": "chinese-simplified", "han_hand": "chinese-simplified"}
_STYLES = ("400-normal", "700-normal", "400-italic", "700-italic")


@dataclass(frozen=True)
class Face:
    family: str
    subset: str  # the script that the file covers; "latin" is Western European, with the euro sign
    bold: bool
    italic: bool
    path: Path

    def font(self, size: int) -> ImageFont.FreeTypeFont:
        return _font(self.path, size)

    def has(self, character: str) -> bool:
        """False where the face would draw nothing, or its mark for a missing glyph."""
        return character == " " or _has(self.path, character)


@cache
def faces(kind: Kind, held_out: bool = False) -> tuple[Face, ...]:
    """The faces to train on, or with `held_out` those kept for measuring. Only print comes in bold and italic."""
    found = []
    for entry in FAMILIES[kind].split():
        family, _, subset = entry.partition(":")
        if (family in HELD_OUT) != held_out:
            continue
        subset = subset or _SUBSETS.get(kind, "latin")
        paths = [_folder(family) / f"{family}-{subset}-{style}.woff" for style in _STYLES]
        styles = [Face(family, subset, "700" in p.name, "italic" in p.name, p) for p in paths if p.exists()]
        if not styles:
            raise FileNotFoundError(f"@fontsource/{family} has no subset {subset!r}")
        found += styles if kind == "print" else styles[:1]
    return tuple(found)


@cache
def _font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size)


@cache
def _has(path: Path, character: str) -> bool:
    drawn, missing = (bytes(_font(path, 24).getmask(text)) for text in (character, "\U0010fffd"))
    return any(drawn) and drawn != missing


def _folder(family: str) -> Path:
    folder = CACHE / "fonts" / family
    if not folder.exists():
        _fetch([family])
    return folder


def _fetch(families: list[str]) -> None:
    (CACHE / "fonts").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as work:
        packages = [f"@fontsource/{family}@{VERSION}" for family in families]
        subprocess.run(["npm", "pack", "--silent", *packages], cwd=work, check=True, stdout=subprocess.DEVNULL)
        for family in families:
            unpacked = Path(work) / family
            _unpack(Path(work) / f"fontsource-{family}-{VERSION}.tgz", unpacked)
            licence = json.loads((unpacked / "package.json").read_text(encoding="utf-8"))["license"]
            if licence not in OPEN_LICENCES:
                raise ValueError(f"@fontsource/{family} is licensed under {licence}")
            unpacked.rename(CACHE / "fonts" / family)


def _unpack(archive: Path, folder: Path) -> None:
    folder.mkdir()
    wanted = ("package.json", "LICENSE", *(f"-{style}.woff" for style in _STYLES))
    with tarfile.open(archive) as package:
        for member in package:
            if member.name.endswith(wanted) and (content := package.extractfile(member)):
                (folder / Path(member.name).name).write_bytes(content.read())


def main() -> None:
    families = {entry.partition(":")[0] for names in FAMILIES.values() for entry in names.split()}
    if missing := sorted(family for family in families if not (CACHE / "fonts" / family).exists()):
        _fetch(missing)
    for kind in FAMILIES:
        print(f"{kind}: {len(faces(kind))} faces to train on, {len(faces(kind, held_out=True))} held out")


if __name__ == "__main__":
    main()
