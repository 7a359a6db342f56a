"""`formmill learn`: a seller's profile from one sample."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ...models.errors import CannotStart, UnreadableScan


def learn(
    sample: Annotated[Path, typer.Argument(metavar="SAMPLE", help="A scan or a PDF of the form, at best a blank one.")],
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="What results call this form.")],
    profiles: Annotated[Path, typer.Option(metavar="DIR", help="The folder of profiles. It is made if need be.")],
    regions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="JSON, {kind: [left, top, right, bottom]} in fractions of the page, or a table. Default: proposed.",
        ),
    ] = None,
    fields: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="JSON, CSV or XLSX: each field's name, type and box. Default: proposed."),
    ] = None,
    page: Annotated[int, typer.Option(metavar="N", min=1, help="Which page of the file.")] = 1,
    filled: Annotated[
        bool | None, typer.Option("--filled/--blank", help="Whether the sample was filled in. Default: found out.")
    ] = None,
    words: Annotated[
        Path | None, typer.Option(metavar="FILE", help="More printed words that mark an order's regions.")
    ] = None,
) -> None:
    """Make a seller's profile from one page. A picture is drawn to check it by."""
    from ...models.options import Options
    from ...workers.decode import count_pages, decode_page

    if not re.search(r"\w", name):
        raise CannotStart("--name needs a letter or a digit")
    try:
        if page > (count := count_pages(sample)):
            raise CannotStart(f"{sample}: has no page {page}, only {count}")
        scan = decode_page(sample, page)
    except UnreadableScan as error:
        raise CannotStart(f"{sample}: {error}") from None

    # Only now, so that a bad sample is refused without the wait for the stages.
    from ...workers.profiles.matching import LEAST_ANCHORS
    from ..learning import learn_profile
    from ..profiles import load_words, profile_path, save_profile
    from ..typed_boxes import as_name, load_fields, load_regions

    given_regions = load_regions(regions) if regions else None
    given_fields = load_fields(fields) if fields else None
    options = Options(words=load_words(words) if words else ())
    lesson = learn_profile(scan, as_name(name), given_regions, given_fields, filled, options)
    profile = lesson.profile
    if len(profile.anchors) < LEAST_ANCHORS:
        raise CannotStart(f"{sample}: has too little print to be known again by; is it the right page?")
    try:
        profiles.mkdir(parents=True, exist_ok=True)
        path = profile_path(profiles, profile.name)
        save_profile(profile, path)
        (picture := path.with_suffix(".check.png")).write_bytes(lesson.picture)
    except OSError as error:
        raise CannotStart(f"{profiles}: cannot be written: {error.strerror}") from None

    typer.echo(f"Learnt {profile.name} from a {'filled' if lesson.filled else 'blank'} sample: {path}")
    typer.echo(f"Regions ({'given' if regions else 'proposed'}): {', '.join(profile.regions) or 'none'}")
    typer.echo(f"Fields ({'given' if fields else 'proposed'}): {len(profile.fields)}")
    typer.echo(f"Check {picture}, and edit the profile where it is wrong.")
