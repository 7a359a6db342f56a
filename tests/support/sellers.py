"""Profiles of made-up order forms, learnt from faultless stages."""

from formmill.orchestrator.samples import Sheet, true_layout, true_ruling
from formmill.orchestrator.samples.truth import box_of
from formmill.workers.profiles import make_profile, match_profile

from .order_layouts import faultless

CAPTIONS = ("Family name", "Street and number", "Town or village", "Membership card", "Favourite flower")


def club_card(entry=None, last=CAPTIONS[-1], price="16.50"):
    """Small print in five boxes. The entry is written straight across the second caption."""
    sheet = Sheet(110, 80)
    sheet.print("Garden club renewal", (8, 10), 13)
    sheet.print(price, (85, 10), 11)
    for (slot,), caption in zip(sheet.table((8, 14), [94], [12] * 5), (*CAPTIONS[:-1], last), strict=True):
        sheet.caption(caption, slot, 8)
    if entry:
        sheet.write(entry, (10, 31.5), 5, owner=sheet.cells[1])
    return sheet


def profile_of(sheet, name="seller", areas=None, fields=()):
    """`areas` are the regions, in mm."""
    regions = {kind: box_of(area) for kind, area in (areas or {}).items()}
    entries = [number for number, entry in enumerate(sheet.entries) if entry.handwritten]
    return make_profile(name, sheet.rules, *faultless(sheet), regions, entries, fields)


def match_of(sheet, *profiles):
    return match_profile(true_ruling(sheet), true_layout(sheet), profiles)
