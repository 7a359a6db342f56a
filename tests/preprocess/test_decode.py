import struct

import numpy as np
import pytest
from PIL import Image
from support import pdfs
from support.pictures import old_jpeg_page, plain_page, planar_page, saved, tiff, tiled_page

from formmill.models.errors import UnreadableScan
from formmill.workers.decode import (
    MAX_BYTES,
    MAX_PAGES,
    MAX_SIDE,
    check_whole,
    count_pages,
    decode_page,
    looks_like_scan,
    scan_from_array,
    split_pages,
)

RAMP = np.array([[0, 60, 120], [180, 240, 255]], np.uint8)
NOISE = [np.random.default_rng(seed).integers(256, size=(64, 48), dtype=np.uint8) for seed in range(3)]
FORMATS = ["PNG", "JPEG", "TIFF", "BMP", "WEBP", "JPEG2000", "GIF", "PPM", "PDF"]


def outcomes(file):
    """Each page's pixels or fault, or the file's one fault."""

    def attempt(step, *arguments):
        try:
            return step(*arguments)
        except UnreadableScan as error:
            return str(error)

    count = attempt(count_pages, file)
    return [count] if isinstance(count, str) else [attempt(decode_page, file, n + 1) for n in range(count)]


@pytest.mark.parametrize(
    "content",
    [
        saved(RAMP),
        saved(RAMP.astype(np.uint16) * 257),
        saved(np.rint(RAMP * (4095 / 255)).astype(np.uint16), "TIFF"),
        saved(RAMP.astype(np.float32) / 255, "TIFF"),
        saved(RAMP, "TIFF", big_tiff=True),
        saved(np.dstack([RAMP] * 3), "TIFF", compression="tiff_adobe_deflate"),
        saved(np.dstack([0 * RAMP, 255 - RAMP])),
        saved(Image.fromarray(RAMP).convert("CMYK"), "TIFF"),
        tiff(plain_page(255 - RAMP, t262=0)),
        tiff(plain_page((255 - RAMP).astype(np.uint16) * 257, t262=0)),
        tiff(tiled_page(RAMP, 16)),
        tiff(plain_page(RAMP.astype(np.uint32) * 0x01010101)),
        tiff(planar_page(RAMP.astype(np.uint16) * 257)),
        tiff(plain_page(np.dstack([0 * RAMP, 255 - RAMP]), t258=[8, 8], t277=2, t338=1)),
        b"P6 3 2 65535 " + np.dstack([RAMP.astype(int) * 257] * 3).astype(">u2").tobytes(),
        saved(RAMP, icc_profile=bytes(2_000_000)),
    ],
    ids=[
        *("8", "16", "12 in 16", "float", "big", "RGB", "alpha", "CMYK", "negative 8", "negative 16", "tiled"),
        *("32", "planes of 16", "premultiplied", "deep PNM", "large profile"),
    ],
)
def test_levels_are_those_that_a_viewer_shows(content):
    assert decode_page(content).grey.tolist() == RAMP.tolist()


def test_a_transparent_palette_entry_is_paper():
    assert decode_page(saved(Image.fromarray(RAMP).convert("P"), transparency=60)).grey[0].tolist() == [0, 255, 120]


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_the_resolution_turns_with_the_page(kind):
    exif = Image.Exif()
    exif[274] = 6
    scan = decode_page(saved(RAMP, kind, exif=exif, dpi=(204, 98)))
    assert (scan.grey.tolist(), scan.dpi) == (np.rot90(RAMP, -1).tolist(), (98, 204))


@pytest.mark.parametrize(("tags", "dpi"), [({282: 200, 283: 100, 296: 2}, (200, 100)), ({274: 1}, None)])
def test_a_jpegs_resolution_may_stand_in_its_exif(tags, dpi):
    exif = Image.Exif()
    exif.update(tags)
    assert decode_page(saved(RAMP, "JPEG", exif=exif)).dpi == dpi


@pytest.mark.parametrize("unknown", [b"\0\0", b"\xff\xff"])
def test_a_jpeg_may_state_its_height_at_its_end(unknown):
    jpeg = saved(NOISE[0], "JPEG")
    at = jpeg.index(b"\xff\xc0") + 5
    fed = jpeg[:at] + unknown + jpeg[at + 2 : -2] + b"\xff\xdc\0\4" + jpeg[at : at + 2] + b"\xff\xd9"
    assert decode_page(fed).grey.tolist() == decode_page(jpeg).grey.tolist()


