"""Runs formmill's commands as a user does, in processes of their own."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

FORMMILL = (sys.executable, "-m", "formmill.orchestrator.cli")
FAULTY = (sys.executable, "-P", Path(__file__).with_name("faults.py"))  # then the folder of faults, then the command
PATIENCE_SECONDS = 240  # only a failing test waits this long, or one on a machine that is compiling the kernels
UNWANTED = ("FORMMILL_", "CELERY_", "PYTHONDONTWRITEBYTECODE")


def clean_environment(**settings):
    """No test may reach servers that its user has set up, and no command should compile formmill anew."""
    return {name: value for name, value in os.environ.items() if not name.startswith(UNWANTED)} | settings


def formmill(*arguments, expect=0, env=None, faults=None, **how):
    program = (*FAULTY, faults.folder) if faults else FORMMILL
    how = {"env": env or clean_environment(), "timeout": PATIENCE_SECONDS, "errors": "replace"} | how
    done = subprocess.run([*program, *map(str, arguments)], capture_output=True, **how)
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def read_results(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text("utf-8").splitlines()]
