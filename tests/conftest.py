import signal

from formmill.orchestrator.settings import use_one_thread

use_one_thread()
# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest_plugins = ["support.servers"]
