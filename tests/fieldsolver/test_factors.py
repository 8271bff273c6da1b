"""Factors, as SuperLU's and as panels, against a dense solution."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from fieldsolver import factors
from fieldsolver.factors import Factors
from fieldsolver.panels import cut_into_panels

SIDE, MANY = 24, 130


def network(random, held=1e12):
    """A square grid whose conductances span four decades, with one side held at the ambient."""
    nodes = np.arange(SIDE**2).reshape(SIDE, SIDE)
    first, second = np.append(nodes[:-1], nodes[:, :-1]), np.append(nodes[1:], nodes[:, 1:])
    links = sparse.coo_array((10 ** random.uniform(-2, 2, len(first)), (first, second)), (SIDE**2,) * 2)
    links = links + links.T
    return sparse.diags_array(links.sum(axis=1) + held * (nodes.ravel() < SIDE)) - links


def scattered(random, columns):
    return sparse.random_array((SIDE**2, columns), density=0.005, format="csc", random_state=random)


def assert_solves(found, matrix, loads):
    # Rounding, times a condition of about 1e6 beside the held nodes.
    wanted = np.linalg.solve(matrix.toarray(), loads)
    assert np.abs(found - wanted).max() <= 1e-9 * np.abs(wanted).max()


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.sampled_from([5, 20, MANY]), st.booleans())
def test_loads_of_every_form_get_the_dense_solution(seed, count, coupled):
    random = np.random.default_rng(seed)
    matrix, coupling, loads = (
        network(random),
        scattered(random, 6 * coupled or 1) * coupled,
        scattered(random, count),
    )
    whole, mix, dense = matrix + coupling @ coupling.T, random.normal(size=(count, 3)), loads.toarray()
    solver = Factors(matrix, coupling if coupled else None)
    assert_solves(solver.gains(sparse.eye_array(SIDE**2), loads), whole, dense)
    assert (solver._panels is not None) == (count == MANY)
    for form in (loads, dense):
        assert_solves(solver.solve(form), whole, dense)
        assert_solves(solver.solve(form, mix), whole, dense @ mix)
    assert_solves(solver.solve(dense.sum(axis=1)), whole, dense.sum(axis=1))
    assert np.array_equal(dense, loads.toarray())


def test_a_matrix_that_is_not_symmetric_is_not_taken_for_one():
    random = np.random.default_rng(0)
    matrix, loads = network(random).tolil(), scattered(random, MANY)
    matrix[300, 301] *= 0.999
    assert_solves(Factors(matrix).solve(loads), matrix, loads.toarray())


def test_a_factor_whose_entries_underflow_still_solves():
    random = np.random.default_rng(0)
    matrix, loads = network(random) + sparse.eye_array(SIDE**2) * 1e120, scattered(random, MANY)
    assert_solves(Factors(matrix).solve(loads), matrix, loads.toarray())


def test_a_factor_that_hides_its_tree_is_not_cut():
    # Column 0 reaches 1 and 2, so 1 should reach 2. As it does not, 0 and 1 would join the last panel, after 2's.
    lower = sparse.eye_array(100, format="lil")
    lower[1, 0] = lower[2, 0] = lower[99, 1] = 0.5
    assert cut_into_panels(lower.tocsc()) is None


def test_panels_are_not_made_without_room_for_them(monkeypatch):
    monkeypatch.setattr(factors, "shortage", lambda *_: "no room")
    monkeypatch.setattr(factors, "Panels", lambda *_: pytest.fail("they were made"))
    random = np.random.default_rng(0)
    matrix, loads = network(random), scattered(random, MANY)
    assert_solves(Factors(matrix).solve(loads), matrix, loads.toarray())
