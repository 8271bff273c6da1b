"""What-if answers must be those of a fresh run."""

import numpy as np
import pytest

from cablefield import Case, CaseError, NoSolutionError, WhatIf, example, run
from fieldsolver.steady import SteadyField

CABLES = {
    1: {"type": "sheathed", "voltage_kv": 35},
    2: {"current_a": 0, "voltage_kv": 35},
    3: {"heat_w_per_m": 4.0},
}


@pytest.mark.parametrize(("model", "air"), [("field", False), ("field", True), ("iec60287", True)])
def test_temperatures_are_those_of_a_fresh_run(bank, loaded, model, air):
    case = bank(4, 1, CABLES, air=air)
    whatif = WhatIf(case, {"C1": 150}, model=model)
    # The second switches dielectric loss off in one circuit and on in another, and gives a current for a heat.
    for changes in ({}, {"C1": 0, "C2": 230, "C3": 60}):
        fresh = run(loaded(case, {"C1": 150} | changes), model).models[model]
        found = whatif.temperatures(changes)
        assert found.conductor_c == pytest.approx(
            {n: c.conductor_c for n, c in fresh.cables.items()}, abs=0.01
        )
        assert found.inner_wall_c == pytest.approx(
            {n: p.inner_wall_c for n, p in fresh.pipes.items()}, abs=0.01
        )
        assert found.inner_wall_max_c["B.2"] == pytest.approx(fresh.pipes["B.2"].inner_wall_max_c, abs=0.01)
        assert [limit.name for limit in found.over_limit] == (["C2"] if changes else [])


@pytest.mark.parametrize(("model", "air"), [("field", False), ("iec60287", True)])
def test_spare_capacity_is_the_rating_beside_the_others(bank, model, air):
    cables = {1: {}, 2: {"type": "paper", "current_a": 160}}
    rated = run(bank(2, 1, cables, air=air, kind="rating"), model).models[model]
    spare = WhatIf(bank(2, 1, cables, air=air), {"C1": 100}, model=model).spare_capacity("C1")
    assert (spare.max_current_a, spare.spare_a) == pytest.approx(
        (rated.rating_a, rated.rating_a - 100), abs=0.02
    )
    assert spare.limited_by.name == "C2"


def test_air_needs_no_field_from_the_first_question_on_and_has_no_memory(bank, monkeypatch):
    whatif = WhatIf(bank(2, 1, {1: {}, 2: {}}, air=True), {"C1": 100, "C2": 100})
    monkeypatch.delattr(SteadyField, "response")
    monkeypatch.delattr(SteadyField, "findings")
    first = whatif.temperatures().conductor_c
    for current in range(0, 200, 20):
        whatif.temperatures({"C1": current})
    # The losses and the air are iterated to 0.002 K.
    assert whatif.temperatures().conductor_c == pytest.approx(first, abs=0.002)


def test_a_field_that_cannot_be_condensed_is_solved_instead(bank, loaded, monkeypatch):
    def fail(*_):
        raise NoSolutionError("did not converge")

    monkeypatch.setattr(SteadyField, "condensed", fail)
    case, currents = bank(1, 1, {1: {}}, air=True), {"C1": 150}
    fresh = run(loaded(case, currents), "field").models["field"].cables["C1"].conductor_c
    assert WhatIf(case).temperatures(currents).conductor_c["C1"] == pytest.approx(fresh, abs=0.01)


def test_air_solves_the_field_again_only_where_a_duct_is_very_hot(bank, loaded, monkeypatch):
    case = bank(2, 1, {1: {}, 2: {}}, air=True)
    whatif, hot = WhatIf(case), {"C1": 340, "C2": 0}
    fresh = run(loaded(case, hot), "field").models["field"]
    assert fresh.pipes["B.1"].inner_wall_max_c > 120
    assert whatif.temperatures(hot).conductor_c["C1"] == pytest.approx(
        fresh.cables["C1"].conductor_c, abs=0.01
    )
    monkeypatch.delattr(SteadyField, "response")
    monkeypatch.delattr(SteadyField, "findings")
    most = whatif.spare_capacity("C1", {"C1": 0, "C2": 150}).max_current_a
    assert not whatif.temperatures({"C1": most - 0.1, "C2": 150}).over_limit
    assert whatif.temperatures({"C1": most + 1, "C2": 150}).over_limit


