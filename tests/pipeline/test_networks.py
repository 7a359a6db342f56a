import subprocess
import sys

from support.commands import clean_environment

LOAD = "from formmill.models.networks import WEIGHTS, session; session(min(WEIGHTS.glob('*.onnx')))"


def test_onnx_runtime_keeps_no_telemetry(tmp_path):
    """Left to itself, it puts a device id and the events that it means to upload into the user's cache folder."""
    places = {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    environment = {name: value for name, value in clean_environment(**places).items() if not name.startswith("ORT_")}
    environment.pop("CI", None)  # which may silence it too
    subprocess.run([sys.executable, "-c", LOAD], env=environment, check=True)
    assert list(tmp_path.iterdir()) == []
