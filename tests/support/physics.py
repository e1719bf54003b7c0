"""The observables of a bare model, with each component that the given values switch on."""

from functools import wraps

from schottky_bayes.physics import derived as _derived
from schottky_bayes.physics import response
from schottky_bayes.physics.assembling import contact_of, switched_on
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.registry import built_in

MODELS = [part for part in built_in().values() if isinstance(part, Model)]


def contact_for(model, names):
    return switched_on(contact_of(model), names)


def _of_values(function):
    return wraps(function)(lambda model, p, *a, **k: function(contact_for(model, p), p, *a, **k))


current = _of_values(response.current)
ac_resistance = _of_values(response.ac_resistance)
capacitance = _of_values(response.capacitance)
saturation_current = _of_values(response.saturation_current)
ideality = _of_values(response.ideality)
beyond_validity = _of_values(response.beyond_validity)
path_currents = _of_values(response.path_currents)
element_drops = _of_values(response.element_drops)
operating_point = _of_values(response.operating_point)
derived = _of_values(_derived.derived)
interface_state_profile = _of_values(_derived.interface_state_profile)
