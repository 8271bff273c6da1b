"""``cablefield run``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cablefield.output.messages import tell, warn
from cablefield.output.streams import doing
from geometries.cautions import Aside, unsafe_of
from geometries.errors import CaseError

if TYPE_CHECKING:
    from cablefield.api import Result


def run(
    case_file: Annotated[Path, Argument(metavar="CASE.toml", help="The case file.", readable=False)],
    model: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Use only this model, such as field, iec60287 or line_source. Repeat for more.",
        ),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object in place of the tables.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write tables, pictures, the field and a report here.")
    ] = None,
    working: Annotated[bool, Option("--working", help="Show every intermediate, with its unit.")] = False,
    explain: Annotated[
        bool, Option("--explain", help="Split each model's error among its assumptions.")
    ] = False,
    animation: Annotated[
        bool, Option("--animation", help="With --out, animate a transient's field.")
    ] = False,
    full: Annotated[
        bool, Option("--full", help="List every circuit of a large bank, and why each model was skipped.")
    ] = False,
) -> None:
    """Answer a case with every model that applies, and compare them."""
    from cablefield import api
    from cablefield.output.files import require_writable
    from geometries.casefile.reader import load_case

    if animation and out is None:
        raise CaseError("--animation writes a file, so it needs --out DIR")
    case = load_case(case_file)
    if out is not None:
        require_writable(out)
    doing("Solving")
    result = api.run(case, model, explain=explain)
    if animation and not any(export.animation for export in result.presentation.exports):
        tell("warning", "there is nothing to animate; that takes the field model in a transient")
    doing("Writing")
    written = result.write(out, animation=animation) if out is not None else []
    if as_json:
        from cablefield.output.json_result import ascii_pieces, document_of, json_text

        for warning in result.warnings:
            warn(warning)
        for piece in ascii_pieces(json_text(document_of(result.presentation, working=working))):
            print(piece, end="")
        print()
    else:
        _print(result, working, full, named=bool(model))
    if written:
        shown = [str(path) for path in written if path.name in ("report.html", "field.png")]
        tell("written", f"{len(written)} files; begin with {' or '.join(reversed(shown))}")


def _print(result: "Result", working: bool, full: bool, named: bool) -> None:
    """The answer and its own warnings come first, and the remarks on other models last."""
    from cablefield.output.terminal import print_answer, print_details

    shown, asides = result.presentation, [each for each in result.warnings if isinstance(each, Aside)]
    print_answer(shown)
    for warning in result.warnings:
        if not isinstance(warning, Aside):
            warn(warning)
    print_details(shown, working, full=full, reasons=named)
    for aside in asides:
        warn(aside)
    if (
        count := len(unsafe_of(result.warnings))
    ) and sys.stderr.isatty():  # the tables may have scrolled them away
        which = "warning" if count == 1 else f"{count} warnings"
        tell("warning", f"this answer may be unsafe; read the first {which} above")
