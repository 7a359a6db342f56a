"""Draws preprocess.png: a scan, and beside it the page's tone over its shade."""

from pathlib import Path

import cv2
import numpy as np

from formmill.models.geometry import px
from formmill.models.page import BLACK_LEVEL, TINT_LEVEL
from formmill.orchestrator.samples import Sheet, scan
from formmill.workers.preprocess import prepare

sheet = Sheet(90, 50, seed=2)
(heading, _), (name, written), (total, amount) = sheet.table((18, 9), [30, 34], [9, 11, 11], merged=[(0, 0, 1, 2)])
sheet.tint(heading.area, 0)
sheet.print("Your order", heading, 12, "Helvetica-Bold", tone=255)
for slot, caption in ((name, "Name"), (total, "Total")):
    sheet.tint(slot.area, 185, screen=60)
    sheet.print(caption, slot, 11)
sheet.write("A. MARTIN", written)
sheet.write("84.50", amount, shift=(0, 3))
cv2.circle(sheet.image, (px(9), px(25)), px(3), 20, -1)
source = scan(sheet, skew=4, turn=180, backing=20, margin=5, paper=225, noise=4).scan

page, _ = prepare(source)
shade = cv2.resize(page.shade, page.tone.shape[::-1], interpolation=cv2.INTER_NEAREST)[..., None]
ground = np.select([shade < BLACK_LEVEL, shade < TINT_LEVEL], [(150, 200, 255), (255, 230, 200)], 255)
parted = (ground * (page.tone[..., None] / 255)).astype(np.uint8)
sides = [cv2.cvtColor(source.grey, cv2.COLOR_GRAY2BGR), parted]
picture = np.hstack([cv2.resize(side, (500, 300), interpolation=cv2.INTER_AREA) for side in sides])
cv2.imwrite(str(Path(__file__).with_suffix(".png")), picture & 0xF8 | 7, [cv2.IMWRITE_PNG_COMPRESSION, 9])
