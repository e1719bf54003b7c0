"""The grid of cells, and the short cuts that the solver takes on it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import schottky_bayes as sb
from schottky_bayes.physics import response
from schottky_bayes.physics.constants import K_B
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.solve.cells import Cells
from support.physics import contact_for

VOLTAGE = np.tile(np.linspace(-2, 1.2, 40), 3)
TEMPERATURE = np.repeat([240.0, 290.0, 350.0], 40)


@given(st.lists(st.integers(1, 130), min_size=1, max_size=6), st.integers(1, 3))
def test_every_point_keeps_its_own_value_and_temperature(lengths, walkers):
    temperature = np.repeat(200.0 + np.arange(len(lengths)), lengths)
    values = np.arange(walkers * temperature.size, dtype=float).reshape(walkers, -1)
    cells = Cells.of({"a": np.arange(walkers)[:, None]}, values, temperature)
    grid = cells.grid(values)
    assert_array_equal(cells.points(grid), values)
    of_cell, walker = cells.table((cells.temperature, cells.p["a"]))
    assert_array_equal(cells.points(of_cell + 0 * grid), temperature + 0 * values)
    assert_array_equal(walker + 0 * grid, grid // temperature.size)


def test_slopes_from_one_solution_are_those_of_central_differences(model, typical, effect):
    p, names = typical(model, **effect), ["phi_b", "area", *effect]
    contact = contact_for(model, p)

    def rows(step):
        factors = 1 + step * np.eye(len(names) + 1)
        return p | {name: p[name] * factors[:, [i]] for i, name in enumerate(names)}

    above, below = (
        response.current(contact, rows(step), VOLTAGE, TEMPERATURE) for step in (1e-6, -1e-6)
    )
    quick = response.current_beside_last(
        contact, rows(1e-7), VOLTAGE, TEMPERATURE, 1.05 * above[-1]
    )
    assert_allclose(quick[-1], above[-1], rtol=1e-5)
    slopes, expected = (quick - quick[-1]) / 1e-7, (above - below) / 2e-6
    assert_allclose(slopes / above[-1], expected / above[-1], rtol=0.01, atol=0.002)


def test_a_rough_solve_keeps_its_tolerance_whatever_is_solved_beside_it(model, typical, effect):
    p = typical(model, **effect)
    contact = contact_for(model, p)
    guess = response.current(contact, p, VOLTAGE, TEMPERATURE)
    barriers = p["phi_b"] + np.linspace(-0.004, 0.004, 30)[:, None]

    def solved(phi_b, **options):
        return response.current(
            contact, p | {"phi_b": phi_b}, VOLTAGE, TEMPERATURE, guess, **options
        )

    together = solved(barriers, tolerance=3e-5)
    assert_allclose(together, solved(barriers), rtol=2e-4)
    assert_allclose(together[7], solved(barriers[7:8], tolerance=3e-5)[0], rtol=1e-9)


@pytest.mark.parametrize("walkers", [1, 40])
def test_a_model_from_outside_is_given_flat_arrays(walkers):
    def current(v, temperature, p):
        assert v.ndim == 1 and temperature.shape == v.shape
        assert np.shape(p["phi_b"]) in ((), v.shape)
        return 1e3 * np.exp(-p["phi_b"] / (K_B * temperature)) * np.expm1(v / (K_B * temperature))

    contact = Contact(sb.Model(name="flat", current=current, parameters=()))
    p = {"phi_b": np.linspace(0.7, 0.8, walkers)[:, None]}
    found = response.current(contact, p, VOLTAGE, TEMPERATURE)
    kt = K_B * TEMPERATURE
    assert_allclose(found, 1e3 * np.exp(-p["phi_b"] / kt) * np.expm1(VOLTAGE / kt), rtol=1e-9)
