"""What the sensors add to any study: a table, their curves, and the readings beside the models."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np

from cablefield.models import FIELD
from cablefield.output.presentation import Picture, Presentation
from cablefield.output.series import Curve
from cablefield.output.tables import Cell, Column, Table
from cablefield.results import Answer, ModelResult, Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cablefield.studies.route import RouteAnswer
    from geometries.loadfile import LoadFile

_MOST_ROWS = 60  # on the screen
_UNKNOWN = "A model cannot know a sensor whose temperature is a dash."


def with_sensors(shown: Presentation) -> Presentation:
    answer = shown.answer
    if not any(case.sensors for case in answer.cases):
        return shown
    if answer.route:
        return replace(shown, tables=[*shown.tables, _route_table(cast("RouteAnswer", answer))])
    loads = _record(answer)
    shown = replace(shown, tables=[*shown.tables, _table(answer, loads)])
    if loads is None:
        return shown
    caption = "What each sensor read, what the models compute there, and the model minus the reading."
    picture = Picture("sensors", caption, partial(_draw, answer, loads))
    pictures = [picture, *shown.pictures] if loads.measured else [*shown.pictures, picture]
    read = {
        name: {"column": loads.measured_columns[name], "readings": int((~np.isnan(values)).sum())}
        for name, values in loads.measured.items()
    }
    on_fibres = "".join(
        f' {each.name} is the column "{loads.measured_columns[each.name]}".'
        for each in answer.case.sensors
        if each.stretch and each.name in read
    )
    return replace(
        shown,
        pictures=pictures,
        json_keys={**shown.json_keys, **({"measured": read} if read else {})},
        loads_read=shown.loads_read + on_fibres,
    )


def sensor_curves(results: Mapping[str, ModelResult]) -> list[Curve]:
    return [
        Curve(
            model,
            "temperature_c",
            None if each.temperature_c is None else np.asarray(each.temperature_c),
            "sensor",
            name,
        )
        for model, result in results.items()
        for name, each in result.sensors.items()
    ]


def _record(answer: Answer) -> "LoadFile | None":
    """The load file, where the results are along its rows."""
    return getattr(answer, "loads", None) if answer.time_h is not None else None


def _highest(values: Value) -> float:
    return np.nan if values is None else float(np.max(values))


def _table(answer: Answer, loads: "LoadFile | None") -> Table:
    measured, kind = loads.measured if loads else {}, answer.case.kind
    compared = kind.same_load and FIELD in answer.models and len(answer.models) > 1
    columns = [
        Column("name", "Name"),
        Column("model", "Model"),
        Column("temperature_c", "Highest, °C" if kind.in_time else "°C", ".2f"),
        *[Column("error_k", "Error, K", "+z.2f")] * compared,
    ]
    if measured:
        columns += [Column("readings", "Readings", "d"), Column("mean_residual_k", "Mean off, K", "+z.2f")]
        columns += [
            Column("rms_residual_k", "R.m.s., K", ".2f"),
            Column("worst_residual_k", "Worst, K", "+z.2f"),
        ]
    rows: list[list[Cell]] = []
    for name in answer.leader[1].sensors:
        for model, result in answer.models.items():
            values = result.sensors[name].temperature_c
            row: list[Cell] = [name, model, _highest(values)]
            if compared:
                error = _highest(values) - _highest(answer.models[FIELD].sensors[name].temperature_c)
                row.append(None if model == FIELD else error)
            off = np.ravel(np.nan if values is None else values - measured.get(name, np.nan))
            if (off := off[~np.isnan(off)]).size:
                row += [off.size, off.mean(), np.sqrt(np.square(off).mean()), off[np.abs(off).argmax()]]
            rows.append(row + [None] * (len(columns) - len(row)))
    note = "Residuals are the model minus the readings, outliers too. " * bool(measured)
    note += _UNKNOWN * any(row[2] != row[2] for row in rows)
    return Table("sensors", "Sensors", columns, rows, note.strip(), on_screen=len(rows) <= _MOST_ROWS)


def _route_table(answer: "RouteAnswer") -> Table:
    rows: list[list[Cell]] = [
        [section, name, model, _highest(result.sections[section].sensors[name].temperature_c)]
        for section, own in next(iter(answer.models.values())).sections.items()
        for name in own.sensors
        for model, result in answer.models.items()
    ]
    columns = [Column(key, key.capitalize()) for key in ("section", "name", "model")]
    columns.append(Column("temperature_c", "°C", ".2f"))
    note = "Each model is at its own rating of the route. " + _UNKNOWN * any(row[3] != row[3] for row in rows)
    return Table("sensors", "Sensors", columns, rows, note.strip(), on_screen=len(rows) <= _MOST_ROWS)


def _draw(answer: Answer, loads: "LoadFile") -> "Figure":
    from cablefield.output.figures.sensors import draw_sensors

    return draw_sensors(loads, sensor_curves(answer.models), getattr(answer, "outliers", {}))
