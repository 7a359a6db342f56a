import io
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.batches import claim, store

from formmill.storage.batches import count_batches, get_batch, get_option_set, load_options
from formmill.storage.pages import list_pages
from formmill.storage.uploads import CHUNK_BYTES, FileChanged, Receipt, Repeat, Upload, store_batch, whole_file


@pytest.mark.parametrize("size", [0, 5, CHUNK_BYTES, CHUNK_BYTES + 1])
def test_a_file_comes_back_as_it_went_in(database, size):
    content = (b"0123456" * (size // 7 + 1))[:size]
    (page,) = list_pages(database, store(database, content).batch_id)
    with whole_file(database, claim(database, page.id).file_id) as file:
        assert (file if isinstance(file, bytes) else file.read_bytes()) == content


def test_a_large_file_is_never_whole_in_memory(database, tmp_path):
    with (tmp_path / "large").open("w+b") as large:
        large.truncate(12 * CHUNK_BYTES)
        tracemalloc.start()
        store_batch(database, [Upload("large", large)], "{}", name="large", origin="api")
        with whole_file(database, 1) as file:
            assert file.stat().st_size == 12 * CHUNK_BYTES
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < 7 * CHUNK_BYTES


def test_a_key_makes_one_batch_however_many_send_it_at_once(database):
    with ThreadPoolExecutor(4) as senders:
        receipts = list(senders.map(lambda _: store(database, b"scan", key="monday"), range(4)))
    assert len({receipt.batch_id for receipt in receipts}) == 1
    assert sorted(receipt.created for receipt in receipts) == [False, False, False, True]


def test_the_same_bytes_are_a_repeat_only_when_asked(database):
    store(database, b"b")
    first = store(database, b"a", once=True).batch_id
    assert store(database, b"a", once=True) == Receipt(None, False, (Repeat(0, first, "1.tif"),))
    mixed = store(database, b"b", b"a", once=True)
    assert (mixed.repeats, get_batch(database, mixed.batch_id).pages) == ((Repeat(1, first, "1.tif"),), 1)
    assert store(database, b"a").created


def test_batches_share_their_options(database):
    first, second = (store(database, b"scan").batch_id for _ in range(2))
    other = store_batch(database, [Upload("a", io.BytesIO(b"a"))], '{"read":false}', name="post", origin="api").batch_id
    assert get_option_set(database, first) == get_option_set(database, second) != get_option_set(database, other)
    assert [load_options(database, batch) for batch in (second, other)] == ["{}", '{"read":false}']


def test_a_refused_file_is_a_failed_page(database):
    receipt = store_batch(database, [Upload("huge.pdf", None, "too large")], "{}", name="post", origin="api")
    batch = get_batch(database, receipt.batch_id)
    assert batch.counts == {"pages": 1, "pending": 0, "done": 0, "failed": 1}
    assert batch.finished_at
    assert [(page.source, page.error) for page in list_pages(database, batch.id)] == [("huge.pdf", "too large")]


def test_a_file_that_grows_meanwhile_leaves_no_batch(database):
    class Growing(io.BytesIO):
        def seek(self, *place):
            self.write(b"more")
            return super().seek(*place)

    with pytest.raises(FileChanged):
        store_batch(database, [Upload("a", io.BytesIO(b"a")), Upload("b", Growing())], "{}", name="post", origin="api")
    assert count_batches(database) == 0
