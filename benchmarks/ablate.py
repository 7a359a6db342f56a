"""Accuracy on a set made by the form benchmark, for the product and for each stage's ablations.

    python -m benchmarks.ablate BENCH SET [STAGE ...]

BENCH is the benchmark's folder and SET one that its `make.py` wrote. Each variant of a stage gets the product's own
input, and is scored on that stage's measures alone.
"""

import argparse
import importlib
import json
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from formmill.models.options import Options
from formmill.models.stages import stage_names
from formmill.workers import graph
from formmill.workers.decode import decode_page

# For each stage: the function of the graph that its variants stand in for, and the benchmark's measures of it.
STAGES = {
    "preprocess": ("prepare", ("cells", "classes")),
    "lines": ("remove_rules", ("strokes",)),
    "corners": ("find_layout", ("cells", "corners")),
    "fields": ("group_ink", ("fields",)),
    "classes": ("classify", ("classes",)),
    "read": ("read_page", ("text",)),
    "regions": ("find_regions", ("regions",)),
}


def variants(stage: str) -> dict[str, Callable[..., Any]]:
    ablations = importlib.import_module(f"benchmarks.ablations.{stage}").VARIANTS
    return {"formmill": getattr(graph, STAGES[stage][0]), **ablations}


def judge_page(truth: Path, bench: Path, stages: list[str]) -> list[tuple[str, str, str, bool]]:
    sys.path.append(str(bench))
    measures = importlib.import_module("measures")
    scan = decode_page(truth.parents[1] / "scans" / json.loads(truth.read_text())["scan"], 1)
    options = Options(read=bool({"read", "regions"} & set(stages)), images=True)
    values = graph.run_stages(scan, options)[0]
    verdicts = []
    for stage in stages:
        for name, outcome in _outcomes(stage, values):
            with TemporaryDirectory() as folder:
                page = measures.Page(truth, _result(outcome, Path(folder)), Path(folder))
                for measure in STAGES[stage][1]:
                    found = getattr(measures, measure)(page)
                    verdicts += [(stage, name, key.split("/")[0], bool(right)) for key, right, _ in found]
    return verdicts


def _outcomes(stage: str, values: graph.Values) -> Iterator[tuple[str, graph.Outcome]]:
    names = stage_names(values["options"].read)
    for name, function in variants(stage).items():
        own = dict(values)
        if name != "formmill":
            with patch.object(graph, STAGES[stage][0], function):
                for later in names[names.index(stage) :]:
                    own |= graph.STAGES[later].run(own)
        yield name, own["outcome"]


def _result(outcome: graph.Outcome, folder: Path) -> dict[str, Any]:
    for name in ("clean.png", "fields.png"):
        (folder / name).write_bytes(outcome.pictures[name])
    images = {"clean": "clean.png", "fields": "fields.png", "to_source": outcome.to_source.tolist()}
    return outcome.result.model_dump(mode="json") | {"images": images}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("bench", type=Path)
    parser.add_argument("set", type=Path)
    parser.add_argument("stages", nargs="*", default=["preprocess", "lines", "corners", "fields", "classes"])
    arguments = parser.parse_args()
    tally: dict[tuple[str, str, str], list[bool]] = defaultdict(list)
    work = partial(judge_page, bench=arguments.bench, stages=arguments.stages)
    with ProcessPoolExecutor() as pool:
        for verdicts in pool.map(work, sorted((arguments.set / "truth").glob("*.json"))):
            for stage, variant, measure, right in verdicts:
                tally[stage, measure, variant].append(right)
    for (stage, measure, variant), rights in sorted(tally.items(), key=lambda item: item[0][:2]):
        print(f"{stage:8} {measure:20} {variant:40} {100 * sum(rights) / len(rights):6.2f}% of {len(rights)}")


if __name__ == "__main__":
    main()
