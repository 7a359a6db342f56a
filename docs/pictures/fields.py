"""Draws fields.png: part of a sample form, with each field's ink in its own colour."""

from pathlib import Path

import cv2
import numpy as np

from formmill.models.geometry import px
from formmill.orchestrator.samples import Hand, Sheet, scan
from formmill.workers.corners import find_layout
from formmill.workers.fields import group_ink
from formmill.workers.lines import remove_rules
from formmill.workers.preprocess import prepare

COLOURS = np.array([(180, 90, 0), (30, 60, 210), (50, 140, 20), (160, 40, 150), (0, 130, 200)], np.uint8)

sheet = Sheet(150, 56, seed=4, hand=Hand(4, pen=0.42))
sheet.print("Delivery", (8, 8.5), 13, "Helvetica-Bold")
rows = sheet.table((8, 10), [48, 38, 38], [12, 12, 12])
for slot, caption, text, shift, rise in (
    (rows[0][0], "Street", "12 SPECIMEN ROAD", (2, 1.8), 0),
    (rows[0][2], "Telephone", "555 0173 264", (6, 1.8), 0),
    (rows[1][0], "Town", "ANYTOWN", (12, 4.4), -5),
    (rows[1][1], "Postcode", "40725", (12, 5), 0),
    (rows[2][2], "Customer no.", "20758", (6, 9.6), 0),
):
    sheet.caption(caption, slot)
    sheet.write(text, slot, 4.4, shift=shift, rise=rise)
sheet.caption("Country", rows[2][0])
sheet.caption("Parcels", rows[2][1])

page, _ = prepare(scan(sheet).scan)
ruling = remove_rules(page)
grouping = group_ink(ruling, find_layout(ruling))
owners, ink = grouping.ink.paint(grouping.owners), grouping.ink.mask()
picture = np.full((*ink.shape, 3), 255, np.uint8)
picture[page.ink] = 205
picture[ink] = np.where(owners[ink, None] > 0, COLOURS[owners[ink] % len(COLOURS)], 140)
picture = cv2.resize(picture[px(2) :, px(4) :], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
cv2.imwrite(str(Path(__file__).with_suffix(".png")), picture, [cv2.IMWRITE_PNG_COMPRESSION, 9])
