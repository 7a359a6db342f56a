import numpy as np
from support.pages import small_form, write_form

from formmill.orchestrator.api import Options, process_array, process_file

STRUCTURE_ONLY = Options(read=False)


def test_a_path_its_bytes_and_its_pixels_give_the_same_cells(tmp_path):
    path = write_form(tmp_path / "stack.tif", 0, 1)
    first, second = process_file(str(path), STRUCTURE_ONLY)
    assert [(page.source, page.page, len(page.cells)) for page in (first, second)] == [
        (str(path), n, 4) for n in (1, 2)
    ]
    assert [page.cells for page in process_file(path.read_bytes(), STRUCTURE_ONLY)] == [first.cells, second.cells]
    assert process_array(np.asarray(small_form(1).convert("RGB")), 300, STRUCTURE_ONLY).cells == second.cells


def test_bad_input_gives_a_failed_result(tmp_path):
    (missing,) = process_file(tmp_path / "missing.png")
    assert (missing.status, missing.error) == ("failed", "the file cannot be opened: no such file or directory")
    assert "not a grey, RGB or RGBA picture" in process_array(np.zeros(5)).error
    assert "too large" in process_array(np.broadcast_to(np.uint8(0), (50_000, 50_000))).error
