"""What many profiles cost: the CPU time of `formmill run` on the same pages, with one profile and with 200.

    PYTHONPATH=tests python -m benchmarks.profiles [--profiles 200] [--pages 10] [--read]

The profiles are of made-up order forms that share their type and many of their words, which is the hard case.
"""

import argparse
import json
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from support.order_layouts import draw_order
from support.sellers import profile_of

from formmill.orchestrator.profiles import save_profile
from formmill.orchestrator.samples import scan


def run(scans: Path, profiles: Path, out: Path, read: bool) -> tuple[float, list[str | None]]:
    """CPU seconds, start-up included, and the profile that each page was matched to."""
    command = [sys.executable, "-m", "formmill.orchestrator.cli", "run", scans, "--out", out, "--profiles", profiles]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*command, "--workers", "1", *([] if read else ["--no-read"])], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    lines = (out / "results.jsonl").read_text(encoding="utf-8").splitlines()
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, [
        json.loads(line)["profile"] for line in lines
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--profiles", type=int, default=200)
    parser.add_argument("--pages", type=int, default=10)
    parser.add_argument("--read", action="store_true", help="reading hides what the profiles cost, so it is left out")
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        scans, one, many = folders = [Path(name) / part for part in ("scans", "one", "many")]
        for folder in folders:
            folder.mkdir()
        for seed in range(arguments.profiles):
            blank = draw_order(seed)
            profile = profile_of(blank.sheet, f"seller-{seed}", blank.cores)
            for folder in (many, one) if seed == 0 else (many,):
                save_profile(profile, folder / f"{profile.name}.json")
        sheet = draw_order(0, filled=True).sheet
        for page in range(arguments.pages):
            scan(sheet, skew=page % 5 * 0.4 - 0.8, seed=page).save(scans / f"{page}.png")

        run(scans / "0.png", one, Path(name) / "warm", arguments.read)  # compiles the kernels, if need be
        seconds = []
        for count, folder in ((1, one), (arguments.profiles, many)):
            spent, matched = run(scans, folder, Path(name) / f"out-{folder.name}", arguments.read)
            seconds.append(spent)
            right = matched.count("seller-0")
            print(f"{count:5} profiles: {spent:6.2f} CPU s, {right} of {len(matched)} pages matched rightly")
        print(f"ratio: {seconds[1] / seconds[0]:.2f}")


if __name__ == "__main__":
    main()
