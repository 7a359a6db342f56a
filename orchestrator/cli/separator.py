"""`formmill separator`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from ...models.errors import CannotStart
from ...models.geometry import PAGE_DPI
from .terminal import say


def separator(
    out: Annotated[Path, Option(metavar="FILE", help="A PDF, PNG or TIFF file.")] = Path("separator.pdf"),
    paper: Annotated[Literal["a4", "letter"], Option(case_sensitive=False, help="The sheet's size.")] = "a4",
) -> None:
    """Write a separator sheet to print. Laid in a stack, it starts a new document."""
    from ..separator import draw_separator

    if out.suffix.lower() not in (".pdf", ".png", ".tif", ".tiff"):
        raise CannotStart(f"{out} must end in .pdf, .png or .tif.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        draw_separator(paper).save(out, dpi=(PAGE_DPI, PAGE_DPI))
    except OSError as error:
        raise CannotStart(f"Cannot write {out}: {str(error.strerror).lower()}. Choose another --out.") from error
    say(f"Wrote {out}. Print as many as you need.")
