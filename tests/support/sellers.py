"""Profiles of made-up order forms, learnt from faultless stages."""

from formmill.orchestrator.samples import true_layout, true_ruling
from formmill.orchestrator.samples.truth import box_of
from formmill.workers.profiles import make_profile, match_profile

from .order_layouts import faultless


def profile_of(sheet, name="seller", areas=None, fields=()):
    """`areas` are the regions, in mm."""
    regions = {kind: box_of(area) for kind, area in (areas or {}).items()}
    entries = [number for number, entry in enumerate(sheet.entries) if entry.handwritten]
    return make_profile(name, sheet.rules, *faultless(sheet), regions, entries, fields)


def match_of(sheet, *profiles):
    return match_profile(true_ruling(sheet), true_layout(sheet), profiles)
