"""An answer as the JSON that ``--json`` prints."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pydantic_core

from cablefield.output.presentation import Presentation
from cablefield.results import LimitCheck, ModelResult
from geometries.cautions import unsafe_of
from geometries.units import hours

_FOR_ALL = {field.name for field in fields(ModelResult)}
_SHOWN = ("cables", "pipes", "error_estimate_k", "rating_a", "limited_by", "over_limit")

_PIECE = 100_000  # characters
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")


def to_json(shown: Presentation, *, working: bool = False) -> dict[str, Any]:
    answer, case = shown.answer, shown.answer.case
    peak_form = _peak_in_fault if case.kind.protocol == "fault" else _peak_in_time
    models = {
        name: {key: getattr(model, key) for key in (*_SHOWN, *["working"] * working)}
        | ({"sensors": model.sensors} if model.sensors else {})
        | further_keys(model)
        | ({"peaks": [peak_form(peak) for peak in model.peaks]} if case.kind.in_time else {})
        for name, model in answer.models.items()
    }
    whole: dict[str, Any] = {
        "format": 1,
        "title": case.title,
        "kind": case.study.kind,
        "verdict": shown.verdict,
    }
    if answer.time_h is not None:
        whole["time_h"] = answer.time_h
    warnings = {"warnings": answer.warnings, "unsafe_warnings": unsafe_of(answer.warnings)}
    return plain(whole | {"models": models, **shown.json_keys, "skipped": answer.skipped} | warnings)


def further_keys(model: ModelResult) -> dict[str, Any]:
    """Those that only some models or studies have."""
    return {**model.details, **{key: value for key, value in vars(model).items() if key not in _FOR_ALL}}


def _limit(check: LimitCheck) -> dict[str, Any]:
    return {"name": check.name, "part": check.part} | _figures(check, "temperature_c", "drop_k")


def _figures(check: LimitCheck, celsius: str, kelvin: str) -> dict[str, float | None]:
    """A drop has keys of its own, so that no script takes it for a temperature."""
    if check.is_drop:
        return {celsius: None, "limit_c": None, kelvin: check.temperature_c, "limit_k": check.limit_c}
    return {celsius: check.temperature_c, "limit_c": check.limit_c}


def _peak_in_fault(peak: LimitCheck) -> dict[str, Any]:
    return _limit(peak) | {"time_s": peak.time_s}


def _peak_in_time(peak: LimitCheck) -> dict[str, Any]:
    return {
        "name": peak.name,
        "part": peak.part,
        **_figures(peak, "peak_c", "drop_k"),
        "peak_time_h": hours(peak.time_s),
        "time_over_limit_h": hours(peak.time_over_s),
        "first_over_limit_h": hours(peak.first_over_s),
    }


def plain(value: Any) -> Any:
    """The same value in JSON's types. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, LimitCheck):
        return plain(_limit(value))
    if is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def json_text(document: Mapping[str, Any]) -> str:
    """Indented, but with each series on one line. The standard library takes longer over a year than the field does."""
    return "".join(_indented(document, "\n"))


def _indented(value: Any, line: str) -> Iterator[str]:
    if value and isinstance(value, Mapping):
        brackets, entries = "{}", [(f"{_compact(str(key))}: ", item) for key, item in value.items()]
    elif value and isinstance(value, list) and isinstance(value[0], Mapping | list | str):
        brackets, entries = "[]", [("", item) for item in value]
    else:
        yield _compact(value)
        return
    for index, (label, item) in enumerate(entries):
        yield f"{',' if index else brackets[0]}{line}  {label}"
        yield from _indented(item, line + "  ")
    yield line + brackets[1]


def _compact(value: Any) -> str:
    return pydantic_core.to_json(value, inf_nan_mode="null").decode()


def ascii_pieces(text: str) -> Iterator[str]:
    """JSON with all else escaped. In pieces, since searching or copying all of a year's series takes a second."""
    for first in range(0, len(text), _PIECE):
        piece = text[first : first + _PIECE]
        yield piece if piece.isascii() else _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], piece)
