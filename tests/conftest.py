import signal

import hypothesis
import pytest

from formmill.orchestrator.pool import count_cores
from formmill.orchestrator.settings import use_one_thread

use_one_thread()
# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
# No test is timed, or it would fail on a busy machine.
hypothesis.settings.register_profile("untimed", deadline=None, suppress_health_check=[hypothesis.HealthCheck.too_slow])
hypothesis.settings.load_profile("untimed")

pytest_plugins = ["support.servers"]


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """More than one to a core: the tests of the cluster and the hot folder spend much of their time waiting."""
    return count_cores() + 2


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.get_closest_marker("early"))
