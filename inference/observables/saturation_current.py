"""A table of the saturation current against the temperature."""

from schottky_bayes.observables.observable import Branch, Observable, Points, Solving
from schottky_bayes.physics import response
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.contact import Contact


class SaturationCurrent(Observable):
    kind, title, rank = "is", "saturation current", 3
    unit, per_area_unit = "A", "A/cm2"
    axis = "$I_s$", "A", ("$J_s$", "A/cm$^2$")
    is_table = True
    branches = (
        Branch(
            name="is",
            title="table of saturation currents",
            first_noise=0.3,
            tolerated=0.3,
            mend="The Richardson plot is not what this model predicts: try {model:gaussian}.",
        ),
    )

    def predict(self, contact: Contact, p: Values, at: Points, solving: Solving) -> Value:
        return response.saturation_current(contact, p, at.temperature)


SATURATION_CURRENT = SaturationCurrent()
