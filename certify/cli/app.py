"""The `certify` program."""

import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from certify.cli import commands
from certify.cli.usage import CheckedCommand, complain
from certify.core.errors import EXAMPLE, CertifyError
from certify.core.plain_text import printable


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"certify {version('certify')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    pass


def _program(first_word: str = "") -> typer.Typer:
    """With only the command that this word names, if it names one, so that start-up is short."""
    program = typer.Typer(
        help="Check the proofs of online algorithms by running them.\n\n"
        "Exit status: 0 proved or passed, 1 refuted, 2 bad usage or input, 3 inconclusive.",
        callback=_options,  # without one, a single command would become the program
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in [first_word] if first_word in names else names:
        function = import_module(f"{commands.__name__}.{name}").command
        program.command(name, cls=CheckedCommand)(function)
    return program


def __getattr__(name: str) -> typer.Typer:
    """`app` is the whole program."""
    if name != "app":
        raise AttributeError(name)
    return _program()


def main() -> None:
    try:
        _program(*sys.argv[1:2])(prog_name="certify")
    except CertifyError as error:
        message, mark, example = str(error).partition(EXAMPLE)
        complain(message)
        if mark:
            print(*map(printable, (mark + example).split("\n")[1:]), sep="\n", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("certify: inconclusive: out of memory", file=sys.stderr)
        sys.exit(3)
    except Exception:
        # Python's own status for a crash is 1, which would read as "refuted".
        sys.excepthook(*sys.exc_info())
        print("certify: inconclusive: the error above stopped the command", file=sys.stderr)
        sys.exit(3)
