"""A table of the ideality factor against the temperature."""

from schottky_bayes.observables.observable import Branch, Observable, Points, Solving
from schottky_bayes.physics import response
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.physics.contact import Contact


class Ideality(Observable):
    kind, title, rank = "n", "ideality", 4
    unit = per_area_unit = ""
    axis = "$n$", "", None
    is_table = True
    log_axis = has_area = False
    branches = (
        Branch(
            name="n",
            title="table of idealities",
            first_noise=0.03,
            tolerated=0.05,
            mend="Try a model whose ideality changes with temperature, such as gaussian.",
        ),
    )

    def predict(self, contact: Contact, p: Values, at: Points, solving: Solving) -> Value:
        return response.ideality(contact, p, at.temperature)


IDEALITY = Ideality()
