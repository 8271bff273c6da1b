"""Set each simple model beside the field."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from cablefield.models import FIELD
from cablefield.output.tables import Cell, Column, Table
from cablefield.results import INSULATION, LimitCheck, ModelResult
from geometries.section import Section
from geometries.units import hours

# Past this, one row for each model is too long to read, and the models go side by side.
_MOST_ROWS = 30
# An error that the table would show as 0.0 is not marked.
_VISIBLE = 0.05
# Less than this is not called unsafe: no input is known so well. Heat goes as the square of the current.
SLIGHT_CURRENT_PERCENT, SLIGHT_RISE_PERCENT = 1.0, 2.0

_NAME, _PART, _MODEL, _NOTE = (Column(key, key.capitalize()) for key in ("name", "part", "model", "note"))


ERROR_NOTE = (
    f"Error is the model minus the field. A model is unsafe if it is colder by {SLIGHT_RISE_PERCENT:g} % of the rise "
    "that the limit allows, or misses that a limit is passed."
)


@dataclass(frozen=True)
class Compared:
    """One temperature of one model, beside the field's."""

    model: str
    check: LimitCheck
    part: str  # as it is shown
    error: float | None  # K, the model minus the field
    percent: float | None  # of the field's rise
    doubt: float  # K: an error that does not matter
    worst_error: float | None = None  # K, at any time

    @property
    def unsafe(self) -> bool:
        return self.error is not None and self.error < -self.doubt

    @property
    def note(self) -> str:
        return ", ".join(["unsafe"] * self.unsafe + ["over limit"] * self.check.over)


# Every column that the table may have, with what fills it.
_CELLS: dict[Column, Callable[[Compared], Cell]] = {
    _NAME: lambda row: row.check.name,
    _PART: lambda row: row.part,
    _MODEL: lambda row: row.model,
    Column("temperature_c", "°C", ".1f"): lambda row: row.check.temperature_c,
    Column("peak_c", "Peak, °C", ".1f"): lambda row: row.check.temperature_c,
    Column("peak_time_h", "At, h", ".5g"): lambda row: hours(row.check.time_s),
    Column("time_s", "At, s", ".4g"): lambda row: row.check.time_s,
    Column("limit_c", "Limit, °C", "g"): lambda row: row.check.limit_c,
    Column("time_over_limit_h", "Over, h", ".4g"): lambda row: hours(row.check.time_over_s),
    Column("error_k", "Error, K", "+z.1f"): lambda row: row.error,
    Column("error_percent", "% of rise", "+z.1f"): lambda row: row.percent,
    Column("peak_error_k", "Peak error, K", "+z.1f"): lambda row: row.error,
    Column("worst_error_k", "Worst error, K", "+z.1f"): lambda row: row.worst_error,
    _NOTE: lambda row: row.note,
}
# The columns that differ in a table of drops.
_IN_KELVIN = {
    "temperature_c": Column("drop_k", "Drop, K", ".1f"),
    "peak_c": Column("drop_k", "Peak, K", ".1f"),
    "limit_c": Column("limit_k", "Limit, K", "g"),
    "error_percent": Column("error_percent", "% of drop", "+z.1f"),
}


def compare(
    section: Section,
    models: Mapping[str, ModelResult],
    checks: Mapping[str, Iterable[LimitCheck]] | None = None,
    *,
    same_load: bool = True,
) -> list[Compared]:
    """These temperatures of each model, by default its steady ones. Errors need the same load in all models."""
    checks = checks or {name: steady_checks(section, model) for name, model in models.items()}
    by_model = {name: {(check.name, check.part): check for check in each} for name, each in checks.items()}
    reference = by_model.get(FIELD, {}) if same_load else {}
    doubt = max(_VISIBLE, models[FIELD].error_estimate_k or 0.0) if reference else 0.0
    rows = []
    for item in dict.fromkeys(item for each in by_model.values() for item in each):
        for name, check in ((name, each[item]) for name, each in by_model.items() if item in each):
            error = percent = None
            slight = 0.0
            if item in reference and name != FIELD:
                error = check.temperature_c - reference[item].temperature_c
                start = 0.0 if check.is_drop else section.ambient
                rise = reference[item].temperature_c - start
                if check.over or not reference[item].over:
                    slight = SLIGHT_RISE_PERCENT / 100 * max(rise, (check.limit_c or start) - start)
                percent = 100 * error / rise if rise > _VISIBLE else None
            rows.append(Compared(name, check, check.label, error, percent, max(doubt, slight)))
    return rows


def comparison_table(
    name: str, title: str, rows: Sequence[Compared], keys: Collection[str], note: str
) -> Table:
    """The table of models against the field. ``keys`` are its columns after name, part and model."""
    columns = [column for column in _CELLS if column.key in keys or column in (_NAME, _PART, _MODEL)]
    cells = [[_CELLS[column](row) for column in columns] for row in rows]
    return Table(name, title, columns, cells, note, place="comparison")


def drop_tables(rows: Sequence[Compared], keys: Collection[str], *, same_load: bool) -> list[Table]:
    """The drops across the insulation among these rows, if there are any. They are in K, and so stand apart."""
    drops = [row for row in rows if row.check.is_drop]
    title = "Temperature drop across the insulation" + ", each model at its own currents" * (not same_load)
    table = comparison_table("insulation-drop", title, drops, {*keys, "limit_c"}, "")
    return [replace(table, columns=[_IN_KELVIN.get(c.key, c) for c in table.columns])] * bool(drops)


