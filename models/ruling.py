"""A page parted into its rules and everything else."""

from dataclasses import dataclass

from .ink import Ink
from .rule import Rule


@dataclass(frozen=True)
class Ruling:
    rules: tuple[Rule, ...]  # underlines and dotted leaders too
    writing: Ink  # print and handwriting without the rules, strokes restored
    restored: Ink  # the parts of `writing` that were drawn back in where a rule ran
