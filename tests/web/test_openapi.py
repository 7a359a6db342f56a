import subprocess
import sys

from support.commands import PATIENCE_SECONDS
from support.reviews import add_done, field, form, misread_order
from support.web import serving

from formmill.storage.database import open_database

KNOWN_IDS = """
[[operations]]
include-path-regex = "batch_id|page_id"
parameters = {{ "path.batch_id" = "{batch_id}", "path.page_id" = {page_id} }}

[[operations]]
include-path-regex = "images"
parameters = {{ "path.name" = "scan.jpg" }}
"""


def test_schemathesis_finds_no_fault(postgres_url, tmp_path):
    """With every check, on PostgreSQL, which is the stricter about text and numbers."""
    database = open_database(postgres_url)
    batch_id, (page_id, _) = add_done(database, misread_order(), form(field(1, "Name", "Ada")))
    (tmp_path / "schemathesis.toml").write_text(KNOWN_IDS.format(batch_id=batch_id, page_id=page_id))
    with serving(database, token="secret") as address:
        flags = ["--checks=all", "--max-examples=10", "--seed=1", "--suppress-health-check=all", "--no-color"]
        flags.append(f"--request-timeout={PATIENCE_SECONDS}")
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{address}/openapi.json", *flags]
        done = subprocess.run(
            [*command, "-H", "Authorization: Bearer secret"], cwd=tmp_path, capture_output=True, text=True
        )
    database.dispose()
    assert done.returncode == 0, done.stdout + done.stderr
    assert " passed" in done.stdout
