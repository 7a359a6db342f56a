"""Failures whose message is meant for the user."""


class UnreadableScan(Exception):
    """A file or a page that cannot be decoded. The message gives the cause in plain words; trying again is no use."""


class CannotStart(Exception):
    """Wrong use, or a setting, file or server that stops all work. The message is one line and says what to do."""
