"""Runs formmill, and kills it with SIGKILL on a given call: `doomed.py MODULE FUNCTION CALL COMMAND...`."""

import os
import signal
import sys
from importlib import import_module
from itertools import count

from formmill.orchestrator.cli import main


def doom(module, name, fatal_call):
    function, calls = getattr(module, name), count(1)

    def doomed(*arguments, **how):
        if next(calls) == fatal_call:
            os.kill(os.getpid(), signal.SIGKILL)
        return function(*arguments, **how)

    setattr(module, name, doomed)


if __name__ == "__main__":
    doom(import_module(sys.argv.pop(1)), sys.argv.pop(1), int(sys.argv.pop(1)))
    main()
