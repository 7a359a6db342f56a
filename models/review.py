"""What an operator is asked to check."""

from .field import Field

DOUBTFUL_BELOW = 0.9  # the confidence under which a value is marked and queued for review


def is_doubtful(field: Field) -> bool:
    return field.confidence < DOUBTFUL_BELOW
