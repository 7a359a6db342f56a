"""The scans that `formmill demo` runs."""

from pathlib import Path

from .forms import membership_form, stock_sheet
from .mail_order import order_form
from .scanner import scan


def write_samples(folder: Path) -> list[Path]:
    """Write three filled-in forms, each as a different scanner would. Every call writes the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    return [
        scan(membership_form(3), skew=1.2, seed=1).save(folder / "membership.png"),
        scan(order_form(2).sheet, skew=-0.6, seed=2).save(folder / "order.jpg"),
        scan(stock_sheet(5), skew=-1.5, bend=0.4, noise=6, bitonal=True, seed=3).save(folder / "stock-count.tif"),
    ]
