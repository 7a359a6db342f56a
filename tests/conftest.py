from formmill.orchestrator.settings import use_one_thread

use_one_thread()

pytest_plugins = ["support.servers"]
