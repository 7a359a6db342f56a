"""The four networks of the classes stage: `python -m training.classes`."""
