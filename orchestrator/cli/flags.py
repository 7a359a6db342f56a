"""The flags that several commands take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from ...models.options import Options

# `readable=False` turns off Typer's own check: a file that cannot be read gets a failed line, and the rest goes on.
Inputs = Annotated[list[Path], Argument(metavar="INPUT", readable=False, help="Scans, or folders of them.")]
Out = Annotated[Path, Option("--out", metavar="DIR", help="The folder for results, spreadsheets and the report.")]
BatchId = Annotated[str, Argument(metavar="BATCH", help="The id that `submit` printed.")]
Urgent = Annotated[bool, Option("--urgent", help="Overtake the backlog.")]
DatabaseUrl = Annotated[
    str | None,
    Option("--database-url", metavar="URL", envvar="FORMMILL_DATABASE_URL", help="PostgreSQL, or the folder of a run."),
]
BrokerUrl = Annotated[str | None, Option("--broker-url", metavar="URL", envvar="FORMMILL_BROKER_URL", help="Redis.")]
StageSeconds = Annotated[
    float,
    Option(
        "--stage-seconds", metavar="N", min=1, envvar="FORMMILL_STAGE_SECONDS", help="Stop a stage after this long."
    ),
]


@dataclass(frozen=True)
class PageFlags:
    """What is asked of every page. A command takes them all as one parameter, `flags`."""

    images: Annotated[bool, Option("--images", help="Also write each page's clean and fields images.")] = False
    no_read: Annotated[bool, Option("--no-read", help="Find the structure only, and read no text.")] = False
    profiles: Annotated[Path | None, Option(metavar="DIR", help="Sellers' profiles, from `learn`.")] = None
    prices: Annotated[Path | None, Option(metavar="FILE", help="A price list, CSV or XLSX, to check orders by.")] = None
    words: Annotated[Path | None, Option(metavar="FILE", help="More printed words that mark an order's regions.")] = (
        None
    )
    card_numbers: Annotated[bool, Option("--card-numbers", help="Give card numbers whole, not masked.")] = False

    def load_options(self) -> "Options":
        """Reads the files that the flags name."""
        from ...models.options import Options

        loaded = {}
        if self.profiles or self.words:
            from ..profiles import load_profiles, load_words

            loaded |= {"profiles": load_profiles(self.profiles)} if self.profiles else {}
            loaded |= {"words": load_words(self.words)} if self.words else {}
        if self.prices:
            from ..prices import load_prices

            loaded["prices"] = load_prices(self.prices)
        return Options(read=not self.no_read, images=self.images, card_numbers=self.card_numbers, **loaded)


def spell_out_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of flags, so it is shown the fields of `PageFlags` in place of `flags`."""
    own, group = signature(command).parameters, signature(PageFlags).parameters
    if "flags" not in own:
        return command

    @wraps(command)
    def gathering(**given: Any) -> None:
        flags = PageFlags(**{name: given.pop(name) for name in group})
        command(flags=flags, **given)

    parameters = [
        parameter.replace(kind=Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (group.values() if name == "flags" else [own[name]])
    ]
    gathering.__signature__ = signature(command).replace(parameters=parameters)  # pyright: ignore[reportAttributeAccessIssue]
    gathering.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathering
