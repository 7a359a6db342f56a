"""The real command with faults put into its stages: `python faults.py FOLDER COMMAND...`.

A test sets faults through `Faults`, as files in the folder, so that it can change them while the command runs.
Pages are told apart by their width.
"""

import functools
import os
import resource
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

WIDTH_STEP_MM = 5
LEAST_WIDTH_MM = 60


class Faults:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)

    def set(self, kind, stage, page):
        """`kind` is "crash", "hang", "raise", "memory", or "hold", which stops the page once, until `release`."""
        (self.folder / f"{kind}-{stage}-{page}").touch()

    def clear(self):
        for fault in self.folder.glob("*-*-*"):
            fault.unlink()

    def holder(self):
        """The id of the process that is being held, if one is."""
        return next((int(held.suffix[1:]) for held in self.folder.glob("held.*")), None)

    def release(self):
        for held in self.folder.glob("held.*"):
            held.unlink()

    def trace(self):
        """Each stage that was begun, with its page, in order."""
        lines = (self.folder / "trace").read_text().splitlines() if (self.folder / "trace").exists() else []
        return [(stage, int(page)) for stage, page in map(str.split, lines)]

    def strike(self, stage, page):
        with (self.folder / "trace").open("a") as trace:
            trace.write(f"{stage} {page}\n")
        for fault in self.folder.glob(f"*-{stage}-{page}"):
            match fault.name.partition("-")[0]:
                case "crash":
                    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                    os.kill(os.getpid(), signal.SIGSEGV)
                case "hang":
                    time.sleep(3600)
                case "raise":
                    raise ZeroDivisionError("as the test asked")
                case "memory":
                    raise MemoryError
                case "hold":
                    held = fault.rename(self.folder / f"held.{os.getpid()}")
                    while held.exists():
                        time.sleep(0.02)


def page_of(values):
    """The inverse of `support.pages.small_form`'s choice of width."""
    if "scan" in values:
        pixels = values["scan"].grey.shape[1]
    else:
        pixels = values["page"].tone.shape[1] if "page" in values else values["ruling"].writing.shape[1]
    return round((pixels * 25.4 / 300 - LEAST_WIDTH_MM) / WIDTH_STEP_MM)


def main():
    from formmill.orchestrator import cli, settings

    settings.use_one_thread()
    from formmill.workers.graph import STAGES

    faults = Faults(sys.argv.pop(1))

    def faulty(name, step):
        @functools.wraps(step)
        def wrapped(**values):
            faults.strike(name, page_of(values))
            return step(**values)

        return wrapped

    for name, stage in STAGES.items():
        STAGES[name] = replace(stage, step=faulty(name, stage.step))
    cli.main()


if __name__ == "__main__":
    main()
