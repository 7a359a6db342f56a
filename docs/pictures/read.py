"""Draws read.png: entries as scanned, as the recognisers see them, and as read. `python docs/pictures/read.py`"""

from pathlib import Path

import cv2
import numpy as np

from formmill.models.options import Options
from formmill.orchestrator.samples import Sheet, scan
from formmill.workers.graph import run_stages
from formmill.workers.read.image import fit, line_of

sheet = Sheet(70, 64, seed=3)
rows = [row[0] for row in sheet.table((8, 6), [54], [12] * 4)]
sheet.write("1.234,50", rows[0], shift=(0, 4))
sheet.write("AB-1234", rows[1], shift=(20, 1), rise=3)
sheet.write("24/03/2026", rows[2], shift=(0, 3.5))
sheet.print("Total due (EUR)", rows[3], shift=(20, 0))
values, _ = run_stages(scan(sheet, skew=1).scan, Options())
page, ink = values["page"], values["grouping"].ink

picture = np.full((len(page.tone) // 2, 900), 255, np.uint8)
half = cv2.resize(page.tone, (page.tone.shape[1] // 2, len(picture)), interpolation=cv2.INTER_AREA)
picture[:, : half.shape[1]] = half
for phrase, text in zip(values["classification"].phrases, values["reading"].phrases, strict=True):
    line = 255 - fit(line_of(page, ink.select(phrase.pieces)), 28, 2)
    middle = (phrase.box[1] + phrase.box[3]) // 4
    picture[middle - 14 : middle + 14, 420 : 420 + line.shape[1]] = line
    caption = f"{text.text}   {text.confidence:.2f}"
    cv2.putText(picture, caption, (680, middle + 6), cv2.FONT_HERSHEY_SIMPLEX, 0.6, 0, 1, cv2.LINE_AA)
cv2.imwrite(str(Path(__file__).with_suffix(".png")), picture)
