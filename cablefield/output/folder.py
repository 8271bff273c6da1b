"""What ``--out`` writes."""

from collections.abc import Sequence
from pathlib import Path

from cablefield.output.files import staged
from cablefield.output.json_result import document_of, json_text
from cablefield.output.ownership import replacing
from cablefield.output.presentation import Picture, Presentation
from cablefield.output.tabular import to_csv
from cablefield.output.working import working_tables


def write_result(shown: Presentation, folder: Path, animation: bool = False) -> list[Path]:
    """Write the JSON, tables, pictures, exports and report: all of them or, after an error, none."""
    from cablefield.output.report import report, with_report_parts

    shown = with_report_parts(shown)
    with replacing(folder, shown.answer.case.inputs) as stage:
        text = json_text(document_of(shown, working=True))
        (stage / "result.json").write_bytes(f"{text}\n".encode())
        for table in [*shown.tables, *working_tables(shown.answer)]:
            (stage / f"{table.name}.csv").write_bytes(to_csv(table).encode())
        for picture in shown.pictures:
            save_picture(picture, stage)
        for export in shown.exports:
            if animation or not export.animation:
                export.write(stage / export.filename)
        images = {picture.name: (stage / f"{picture.name}.png").read_bytes() for picture in shown.pictures}
        (stage / "report.html").write_bytes(report(shown, images).encode(errors="replace"))
        names = sorted(file.name for file in stage.iterdir())
    return [folder / name for name in names]


def save_picture(picture: Picture, folder: Path, formats: Sequence[str] = ("png", "svg")) -> list[Path]:
    """Draw a picture in our style, and write it under its name."""
    from cablefield.output.figures import style

    with style.styled():
        figure = picture.draw()
    paths = [folder / f"{picture.name}.{suffix}" for suffix in formats]
    with staged(folder) as stage:
        for path in paths:
            (stage / path.name).write_bytes({".png": style.png, ".svg": style.svg}[path.suffix](figure))
    return paths