def test_room_that_was_set_aside_and_not_used_is_no_cut():
    (scan,) = outcomes(pdfs.scanned(NOISE[:1]) + bytes(3_000_000))
    assert scan.grey.tolist() == NOISE[0].tolist()


def test_a_thumbnail_is_not_a_page():
    content = tiff(plain_page(NOISE[0]), plain_page(RAMP, t254=1), plain_page(NOISE[1]))
    assert [scan.grey.tolist() for scan in outcomes(content)] == [NOISE[0].tolist(), NOISE[1].tolist()]


def test_a_scan_in_a_pdf_keeps_its_pixels():
    content = pdfs.pdf((17.28, 23.04), pdfs.place(5, 0, 0, 17.28, 23.04), [pdfs.picture(NOISE[0])])
    scan = decode_page(content)
    assert (scan.grey.tolist(), scan.dpi) == (NOISE[0].tolist(), (200, 200))


@pytest.mark.parametrize(
    "content",
    [
        saved(NOISE, "PDF", resolution=200),
        saved([page > 128 for page in NOISE], "TIFF", compression="group4", dpi=(204, 196)),
        tiff(old_jpeg_page(NOISE[0]), tiled_page(NOISE[1], 16), old_jpeg_page(NOISE[2])),
    ],
    ids=["PDF", "G4", "mixed TIFF"],
)
def test_a_page_cut_out_decodes_as_it_does_in_its_file(content):
    parts = list(split_pages(content))
    assert len(parts) == 3
    for part, scan, page in zip(parts, outcomes(content), NOISE, strict=True):
        (alone,) = outcomes(part)
        assert (alone.grey.tolist(), alone.dpi) == (scan.grey.tolist(), scan.dpi)
        assert np.corrcoef(alone.grey.ravel(), page.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("kind", FORMATS)
def test_a_file_cut_anywhere_is_never_whole(kind):
    content = saved(NOISE if kind in ("TIFF", "PDF") else NOISE[0], kind)
    check_whole(content)
    for kept in range(20, len(content) - 16, len(content) // 23):
        assert "cut short" in outcomes(content[:kept])[-1], kept
        with pytest.raises(UnreadableScan):
            check_whole(content[:kept])


def test_a_cut_tiff_keeps_the_pages_before_the_cut():
    first, second, third = outcomes(tiff(*map(plain_page, NOISE))[:-1000])
    assert [first.grey.tolist(), second.grey.tolist()] == [NOISE[0].tolist(), NOISE[1].tolist()]
    assert third == "the file is cut short: this page, and any after it, is missing"


@pytest.mark.parametrize(
    "content",
    [pdfs.scanned(NOISE), b"\r\n" + pdfs.scanned(NOISE, "BT 3 Tr /F 9 Tf (OCR) Tj ET"), saved(NOISE, "PDF")],
    ids=["list of pages last", "hidden text", "list of pages first"],
)
def test_a_cut_pdf_keeps_the_pages_before_the_cut(content):
    whole, counts = [scan.grey.tolist() for scan in outcomes(content)], set()
    for kept in range(len(content) - 8, 20, -len(content) // 12):
        *scans, last = outcomes(content[:kept])
        assert [scan.grey.tolist() for scan in scans] == whole[: len(scans)]
        assert "cut short" in last
        counts.add(len(scans))
    assert counts == {0, 1, 2, 3}


def test_the_whole_pages_of_a_cut_pdf_can_be_cut_out():
    first, second, third = split_pages(pdfs.scanned(NOISE)[:-1000])
    assert [decode_page(page).grey.tolist() for page in (first, second)] == [NOISE[0].tolist(), NOISE[1].tolist()]
    assert str(third) == "the file is cut short: any pages from here on are missing"


def test_text_whose_font_was_cut_off_is_not_drawn_in_another():
    first, *_ = outcomes(pdfs.scanned(NOISE, "BT /F 9 Tf (Total) Tj ET")[:-1000])
    assert first == "the file is cut short: a part of this page is missing"


def test_an_oversize_page_of_a_pdf_does_not_cost_the_others():
    content = pdfs.scanned([np.zeros((1, MAX_SIDE + 1), np.uint8), NOISE[0]])
    first, second = outcomes(content)
    assert ("too large" in first, second.grey.tolist()) == (True, NOISE[0].tolist())


@pytest.mark.parametrize(
    ("fault", "words"), [({"t259": 5}, "damaged"), ({"t259": 9999}, "not read"), ({"t256": 90_000}, "too large")]
)
def test_a_bad_page_does_not_cost_the_others(fault, words):
    content = tiff(plain_page(NOISE[0]), plain_page(NOISE[1], **fault), plain_page(NOISE[2]))
    first, second, third = outcomes(content)
    assert [first.grey.tolist(), third.grey.tolist()] == [NOISE[0].tolist(), NOISE[2].tolist()]
    assert words in second
    check_whole(content)


def test_a_damaged_picture_in_a_pdf_is_not_a_blank_page():
    broken = b"<< /Subtype /Image /Width 9 /Height 9 /ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /DCTDecode "
    broken += b"/Length 4 >>\nstream\nnone\nendstream"
    assert outcomes(pdfs.pdf((9, 9), pdfs.place(5, 0, 0, 9, 9), [broken])) == ["the PDF is damaged at this page"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "the file is empty"),
        (b"Dear customer,\n", "the file is text, not a scan"),
        (b"<!DOCTYPE html><p>Not found", "the file is a web page"),
        (b"PK\x03\x04\x14\0", "ZIP archive"),
        (saved(RAMP, "PPM") * 2, "holds several pictures"),
        (bytes(500), "not a scan in a format that is read"),
        (
            pdfs.pdf(
                (9, 9), "", trailer=f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >>"
            ),
            "protected by a password",
        ),
    ],
)
def test_the_cause_is_named(content, words):
    (fault,) = outcomes(content)
    assert words in fault


def test_damage_anywhere_gives_pixels_or_plain_words():
    random = np.random.default_rng(0)
    for kind in FORMATS:
        whole = np.frombuffer(saved(NOISE[0], kind), np.uint8)
        for _ in range(25):
            content = whole.copy()
            content[random.integers(min(len(whole), 300), size=3)] = random.integers(256, size=3)
            assert outcomes(content.tobytes())  # and no other exception


def test_limits_are_refused_from_the_header(tmp_path):
    bitmap = bytearray(saved(RAMP, "BMP"))
    for width, height in [(MAX_SIDE + 1, 2), (13_000, 13_000), (900_000, 900_000)]:
        bitmap[18:26] = struct.pack("<ii", width, height)
        assert "the page is too large" in outcomes(bytes(bitmap))[0]
    bitmap[18:26] = struct.pack("<ii", 10_000, 10_000)
    assert count_pages(bytes(bitmap)) == 1
    assert count_pages(tiff(*[plain_page(RAMP)] * MAX_PAGES)) == MAX_PAGES >= 3000
    assert outcomes(tiff(*[plain_page(RAMP)] * (MAX_PAGES + 1))) == ["the file has too many pages: the limit is 5,000"]
    with (tmp_path / "sparse.tif").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert outcomes(tmp_path / "sparse.tif") == ["the file is too large: the limit is 600 MB"]


def test_a_rewritten_file_is_read_afresh(tmp_path):
    path = tmp_path / "stack.tif"
    for count in (1, 3):
        path.write_bytes(saved(NOISE[:count], "TIFF"))
        assert count_pages(path) == count


def test_what_in_a_folder_is_a_scan(tmp_path):
    files = {
        "a.TIF": b"",
        "b.dat": saved(RAMP),
        "c.heic": b"",
        "index.json": b"{}",
        "._a.tif": b"\0",
        "d.txt": b"see %PDF-1",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert [name for name in files if looks_like_scan(tmp_path / name)] == ["a.TIF", "b.dat", "c.heic"]


@pytest.mark.parametrize("array", [RAMP, RAMP / 255, RAMP.astype(int), np.dstack([RAMP] * 3), RAMP[..., None]])
def test_arrays(array):
    scan = scan_from_array(array, np.int64(200))
    assert (scan.grey.tolist(), scan.dpi) == (RAMP.tolist(), (200, 200))


@pytest.mark.parametrize("array", [np.zeros(5), np.zeros((0, 5)), np.zeros((2, 2, 7)), np.array([["a"]])])
def test_arrays_that_are_no_picture(array):
    with pytest.raises(UnreadableScan):
        scan_from_array(array)
