"""The AC resistance dV/dI against the voltage."""

from schottky_bayes.observables.observable import Branch, Observable, Points, Solving
from schottky_bayes.physics import response
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.contact import Contact


class AcResistance(Observable):
    kind, title, rank = "rac", "AC resistance", 2
    unit, per_area_unit = "ohm", "ohm cm2"
    axis = "$dV/dI$", r"$\Omega$", ("$dV/dJ$", r"$\Omega$ cm$^2$")
    sees_circuit = True
    branches = (
        Branch(
            name="rac",
            title="AC resistance",
            first_noise=0.03,
            least_misfit=0.01,
            tolerated=0.05,
            mend="Add the component epilayer or self-heating to the model.",
        ),
    )

    def predict(self, contact: Contact, p: Values, at: Points, solving: Solving) -> Value:
        return response.ac_resistance(
            contact,
            p,
            at.voltage,
            at.temperature,
            tolerance=solving.tolerance,
            beside_last=solving.beside_last,
        )


AC_RESISTANCE = AcResistance()
