"""What pictures and the report cost a page, and how soon a long report opens.

    python benchmarks/report_size.py SCANS [--pages 10000]

The cost is measured on the first scans of the folder. The long report repeats one page without its pictures' weight,
which opening it never touches, and needs Chromium on PATH.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from dataclasses import replace
from itertools import chain
from pathlib import Path

from playwright.sync_api import sync_playwright

from formmill.models.options import Options
from formmill.orchestrator.intake import find_inputs
from formmill.orchestrator.report import write_report
from formmill.workers.assemble import Outcome
from formmill.workers.decode import decode_page
from formmill.workers.graph import run_stages
from formmill.workers.pictures import draw_pictures, draw_preview

SCANS_MEASURED = 6
COPIES = 10  # of each in the report that is timed


def measure_cost(scans: Path, folder: Path) -> Outcome:
    outcomes, seconds = [], []
    files = find_inputs([scans]).files
    for file in files[:: max(1, len(files) // SCANS_MEASURED)][:SCANS_MEASURED]:
        values, _ = run_stages(decode_page(Path(file), 1), Options(read=False))
        start = time.process_time()
        draw_preview(values["scan"])
        draw_pictures(values["ruling"], values["grouping"], images=False)
        seconds.append(time.process_time() - start)
        outcomes.append(values["outcome"])
    start = time.process_time()
    write_report(outcomes * COPIES, folder)
    writing = (time.process_time() - start) / len(outcomes) / COPIES
    print(f"CPU a page: pictures {1000 * statistics.mean(seconds):.1f} ms, report {1000 * writing:.1f} ms")
    for name in outcomes[0].pictures:
        print(f"{name}: {statistics.mean(len(outcome.pictures[name]) for outcome in outcomes) / 1000:.0f} kB a page")
    return outcomes[0]


def measure_opening(first: Outcome, pages: int, folder: Path) -> None:
    bare = first.result.model_copy(update={"cells": (), "rules": (), "tables": ()})
    rest = (
        replace(first, result=bare.model_copy(update={"source": f"post/scan-{n}.tif"}), pictures={})
        for n in range(1, pages)
    )
    report = write_report(chain([first], rest), folder)
    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.goto(report.as_uri())
        shown = tab.wait_for_function("document.querySelector('.facts') && performance.now()").json_value()
    print(f"{pages:,} pages: report.html is {report.stat().st_size / 1000:.0f} kB, first page shown in {shown:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scans", type=Path)
    parser.add_argument("--pages", type=int, default=10_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        first = measure_cost(arguments.scans, Path(folder))
        for pages in (1, arguments.pages):
            measure_opening(first, pages, Path(folder))


if __name__ == "__main__":
    main()
