"""Two-grid iteration against factorising."""

import numpy as np
import pytest
from scipy import sparse

from cablefield import example, run
from cablefield.validation.transient import ducts_in_a_row
from fieldsolver import twogrid
from fieldsolver.factors import Factors
from fieldsolver.hierarchy import Hierarchy
from fieldsolver.reduction import shifted_solver
from geometries.casefile.case import Case


@pytest.fixture(scope="module")
def levels():
    meshes = Hierarchy(Case.from_dict(ducts_in_a_row(True)).section)
    return meshes.level(0), meshes.level(1)


def iterated_and_direct(levels, coupled):
    # The coupling joins the cable's surface to the wall, as air does.
    couplings = [
        sparse.csr_array(at.probe_matrix[[at.probes.surface.start]] - at.probe_matrix[at.probes.wall]).T
        if coupled
        else None
        for at in levels
    ]
    coarser, direct = (
        shifted_solver(at.conductance, at.capacity, coupling, 0.0)
        for at, coupling in zip(levels, couplings, strict=True)
    )
    fine = levels[1]
    load = fine.source_matrix @ np.ones(len(fine.sources))
    return twogrid.iterate(fine.conductance, fine.mesh, coarser, load, 1e-7, couplings[1]), direct(
        load[:, None]
    )[:, 0]


@pytest.mark.parametrize("coupled", [False, True])
def test_it_gives_the_field_that_factorising_does(levels, monkeypatch, coupled):
    monkeypatch.setattr(twogrid, "_LARGE", 0)
    iterated, direct = iterated_and_direct(levels, coupled)
    assert iterated == pytest.approx(
        direct, abs=1e-6 * direct.max()
    )  # a node may miss by more than the energy does


def test_it_gives_nothing_rather_than_a_field_that_has_not_converged(levels, monkeypatch):
    monkeypatch.setattr(twogrid, "_LARGE", 0)
    monkeypatch.setattr(twogrid, "_MOST_STEPS", 3)
    assert iterated_and_direct(levels, False)[0] is None


# A metal plate at an isothermal surface passes much heat for a rise that the energy hardly sees.
@pytest.mark.parametrize(
    "surface",
    [{}, {"surface_heat_transfer": 10.0}, {"layers": [{"thickness_m": 0.01, "thermal_conductivity": 400.0}]}],
)
def test_a_large_bank_with_given_heat_is_iterated_to_the_answer_of_factorising(monkeypatch, surface):
    keys = example("bank-6x4-partial").to_dict()
    del keys["soil"]["surface_heat_transfer"]
    case = Case.from_dict(keys | {"soil": keys["soil"] | surface})
    sizes, factorise = [], Factors.__init__
    monkeypatch.setattr(
        Factors, "__init__", lambda self, matrix: (sizes.append(matrix.shape[0]), factorise(self, matrix))[1]
    )
    iterated = run(case, "field").models["field"]
    assert max(sizes) < iterated.details["nodes"]
    monkeypatch.setattr(twogrid, "_LARGE", np.inf)
    direct = run(case, "field").models["field"]
    assert abs(iterated.details["energy_balance"]) < 1e-6
    for name, cable in direct.cables.items():  # a millionth of the rise
        assert iterated.cables[name].conductor_c == pytest.approx(cable.conductor_c, abs=7e-5)
