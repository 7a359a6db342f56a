"""CPU time and peak memory of the exports, on pages with three tables, sixty fields and an order of five lines.

python -m benchmarks.exports --pages 10000
"""

import argparse
import resource
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from formmill.models.cell import Table, TableCell
from formmill.models.field import Field
from formmill.models.geometry import outline
from formmill.models.order import LINE_PARTS, Order, OrderLine, Value
from formmill.models.result import CellResult, PageResult
from formmill.orchestrator.exports import write_exports

BOX = outline((0, 0, 100, 40))


def busy_page() -> PageResult:
    cells = [CellResult(id=n, polygon=BOX, kind="digits", confidence=1, text=f"{n * 37}.50") for n in range(1, 121)]
    places = [TableCell(id=n + 1, row=n % 40 // 5, column=n % 5) for n in range(120)]
    tables = [Table(polygon=BOX, rows=8, columns=5, cells=places[start : start + 40]) for start in (0, 40, 80)]
    fields = [
        Field(id=n, label="Amount", value=f"{n}", kind="number", confidence=0.9, polygon=BOX, name=f"n{n}" * (n < 10))
        for n in range(60)
    ]
    values = {part: Value(key=f"lines.1.{part}", text="12.50", confidence=0.99) for part in LINE_PARTS}
    order = Order(status="passed", lines=[OrderLine(number=n, **values) for n in range(1, 6)])
    return PageResult(cells=cells, tables=tables, fields=fields, order=order, profile="seller")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=10_000)
    count, page, start = parser.parse_args().pages, busy_page(), process_time()

    def report(done: str) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{done}: {process_time() - start:.1f} CPU s, peak {peak:.0f} MB", flush=True)

    def pages() -> Iterator[PageResult]:
        for number in range(1, count + 1):
            yield page.model_copy(update={"source": f"scan-{number}.png"})
            if number in (count // 10, count):
                report(f"{number} pages")

    with TemporaryDirectory() as folder:
        write_exports(pages(), Path(folder))
        report("closed and moved into place")
        print(f"{1000 * (process_time() - start) / count:.1f} ms a page")


if __name__ == "__main__":
    main()
