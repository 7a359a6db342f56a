"""`run` and `demo`: the main job on one machine."""

import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from ..settings import STAGE_SECONDS, importing
from .flags import Inputs, Out, PageFlags, StageSeconds
from .terminal import counted, describe_failures, printable, progress_bar, say

Workers = Annotated[int | None, typer.Option(metavar="N", min=1, help="Processes to use.  [default: all cores]")]


def run(
    inputs: Inputs,
    out: Out,
    *,
    flags: PageFlags,
    workers: Workers = None,
    stage_seconds: StageSeconds = STAGE_SECONDS,
) -> None:
    """Turn scans into data on this machine. Run again, it does only what is missing."""
    start = time.monotonic()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with importing():
            from ..intake import find_inputs
            from ..local import run_files
            from ..pool import count_cores

        options = flags.load_options()
        found = find_inputs(inputs)
        with progress_bar() as progress:
            summary = run_files(found.files, out, options, workers or count_cores(), stage_seconds, progress)
    except KeyboardInterrupt:
        say("Stopped. Finished pages are kept: the same command does the rest.")
        raise typer.Exit(130) from None
    batch = summary.batch
    for line in describe_failures(batch, summary.failures):
        say(line)
    kept = f" ({summary.kept:,} by an earlier run)" if summary.kept else ""
    skipped = f" Skipped {counted(found.skipped, 'file')} that did not look like a scan." if found.skipped else ""
    took = f"in {time.monotonic() - start:.1f} s"
    print(f"{counted(batch.pages, 'page')}: {batch.done:,} done{kept}, {batch.failed:,} failed, {took}.{skipped}")
    print(printable(f"Open {out / 'report.html'}. The data is in results.jsonl and fields.csv beside it."))
    raise typer.Exit(1 if batch.failed else 0)


def demo(out: Out = Path("demo"), workers: Workers = None) -> None:
    """Draw a few filled, scanned sample forms and run them."""
    from ..output import writing
    from ..samples import write_samples

    with writing(out):
        samples = write_samples(out / "scans")
    say(f"Drew {counted(len(samples), 'sample form')} in {out / 'scans'}.")
    run(samples, out, flags=PageFlags(images=True), workers=workers)
