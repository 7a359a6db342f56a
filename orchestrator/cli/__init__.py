"""The `formmill` command. Each command imports what it needs when it runs, so that `--help` answers at once."""

import sys
from typing import Annotated

import typer

from ...models.errors import CannotStart
from ..settings import keep_freed_memory, release, shut_out_scipy, use_one_thread
from . import cluster, control, learn, run, separator, serve, status, submit, watch
from .flags import spell_out_flags
from .terminal import say

app = typer.Typer(
    name="formmill",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,  # they would print local values, passwords among them
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
database_app = typer.Typer(help="Look after the cluster's tables.", no_args_is_help=True)
database_app.command()(cluster.upgrade)
app.add_typer(database_app, name="db")
for command in (
    run.demo,
    run.run,
    learn.learn,
    submit.submit,
    status.status,
    submit.export,
    control.retry,
    control.cancel,
    control.purge,
    status.inspect,
    serve.serve,
    watch.watch,
    separator.separator,
    cluster.worker,
    cluster.flower,
    cluster.cluster,
):
    app.command()(spell_out_flags(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"formmill {release()}")
        raise typer.Exit


@app.callback()
def formmill(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Turns scanned paper forms into data, with no template.

    Exit codes: 0 every page done, 1 some input failed and the rest is done, 2 wrong use or nothing could start.
    """


def main() -> None:
    use_one_thread()
    keep_freed_memory()
    shut_out_scipy()
    try:
        app(prog_name="formmill")
    except CannotStart as error:
        say(str(error))
        sys.exit(2)
