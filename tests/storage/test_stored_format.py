"""A run's database as the first release wrote it. Every later release must open it: never make it anew."""

import gzip
from pathlib import Path

from support.commands import read_results

from formmill.models.options import Options
from formmill.orchestrator.output import export_batch
from formmill.storage.batches import list_batches, load_options
from formmill.storage.database import FOLDER_DATABASE, open_folder

STORED = Path(__file__).parent / "version-1" / f"{FOLDER_DATABASE}.gz"


def test_a_database_of_version_1_gives_its_results_order_and_correction(tmp_path):
    (tmp_path / FOLDER_DATABASE).write_bytes(gzip.decompress(STORED.read_bytes()))
    database = open_folder(tmp_path)
    (batch,) = list_batches(database)
    assert batch.counts == {"pages": 4, "pending": 0, "done": 3, "failed": 1}
    assert Options.model_validate_json(load_options(database, batch.id)).prices

    export_batch(database, batch.id, tmp_path)
    order, corrected, plain, empty = read_results(tmp_path)
    assert (order["order"]["total"]["text"], len(order["order"]["lines"])) == ("86.20", 5)
    assert [(change["machine_value"], change["value"]) for change in corrected["corrections"]] == [("120", "126")]
    assert [field["value"] for field in corrected["fields"]] == ["126"]
    assert (plain["source"], plain["page"], len(plain["cells"])) == ("scans/stack.tif", 2, 4)
    assert (empty["status"], empty["error"]) == ("failed", "the file is empty")
    assert (tmp_path / "report" / "1.jpg").read_bytes().startswith(b"\xff\xd8")
