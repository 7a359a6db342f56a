"""PDFs written object by object, for the features that no imaging library writes."""

import zlib

import numpy as np


def stream(entries, data):
    data = zlib.compress(data, 1)
    return f"<< {entries} /Filter /FlateDecode /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"


def picture(grey, extra=""):
    size = f"/Subtype /Image /Width {grey.shape[1]} /Height {grey.shape[0]}"
    return stream(f"{size} /ColorSpace /DeviceGray /BitsPerComponent 8 {extra}", grey.tobytes())


def stencil(ink):
    size = f"/Subtype /Image /Width {ink.shape[1]} /Height {ink.shape[0]}"
    return stream(f"{size} /ImageMask true /BitsPerComponent 1", np.packbits(~ink, axis=1).tobytes())


def place(number, left, bottom, width, height):
    """Draws object `number`, a picture."""
    return f"q {width} 0 0 {height} {left} {bottom} cm /X{number} Do Q\n"


def pdf(size, content, objects=(), page="", catalog="", trailer=""):
    """One page of `size` points. `objects` are numbered from 5; the font /F is Helvetica."""
    pictures = " ".join(f"/X{n} {n} 0 R" for n in range(5, 5 + len(objects)))
    font = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"
    parts = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog.replace('FONT', font)} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {size[0]} {size[1]}] /Contents 4 0 R "
        f"/Resources << {font} /XObject << {pictures} >> >> {page} >>",
        stream("", content.encode()),
        *objects,
    ]
    return _indexed(parts, 1, trailer)


def scanned(greys, text=""):
    """As a scanner writes it: page after page at 72 dpi, and only then the font, the list of pages and the index."""
    font, tree, parts = 3 * len(greys) + 1, 3 * len(greys) + 2, []
    for grey in greys:
        number, (height, width) = len(parts) + 1, grey.shape
        resources = f"/XObject << /X{number + 2} {number + 2} 0 R >> /Font << /F {font} 0 R >>"
        parts += [
            f"<< /Type /Page /Parent {tree} 0 R /MediaBox [0 0 {width} {height}] /Contents {number + 1} 0 R "
            f"/Resources << {resources} >> >>",
            stream("", (place(number + 2, 0, 0, width, height) + text).encode()),
            picture(grey),
        ]
    kids = " ".join(f"{number} 0 R" for number in range(1, font, 3))
    parts += [
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(greys)} >>",
        f"<< /Type /Catalog /Pages {tree} 0 R >>",
    ]
    return _indexed(parts, tree + 1)


def _indexed(parts, root, trailer=""):
    body, table = b"%PDF-1.7\n", f"xref\n0 {len(parts) + 1}\n0000000000 65535 f \n"
    for number, part in enumerate(parts, 1):
        table += f"{len(body):010} 00000 n \n"
        body += b"%d 0 obj\n%s\nendobj\n" % (number, part if isinstance(part, bytes) else part.encode())
    end = f"trailer\n<< /Size {len(parts) + 1} /Root {root} 0 R {trailer} >>\nstartxref\n{len(body)}\n%%EOF\n"
    return body + (table + end).encode()
