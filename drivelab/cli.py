"""The `drivelab` command."""

import io
import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from drivelab.classroom.assign import assign as assign_course
from drivelab.classroom.course_folder import Course
from drivelab.classroom.grade import grade as grade_class
from drivelab.classroom.pages import worked_steps
from drivelab.course import find_lab
from drivelab.course.variants import read_variant, variant_inputs
from drivelab.errors import InputError
from drivelab.resources import LABS
from drivelab.text import read_text
from drivelab.version import __version__

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)

CourseOption = Annotated[Path | None, Option(help="A course made by `drivelab assign`.", metavar="COURSE")]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks ω
    app(prog_name="drivelab")


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (InputError, OSError) as error:
        cause = f"{error.filename or 'A file'}: {error.strerror}." if isinstance(error, OSError) else error
        typer.echo(f"Error: {cause}", err=True)
        raise typer.Exit(1) from None


def _progress(items: Sequence[Any], what: str) -> Iterable[Any]:
    if len(items) < 8 or not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, what, console=Console(stderr=True), transient=True)


def _version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_version, help="Print the release.")] = False,
) -> None:
    """Jupyter labs on the mechanics of electric drives."""


@app.command()
def start(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where your copies live.")] = Path(
        "drivelab-labs"
    ),
    launch: Annotated[bool, Option(help="Open JupyterLab.")] = True,
) -> None:
    """Copy the labs to DIR, never over your work, and open them."""
    notebooks, copied = sorted(LABS.glob("*.ipynb")), 0
    with _plain_errors():
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give a folder for the labs.")
        folder.mkdir(parents=True, exist_ok=True)
        for notebook in notebooks:
            with suppress(FileExistsError), (folder / notebook.name).open("xb") as copy:
                copied += bool(copy.write(notebook.read_bytes()))
    typer.echo(f"The labs are in {folder}: {copied} copied, {len(notebooks) - copied} kept as they were.")
    if launch:
        as_root = ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        first = [f"--LabApp.default_url=/lab/tree/{notebooks[0].name}"] * (copied == len(notebooks))
        server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *as_root, *first], cwd=folder)
        while server.poll() is None:
            with suppress(KeyboardInterrupt):  # JupyterLab gets it too, and asks whether to stop
                server.wait()
        raise typer.Exit(server.returncode)


@app.command()
def key(
    lab: Annotated[str, Argument(help="Such as twin-jack.")],
    variant: Annotated[int | None, Option(help="0, the worked example, unless given.", metavar="N")] = None,
    inputs: Annotated[Path | None, Option(help='Your own data, as {"m": 3000}.', metavar="FILE.json")] = None,
    course: CourseOption = None,
    seed: Annotated[str, Option(help="The seed of the variants, where there is no course.")] = "",
    as_json: Annotated[bool, Option("--json", help="Print the inputs and answers as JSON.")] = False,
) -> None:
    """Print the answers to a lab, with the worked steps."""
    with _plain_errors():
        definition, number = find_lab(lab), read_variant(variant or 0)
        if (inputs and variant is not None) or (course and seed):
            raise InputError("Give --variant or --inputs, and --course or --seed, but not both of a pair.")
        given = (
            Course.load(course).inputs(definition, number)
            if course
            else variant_inputs(definition, number, seed)
        )
        given |= definition.read_inputs(_read_inputs(inputs)) if inputs else {}
        answers = definition.key(given)
    if as_json:
        typer.echo(json.dumps({"inputs": given, "answers": answers}, indent=1))
        return
    typer.echo(
        f"Lab {definition.number}, {definition.title}: {'own data' if inputs else f'variant {number}'}\n"
    )
    width = max(map(len, [*given, *answers]))
    for each in definition.inputs:
        typer.echo(f"{each.name:{width}}  {given[each.name]:g} {each.unit}".rstrip())
    for question, _, value in worked_steps(definition, given):
        typer.echo(f"\n{question.name:{width}}  {value}\n{'':{width}}  {question.method}")


def _read_inputs(path: Path) -> Any:
    text = read_text(path, 1_000_000)
    try:
        data = json.loads(text)
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path.name} is not valid JSON: {error}.") from None
    return data.get("inputs", data) if isinstance(data, dict) else data


@app.command()
def assign(
    roster: Annotated[Path, Argument(help="A list of names, or a Moodle or Canvas export: CSV or xlsx.")],
    out: Annotated[Path, Option(help="The course's folder, new or not.", metavar="COURSE")],
    lab: Annotated[
        list[str] | None, Option("--lab", help="Hand out this lab; all unless given.", metavar="LAB")
    ] = None,
    table: Annotated[list[str] | None, Option(help="Your own table of variants.", metavar="LAB=FILE")] = None,
    seed: Annotated[str | None, Option(help="Any text, for a set of variants of your own.")] = None,
    feedback: Annotated[bool, Option(help="Judge answers in the notebooks, or only record them.")] = True,
) -> None:
    """Give each student a variant, and write their notebooks and your keys."""
    with _plain_errors():
        pairs = [each.partition("=") for each in table or []]
        if not all(name and file for name, _, file in pairs) or len({name for name, _, _ in pairs}) < len(
            pairs
        ):
            raise InputError("--table takes LAB=FILE, as in --table twin-jack=variants.csv, once for a lab.")
        tables = {name: Path(file).expanduser() for name, _, file in pairs}
        typer.echo("\n".join(assign_course(roster, out, lab or [], tables, seed, feedback, _progress)))


@app.command()
def grade(
    submissions: Annotated[Path, Argument(help="A notebook, a folder, or a zip as it was downloaded.")],
    out: Annotated[Path, Option(help="The folder for the results.", metavar="DIR")],
    course: CourseOption = None,
    gradebook: Annotated[
        Path | None, Option(help="A Moodle worksheet or Canvas export to fill in.", metavar="FILE")
    ] = None,
    lab: Annotated[
        list[str] | None, Option("--lab", help="Grade this lab; all unless given.", metavar="LAB")
    ] = None,
    show_key: Annotated[
        bool, Option("--show-key", help="Put the reference values in the feedback pages.")
    ] = False,
) -> None:
    """Mark saved notebooks, without running them."""
    with _plain_errors():
        typer.echo(
            "\n".join(grade_class(submissions, out, course, gradebook, lab or [], show_key, _progress))
        )
