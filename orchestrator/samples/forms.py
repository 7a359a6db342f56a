"""Two filled-in forms that show what goes wrong on paper."""

from .hand import Hand
from .sheet import Sheet

BOLD = "Helvetica-Bold"


def membership_form(seed: int = 0) -> Sheet:
    """Captioned boxes, vertical headings, a comb and check boxes; entries that leave their boxes; a folded corner."""
    sheet = Sheet(210, 148, seed, Hand(seed, slant=0.16, pen=0.42, tone=25))
    banner = sheet.box((12, 12, 198, 25), tint=0)
    sheet.print("EXAMPLE ALLOTMENT SOCIETY", banner, 17, BOLD, "centre", tone=255)

    rows = sheet.table((12, 25), [10, 88, 46, 42], [13] * 3, merged=[(0, 0, 3, 1), (1, 1, 1, 2)])
    sheet.tint(rows[0][0].area, 215)
    sheet.print("MEMBER", rows[0][0], 11, BOLD, turn=90)
    for slot, caption, value, shift, rise in (
        (rows[0][1], "Full name", "B. SPECIMEN", (8, 2), 0),
        (rows[0][2], "Date of birth", "14/03/1980", (2, 4.8), 0),
        (rows[0][3], "Member no.", "20758", (7, 2), 0),
        (rows[1][1], "Street", "3 PLACEHOLDER WAY", (8, 3.2), -2.2),
        (rows[1][3], "Postcode", "61430", (6, 5), 0),
        (rows[2][1], "Town", "Anytown", (8, 3.6), 0),
        (rows[2][3], "Telephone", "555 0173 264", (8, 2.4), 0),
    ):
        sheet.caption(caption, slot)
        sheet.write(value, slot, 4.8, shift=shift, rise=rise)
    sheet.caption("County", rows[2][2])

    rows = sheet.table((12, 64), [10, 50, 38, 46, 42], [8, 10, 10], merged=[(0, 0, 3, 1)])
    sheet.tint(rows[0][0].area, 215)
    sheet.print("Plots", rows[0][0], 11, BOLD, turn=90)
    for slot, title in zip(rows[0][1:], ("Site", "Plot no.", "Area in square metres", "Yearly rent"), strict=True):
        sheet.tint(slot.area, 225)
        sheet.print(title, slot, 9, BOLD, "centre")
    for row, values in zip(
        rows[1:], (("North field", "27", "250", "48.00"), ("Orchard", "9", "125", "26.50")), strict=True
    ):
        for slot, value in zip(row[1:], values, strict=True):
            sheet.write(value, slot, 4.8, "centre", (sheet.rng.uniform(-4, 4), sheet.rng.uniform(1, 4)))

    foot = sheet.box((12, 92, 198, 136))
    sheet.print("Membership", (16, 101.1), 9, BOLD, owner=foot)
    sheet.check_box((46, 98), "Single")
    sheet.tick(sheet.check_box((74, 98), "Family"), size=1.5)
    sheet.check_box((102, 98), "Student")
    sheet.tick(sheet.check_box((140, 98), "Send me the newsletter"), "✗", 0.8)
    sheet.print("Account no.", (16, 113), 9, BOLD, owner=foot)
    sheet.write_comb("00731596", sheet.comb((46, 108), 10, pitch=7))
    sheet.print("Signature", (16, 129), 9, BOLD, owner=foot)
    sheet.rule((46, 129.5), (116, 129.5), "dotted")
    sheet.sign(foot, shift=(-26, 12.5))
    sheet.fold((198, 136), depth=7)
    return sheet


def stock_sheet(seed: int = 0) -> Sheet:
    """A crowded table written in a hurry: entries that sit on rules, drift out of rows and overrun the frame."""
    sheet = Sheet(210, 148, seed, Hand(seed, slant=0.05, wobble=1.2, pen=0.45, tone=30))
    sheet.print("Stock count", (14, 20), 20, BOLD)
    sheet.print("Example Seeds, packing shed", (14, 27), 10)
    sheet.print("Date", (148, 26), 10)
    sheet.rule((158, 26.5), (196, 26.5))
    sheet.write("30/09/2025", (161, 26.7), 4.4)

    heading, *rows = sheet.table((14, 34), [24, 62, 24, 24, 24, 24], [9] + [10] * 9)
    for slot, title in zip(heading, ("CODE", "ARTICLE", "SHELF", "COUNTED", "BOOKED", "VALUE"), strict=True):
        sheet.tint(slot.area, 0)
        sheet.print(title, slot, 9, BOLD, "centre", tone=255)
    stock = (
        ("1042", "SWEET PEAS", "A2", "310", "312", "759.50"),
        ("2317", "RUNNER BEANS", "A5", "86", "86", "275.20"),
        ("3508", "RED ONIONS", "B1", "147", "150", "286.65"),
        ("4126", "SUNFLOWERS", "B4", "520", "520", "1430.00"),
        ("5230", "GARDEN TWINE", "C3", "29", "27", "130.50"),
        ("7951", "TULIP BULBS", "D7", "268", "270", "1822.40"),
    )
    for row, (code, *values) in zip(rows[: len(stock)], stock, strict=True):
        sheet.print(code, row[0], 11, "Courier-Bold", "centre")
        for slot, value in zip(row[1:], values, strict=True):
            shift = sheet.rng.uniform(1, 4), sheet.rng.uniform(0.5, 4)
            sheet.write(value, slot, 5, shift=shift, rise=sheet.rng.normal(0, 1.5))
    sheet.print("Total", rows[-1][0], 10, BOLD, "centre")
    for slot in rows[-1][1:-1]:
        sheet.tint(slot.area, 205)
    sheet.write("4704.25", rows[-1][-1], 5, shift=(3, 1))
    sheet.rub((14, 133), 4)
    return sheet
