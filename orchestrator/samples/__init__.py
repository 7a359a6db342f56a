"""The project's own sample forms, and the kit that draws them with known truth.

>>> sheet = Sheet(120, 60, seed=1)
>>> rows = sheet.table((10, 10), widths=[50, 50], heights=[10, 10])
>>> sheet.write("1250", rows[0][1], shift=(0, 3)).cell  # across the rule below, and still the second cell's
2
>>> scan(sheet, skew=1.5, dpi=200).grey.shape
(473, 945)
"""

from .demo import write_samples
from .hand import Hand
from .ideal import true_grouping, true_layout, true_owners, true_page, true_ruling, true_writing
from .mail_order import OrderForm, order_form
from .scanner import Scanned, scan
from .sheet import Sheet
from .stamp import Stamp
from .truth import Entry, Slot
from .typeset import FONTS, typeset

__all__ = [
    "FONTS",
    "Entry",
    "Hand",
    "OrderForm",
    "Scanned",
    "Sheet",
    "Slot",
    "Stamp",
    "order_form",
    "scan",
    "true_grouping",
    "true_layout",
    "true_owners",
    "true_page",
    "true_ruling",
    "true_writing",
    "typeset",
    "write_samples",
]