def test_air_needs_no_further_field_where_the_first_load_is_far_too_hot(bank, loaded, monkeypatch):
    keys = bank(2, 1, {1: {}, 2: {}}, air=True).to_dict()
    keys["soil"]["thermal_conductivity"] = 0.2
    case, currents = Case.from_dict(keys), {"C1": 90, "C2": 40}
    whatif = WhatIf(case)
    fresh = run(loaded(case, currents), "field").models["field"]
    monkeypatch.delattr(SteadyField, "response")
    wanted = {name: cable.conductor_c for name, cable in fresh.cables.items()}
    assert whatif.temperatures(currents).conductor_c == pytest.approx(wanted, abs=0.01)


def test_solid_fill_solves_the_field_only_once(bank, monkeypatch):
    whatif = WhatIf(bank(2, 1, {1: {}, 2: {}}), {"C1": 100, "C2": np.int64(100)})
    monkeypatch.delattr(SteadyField, "response")
    monkeypatch.delattr(SteadyField, "findings")
    before = whatif.temperatures()
    assert whatif.spare_capacity("C1", {"C1": 300}).spare_a < 0
    assert whatif.temperatures() == before


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda w: w.temperatures({"c1": 50}), CaseError, 'did you mean "C1"'),
        (lambda w: w.spare_capacity("B.1", {"C1": 5}), CaseError, 'unknown circuit "B.1"'),
        (lambda w: w.temperatures(), CaseError, "no load for C1"),
        (lambda w: w.temperatures([50, 50]), CaseError, "by circuit name"),
        (lambda w: w.temperatures({"C1": -1}), CaseError, "0 or more"),
        (lambda w: w.temperatures({"C1": float("nan")}), CaseError, "0 or more"),
        (lambda w: w.temperatures({"C1": "50"}), CaseError, "number of amperes"),
        (lambda w: w.spare_capacity("C3", {"C1": 50}), CaseError, "present current"),
        (lambda w: w.temperatures({"C1": 3000}), NoSolutionError, "runaway.*C1"),
        (
            lambda w: w.spare_capacity("C2", {"C1": 500}),
            NoSolutionError,
            "C2 can carry nothing.*conductor of C1",
        ),
    ],
)
def test_bad_questions_get_clear_errors(bank, ask, error, message):
    with pytest.raises(error, match=message):
        ask(WhatIf(bank(4, 1, CABLES), model="line_source"))


def test_a_cable_without_electrical_data_takes_no_current():
    whatif = WhatIf(example("bank-6x4-partial"), model="line_source")
    with pytest.raises(CaseError, match="resistance_ohm_per_km"):
        whatif.temperatures({"C1": 50})


def test_a_model_must_be_known_and_apply(bank):
    case = bank(2, 1, {1: {}})
    with pytest.raises(CaseError, match="unknown model"):
        WhatIf(case, model="comsol")
    with pytest.raises(NoSolutionError, match="wire does not apply"):
        WhatIf(case, model="wire")


def test_the_field_with_air_is_right_far_from_its_first_load_and_knows_a_runaway(bank, loaded):
    case = bank(1, 1, {1: {}}, air=True)
    whatif = WhatIf(case)
    for current in (20, 420):
        fresh = run(loaded(case, {"C1": current}), "field").models["field"].cables["C1"].conductor_c
        assert whatif.temperatures({"C1": current}).conductor_c["C1"] == pytest.approx(fresh, abs=0.05)
    assert whatif.spare_capacity("C1").max_current_a == pytest.approx(
        run(case, "field").models["field"].total_a, rel=2e-4
    )
    with pytest.raises(NoSolutionError, match="runaway"):
        whatif.temperatures({"C1": 2000})


def test_the_doubt_about_a_steel_casing_is_told_as_in_a_run():
    case = example("drilled-casing")
    told = [each for each in run(case, "field").models["field"].warnings if "permeability" in each]
    assert told and any("permeability" in each for each in WhatIf(case).temperatures({"A": 700}).warnings)
