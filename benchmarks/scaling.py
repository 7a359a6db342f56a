"""How `formmill run` grows: with a second core, and over thousands of pages.

    python benchmarks/scaling.py cores SCANS [--read]
    python benchmarks/scaling.py memory [--share 0.1]

The pages for `memory` are tiny, and nine in ten are blank, so that it ends in minutes.
"""

import argparse
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np
import psutil
from loads import FORMMILL, timed
from PIL import Image, ImageDraw

from formmill.orchestrator.intake import find_inputs

PAGES_IN_A_FILE = 3_000
FILES_IN_A_FOLDER = 10_000


def cores(scans: Path, read: bool, scratch: Path) -> None:
    flags = [] if read else ["--no-read"]
    first = find_inputs([scans]).files[0]
    timed("run", first, "--out", scratch / "compiling", *flags)
    start_up = timed("run", first, "--out", scratch / "first", *flags).wall
    costs = [timed("run", scans, "--out", scratch / str(count), "--workers", count, *flags) for count in (1, 2)]
    for count, cost in enumerate(costs, 1):
        print(f"--workers {count}: {cost.wall:.1f} s, {cost.cpu:.1f} s of CPU, start-up and report included")
    print(f"Two cores do {costs[0].wall / costs[1].wall:.2f} times the pages of one.")
    print(f"A run of one page takes {start_up:.1f} s, most of it start-up that a second core does not shorten.")
    print(f"--help answers in {min(timed('--help').wall for _ in range(5)):.2f} s.")


def memory(share: float, scratch: Path) -> None:
    print(f"{'peak resident MB':28}{'parent':>8}{'largest child':>15}{'report.html, kB':>17}")
    for kind, most in (("pages in a file", PAGES_IN_A_FILE), ("files in a folder", FILES_IN_A_FOLDER)):
        for count in (round(most * share / 100), round(most * share)):
            (scans := scratch / f"{count} {kind}").mkdir()
            if kind == "pages in a file":
                stack = [np.asarray(tiny_page(number).convert("L")) for number in range(count)]
                tags = [cv2.IMWRITE_TIFF_RESUNIT, 2, cv2.IMWRITE_TIFF_XDPI, 300, cv2.IMWRITE_TIFF_YDPI, 300]
                cv2.imwritemulti(str(scans / "stack.tif"), stack, tags)  # Pillow takes time by the square of the pages
            else:
                for number in range(count):
                    tiny_page(number).save(scans / f"{number}.png", dpi=(300, 300))
            parent, child = peaks("run", scans, "--out", out := scratch / f"{scans.name} out", "--no-read")
            print(
                f"{f'{count:,} {kind}':28}{parent:8.0f}{child:15.0f}{(out / 'report.html').stat().st_size / 1e3:17.0f}"
            )


def tiny_page(number: int) -> Image.Image:
    page = Image.new("1", (300, 160), 1)
    if number % 10 == 0:
        drawing = ImageDraw.Draw(page)
        drawing.rectangle((30, 30, 270, 130), outline=0, width=3)
        drawing.text((60, 55), str(number), fill=0, font_size=44)
    return page


def peaks(*arguments: object) -> tuple[float, float]:
    """Of the command's own process, and of its largest child."""
    command = psutil.Popen([*FORMMILL, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    parent = child = 0
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            parent = max(parent, command.memory_info().rss)
            child = max([child, *(process.memory_info().rss for process in command.children())])
        time.sleep(0.25)
    if command.returncode:
        raise SystemExit(f"the run ended with exit code {command.returncode}")
    return parent / 1e6, child / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    kinds = parser.add_subparsers(dest="kind", required=True)
    with_cores = kinds.add_parser("cores")
    with_cores.add_argument("scans", type=Path)
    with_cores.add_argument("--read", action="store_true", help="with the read stage")
    kinds.add_parser("memory").add_argument("--share", type=float, default=1, help="of the full number of pages")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="formmill-benchmark-") as scratch:
        if asked.kind == "cores":
            cores(asked.scans, asked.read, Path(scratch))
        else:
            memory(asked.share, Path(scratch))


if __name__ == "__main__":
    main()
