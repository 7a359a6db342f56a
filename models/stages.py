"""The stages' names, for code that must know them without loading them."""

STAGE_NAMES = ("preprocess", "lines", "corners", "fields", "classes", "read", "regions")
SPLIT = "split"  # on the cluster, the step before them all: it cuts a file into its pages


def stage_names(read: bool) -> tuple[str, ...]:
    """The stages that a page passes through, in order."""
    return tuple(name for name in STAGE_NAMES if read or name != "read")
