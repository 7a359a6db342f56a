"""What the tests need beyond Python packages. Without it they skip, unless REQUIRE_PROGRAMS is set, as in CI."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from formmill.models.errors import CannotStart


def lacking(reason):
    __tracebackhide__ = True
    (pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip)(reason)


def require(find):
    __tracebackhide__ = True
    try:
        return find()
    except CannotStart as error:
        lacking(str(error))


@contextmanager
def reachable_folder(within=None):
    """For a PostgreSQL that root starts as `nobody`. Only their owner may enter pytest's own folders."""
    with tempfile.TemporaryDirectory(prefix="formmill-test-", dir=within) as made:
        Path(made).chmod(0o711)
        yield Path(made)
