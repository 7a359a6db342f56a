"""The base of every value that appears in a result."""

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """An immutable value with a JSON form.

    A field typed `Point` or `Polygon` is named `at`, `points` or `polygon`: assembling the result moves exactly
    those from the upright page to the source page.
    """

    model_config = ConfigDict(frozen=True, validate_by_name=True, serialize_by_alias=True)
