"""Writes the report: one small page that lists the batch, and two files for each page that load when it is opened.

A page opened from disk may not fetch, so each page's data is a script that hands itself over.
"""

import base64
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Template

from ...models.result import PageResult
from ...models.review import DOUBTFUL_BELOW, is_doubtful

if TYPE_CHECKING:
    from ...workers.assemble import Outcome

ASSETS = Path(__file__).parent / "assets"
STYLES = ("base.css", "viewer.css")
SCRIPTS = ("dom.js", "ink.js", "sheet.js", "layers.js", "viewer.js", "details.js", "browser.js")
PAGES_FOLDER = "report"


def write_report(pages: Iterable["Outcome"], folder: Path) -> Path:
    """Write `report.html` and the folder beside it in one pass, holding one page at a time. Returns the former."""
    (folder / PAGES_FOLDER).mkdir(parents=True, exist_ok=True)
    text = Template(_read("report.html")).generate(
        styles=_read(*STYLES),
        scripts=_read(*SCRIPTS, "report.js"),
        doubt=DOUBTFUL_BELOW,
        rows=_write_pages(pages, folder / PAGES_FOLDER),
    )
    unfinished = folder / "report.html.part"
    with unfinished.open("w", encoding="utf-8") as file:
        file.writelines(text)
    return unfinished.replace(folder / "report.html")


def _read(*assets: str) -> str:
    return "\n".join((ASSETS / name).read_text("utf-8") for name in assets)


def _write_pages(pages: Iterable["Outcome"], folder: Path) -> Iterator[str]:
    """Yields each page's line in the list, and at the end removes what an earlier, longer report left."""
    count = 0
    for count, page in enumerate(pages, 1):
        if scan := page.pictures.get("scan.jpg"):
            (folder / f"{count}.jpg").write_bytes(scan)
        else:
            (folder / f"{count}.jpg").unlink(missing_ok=True)
        ink = base64.b64encode(page.pictures.get("ink.bin", b"")).decode()
        result, to_source = page.result.model_dump_json(), json.dumps(page.to_source.tolist())
        (folder / f"{count}.js").write_text(f'pageLoaded({count}, {result}, {to_source}, "{ink}");\n', "utf-8")
        yield json.dumps(_summary(page.result), separators=(",", ":")).replace("<", "\\u003c")
    while (stale := folder / f"{(count := count + 1)}.js").exists():
        stale.with_suffix(".jpg").unlink(missing_ok=True)
        stale.unlink()


def _summary(result: PageResult) -> dict[str, Any]:
    """What the list shows of a page, without the keys that say nothing."""
    summary = result.model_dump(include={"source", "page", "status", "error", "blank", "separator"}) | {
        "doubtful": sum(map(is_doubtful, result.fields)),
        "order": result.order and result.order.status,
    }
    return {key: value for key, value in summary.items() if value}
