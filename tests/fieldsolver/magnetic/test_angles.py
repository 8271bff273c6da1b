"""The growth of the losses at the worst angles, against the losses solved at those angles."""

from dataclasses import replace

import numpy as np
import pytest

from cablefield import example
from cablefield.coupling.loading import Loading
from fieldsolver.magnetic import system


@pytest.mark.parametrize("name", ["induced-two-tiers", "shared-duct", "design-report"])
def test_the_growth_is_that_of_the_losses_at_those_angles(name, monkeypatch):
    monkeypatch.setattr(system, "_IN_FORMS", 16)  # a few centres at a time, as in a large section
    section = example(name).section
    loading = Loading.of(
        "field", replace(section, circuits=tuple(replace(c, angle=None) for c in section.circuits))
    )
    currents, celsius = np.linspace(200, 500, len(section.circuits)), np.full(len(loading.sources), 60.0)
    weights = np.random.default_rng(0).random((6, len(celsius)))
    lags, growth = loading.losses.worst_angles(currents, celsius, weights, 0.0)
    assert growth.max() > 0.01
    for row, lag, grown in zip(weights, lags, growth, strict=True):
        turned = loading.rewired(
            replace(c, angle=a) for c, a in zip(loading.section.circuits, lag, strict=True)
        )
        change = turned.losses.heat(currents, celsius) - loading.losses.heat(currents, celsius)
        assert row @ change == pytest.approx(grown, abs=1e-6)  # the currents are iterated to 1e-10

    least = np.median(growth)
    found = loading.losses.worst_angles(currents, celsius, weights, least)[1]
    assert found[growth > least] == pytest.approx(growth[growth > least])
