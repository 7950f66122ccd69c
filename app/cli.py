"""The command line. Every worker process imports this module again, so commands import what they need."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from app import __version__

cli = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
keys = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)
cli.add_typer(keys, name="keys")

Workers = Annotated[
    int | None, typer.Option(min=0, help="Solver processes.", show_default="one for each core")
]


@cli.callback(invoke_without_command=True)
def about(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Certified equilibria and plans for electricity markets. Settings are NASHGRID_* variables."""
    if version:
        print(__version__)
        raise typer.Exit
    if context.invoked_subcommand not in ("keys", "migrate", "prune"):
        from app.caches import place_caches

        place_caches()


@cli.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    workers: Workers = None,
    no_auth: Annotated[
        bool, typer.Option("--no-auth", help="Serve other machines even though no key has been made.")
    ] = False,
) -> None:
    """Serve the API and the console. With --workers 0, solving is left to other nodes."""
    from app.commands import nodes

    nodes.serve(host, port, workers, no_auth)


@cli.command()
def worker(
    workers: Workers = None,
    alive_file: Annotated[
        Path | None, typer.Option(help="A file to touch while the database answers, for a health check.")
    ] = None,
) -> None:
    """Solve runs for a deployment on Postgres."""
    from app.commands import nodes

    nodes.work(workers, alive_file)


@cli.command()
def solve(
    model: Annotated[str, typer.Argument(help="The model's name, such as cvar-purchase.")],
    spec: Annotated[Path, typer.Argument(help="A JSON file, or - for standard input.")],
    time_limit: Annotated[float, typer.Option(min=0.001, max=86_400, help="Seconds of solving.")] = 300,
    report: Annotated[Path | None, typer.Option(help="Also write the report to this HTML file.")] = None,
    workbook: Annotated[Path | None, typer.Option(help="Also write the tables to this xlsx file.")] = None,
    lang: Annotated[Literal["en", "zh"], typer.Option(help="The language of those two files.")] = "en",
    label: Annotated[str | None, typer.Option(help="Their title.")] = None,
) -> None:
    """Solve a spec without a server, and print its result. Exits with 1 if it fails, 2 if it is refused."""
    from app.commands import saving, solving

    raise typer.Exit(solving.solve(model, spec, time_limit, saving.Outputs(report, workbook, lang, label)))


@cli.command()
def verify(
    model: Annotated[str, typer.Argument(help="The model's name, such as cvar-purchase.")],
    spec: Annotated[Path, typer.Argument(help="A JSON file, or - for standard input.")],
    result: Annotated[Path, typer.Argument(help="A JSON file with the result, or with the whole run.")],
) -> None:
    """Check a result against its spec; print the verdict. Exits with 1 if it fails, 2 if it is refused."""
    from app.commands import verifying

    raise typer.Exit(verifying.verify(model, spec, result))


@cli.command("compile")
def compile_solvers() -> None:
    """Compile the solvers now. Otherwise the first start after an install does."""
    from app import datasets
    from app.runs.processes.solving import load_all

    load_all()
    datasets.warm_up()


@cli.command()
def migrate() -> None:
    """Bring the database to this release's schema. Every other command that opens it does so too."""
    from app.commands import upkeep

    upkeep.migrate()


@cli.command()
def prune(
    older_than: Annotated[str, typer.Option(help="An age such as 90d, 12h or 30m.")],
    datasets: Annotated[bool, typer.Option("--datasets", help="Also remove datasets of that age.")] = False,
) -> None:
    """Remove the runs and sweeps that ended longer ago than this."""
    from app.commands import upkeep

    upkeep.prune(older_than, with_datasets=datasets)


@keys.command("create")
def create_key(tenant: Annotated[str, typer.Option(help="Whose key it is.")]) -> None:
    """Print a new key, once. From the first key on, every request needs one."""
    from app.commands import upkeep

    upkeep.create_key(tenant)


@keys.command("list")
def list_keys() -> None:
    """List each key's id, tenant and state."""
    from app.commands import upkeep

    upkeep.list_keys()


@keys.command("revoke")
def revoke_key(key: Annotated[str, typer.Argument(help="The key's id, or the key itself.")]) -> None:
    """Refuse a key from now on."""
    from app.commands import upkeep

    upkeep.revoke_key(key)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage. Looking for it takes a fifth of a start.
    gc.set_threshold(200_000, 5, 5)
    from app.settings import SetupError
    from app.store.database import Unavailable

    try:
        cli(prog_name="nashgrid")
    except (SetupError, Unavailable) as error:
        sys.exit(f"nashgrid: {error}")
    finally:
        gc.freeze()  # Nor is any looked for at the exit.
