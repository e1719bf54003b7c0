"""Set up the problem of each contact in a comparison, on the same data."""

from collections.abc import Sequence

from schottky_bayes.data.dataset import Dataset
from schottky_bayes.errors import InputError
from schottky_bayes.physics.assembling import catalogue
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.registry import DEFAULT_MODEL, all_models, own_parameters
from schottky_bayes.posterior.problem import Problem, build_problem, usable
from schottky_bayes.posterior.selection import check_names, select
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.spelling import option


def build_problems(
    contacts: Sequence[Contact] | None, data: Dataset, settings: Settings
) -> tuple[list[Problem], dict[str, str]]:
    """The problems, and why each other contact has none.

    None stands for every bare barrier model that the data support.
    """
    candidates = [Contact(model) for model in all_models()] if contacts is None else list(contacts)
    check_names(candidates, settings)
    used = usable(data)
    # A prior for a component that some contacts name must not add it to the others.
    tested = {
        q.name for contact in candidates for part in contact.named for q in own_parameters(part)
    }
    problems, failures = [], {}
    unclaimed = {*settings.named, *settings.per_device}
    for contact in candidates:
        try:
            if contacts is None:
                check_supported(contact, used, settings)
            foreign = tested - set(contact.parameter_names)
            unused = foreign | set(select(contact, used, settings.without(foreign)).unused)
            unclaimed &= unused
            problems.append(build_problem(contact, data, settings.without(unused)))
        except InputError as error:
            failures[contact.name] = str(error)
    if not problems:
        raise InputError(next(iter(failures.values())))
    if unclaimed:
        raise InputError(
            f"{', '.join(sorted(unclaimed))} plays no part in any model compared. Drop it, or see "
            "`schottky-bayes models` for the model that has it."
        )
    return problems, failures


def check_supported(contact: Contact, data: Dataset, settings: Settings) -> None:
    """Refuse a barrier model that the data could not tell from a simpler one."""
    model, sees_doping = contact.barrier, any("doping" in c.observable.needs for c in data)
    seen_by_cv = any(catalogue(contact)[name].seen_by_cv for name in model.parameter_names)
    if not data.sees_transport and model.name != DEFAULT_MODEL and not seen_by_cv:
        raise InputError("C-V alone does not see the transport. Add I-V data.")
    if "doping" in model.needs and not sees_doping and "doping" not in settings.constants():
        raise InputError(
            f"it needs the doping. Give {option('doping')} and {option('material')}, or add C-V "
            "data."
        )