def temperature_tables(
    section: Section, models: Mapping[str, ModelResult], *, same_load: bool = True
) -> list[Table]:
    """The whole comparison, and a compact form for the screen if that is long."""
    rows = compare(section, models, same_load=same_load)
    errors = any(row.error is not None for row in rows)
    keys = ["temperature_c", "note", *(["error_k", "error_percent"] * errors)]
    drops, rows = drop_tables(rows, keys, same_load=same_load), [r for r in rows if not r.check.is_drop]
    title = "Temperatures" if same_load else "Temperatures, each model at its own currents"
    whole = comparison_table(
        "comparison" if same_load else "temperatures", title, rows, keys, ERROR_NOTE * errors
    )
    if (
        not same_load and len({round(row.check.temperature_c, 1) for row in rows}) == 1
    ):  # all are at one limit
        return [replace(whole, on_screen=False, place="file"), *drops]
    if len(rows) <= _MOST_ROWS:
        return [whole, *drops]
    return [
        replace(whole, on_screen=False, place="file"),
        _side_by_side(title, rows, list(models), errors),
        *drops,
    ]


def rating_table(models: Mapping[str, ModelResult], further: Sequence[Column] = ()) -> Table:
    """Each model's rating, with its error if there is a field to set it against."""
    reference = models[FIELD].rating_a if FIELD in models and len(models) > 1 else None
    rows: list[list[Cell]] = []
    for name, model in models.items():
        limit = model.limited_by
        limited_by = f"{limit.name} {limit.label}, {limit.allowed}" if limit else ""
        own = [name, model.rating_a, *(getattr(model, column.key) for column in further)]
        if not reference:
            rows.append([*own, limited_by])
        elif name == FIELD or model.rating_a is None:
            rows.append([*own, None, None, limited_by, ""])
        else:
            error = model.rating_a - reference
            note = "unsafe" if 100 * error > SLIGHT_CURRENT_PERCENT * reference else ""
            rows.append([*own, error, 100 * error / reference, limited_by, note])
    rating, limiter = Column("rating_a", "Rating, A", ".1f"), Column("limited_by", "Limited by")
    if not reference:
        return Table("comparison", "Ratings", [_MODEL, rating, *further, limiter], rows, place="comparison")
    errors = Column("error_a", "Error, A", "+z.1f"), Column("error_percent", "Error, %", "+z.1f")
    note = f"Error is the model minus the field. A rating over {SLIGHT_CURRENT_PERCENT:g} % above the field's is unsafe."
    return Table(
        "comparison",
        "Ratings",
        [_MODEL, rating, *further, *errors, limiter, _NOTE],
        rows,
        note,
        place="comparison",
    )


def loss_table(models: Mapping[str, ModelResult]) -> Table:
    """The losses of the leading model's currents."""
    name, model = next(iter(models.items()))
    columns = [
        _NAME,
        Column("current_a", "Current, A", ".1f"),
        Column("heat_w_per_m", "Heat, W/m", ".2f"),
        Column("conductor_c", "Conductor, °C", ".1f"),
        Column("screen_c", "Screen, °C", ".1f"),
        *[Column("armour_c", "Armour, °C", ".1f")]
        * any(c.armour_c is not None for c in model.cables.values()),
        Column("surface_c", "Surface, °C", ".1f"),
    ]
    rows = [
        [circuit, *(getattr(cable, c.key) for c in columns[1:])] for circuit, cable in model.cables.items()
    ]
    return Table("cables", f"The hottest cable of each circuit ({name})", columns, rows)


def steady_checks(section: Section, model: ModelResult) -> Iterator[LimitCheck]:
    """A wall's limit is held against its hottest point, or against its mean where that is all that is known."""
    values = [
        (c.name, "conductor", model.cables[c.name].conductor_c, c.type.max_conductor)
        for c in section.circuits
        if c.name in model.cables
    ]
    values += [
        (c.name, INSULATION, model.cables[c.name].insulation_drop_k, c.type.max_insulation_drop)
        for c in section.circuits
        if c.name in model.cables
    ]
    for duct in (duct for duct in section.ducts if duct.name in model.pipes):
        found, limit = model.pipes[duct.name], duct.type.max_wall
        mean, peak = found.inner_wall_c, found.inner_wall_max_c
        values += [
            (duct.name, "wall mean", mean, limit if peak is None else None),
            (duct.name, "wall max", peak, limit),
        ]
    return (
        LimitCheck(name, part, float(value), limit)
        for name, part, value, limit in values
        if value is not None
    )


def _side_by_side(title: str, rows: list[Compared], models: list[str], errors: bool) -> Table:
    found = {(row.check.name, row.part, row.model): row for row in rows}
    items = dict.fromkeys((row.check.name, row.part) for row in rows if row.part != "wall max")
    cells: list[list[Cell]] = []
    for name, part in items:
        shown = [
            _brief(
                found.get((name, part, model)),
                found.get((name, "wall max", model)) if part != "conductor" else None,
            )
            for model in models
        ]
        cells.append([name, part.removesuffix(" mean"), *shown])
    note = "In °C; a wall is its mean, or mean / hottest point. ▲ is over the limit."
    if errors:
        note += (
            " In brackets, the error against the field, in K and in % of the rise; ! is on the unsafe side."
        )
    return Table(
        "summary",
        title,
        [_NAME, _PART, *(Column(model, model) for model in models)],
        cells,
        note,
        place="comparison",
    )


def _brief(row: Compared | None, peak: Compared | None) -> str:
    if row is None:
        return ""
    text = f"{row.check.temperature_c:.1f}" + (f" / {peak.check.temperature_c:.1f}" if peak else "")
    if row.error is not None:
        text += f" ({row.error:+.1f}" + (")" if row.percent is None else f", {row.percent:+.1f}%)")
    return text + " !" * row.unsafe + " ▲" * (peak or row).check.over
