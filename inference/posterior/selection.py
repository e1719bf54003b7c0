"""Which components and parameters a fit involves, given its data and what the user said."""

from collections.abc import Iterable
from dataclasses import dataclass

from schottky_bayes.data.dataset import Dataset, Kind
from schottky_bayes.errors import InputError, unknown_name
from schottky_bayes.physics.assembling import CIRCUIT, catalogue, impossibility, switched_on
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.depletion import DEPLETION_CONSTANTS
from schottky_bayes.posterior.observations import UNKNOWN_AREA, stated_area
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.priors.parameters import COMMON, CONSTANTS, NOISE_SCALES
from schottky_bayes.spelling import option

# Over a narrower range in K, a Richardson plot has no slope to speak of.
_LEAST_SPAN = 10.0


@dataclass(frozen=True)
class Selection:
    contact: Contact
    """With every component that the data or a named parameter bring in."""
    names: tuple[str, ...]
    """The parameters in the order of the report, without the noise scales."""
    unused: tuple[str, ...]
    """Named by the user, but of no effect in this contact on these data."""
    notes: tuple[str, ...]


def transport_temperatures(data: Dataset) -> list[float]:
    curves = data.of_kind("iv", "rac", "is", "n")
    return sorted({c.temperature for c in curves if c.temperature and c.kept.any()})


def select(contact: Contact, data: Dataset, settings: Settings) -> Selection:
    kinds = {curve.kind for curve in data if curve.kept.any()}
    named, notes = settings.named, []
    optional = [name for name in contact.barrier.optional_names if name in named]
    if kinds == {"cv"}:
        seen = {name for name, known in catalogue(contact).items() if known.seen_by_cv}
        contact = switched_on(contact, named & seen)
        listed = ["phi_b", *contact.parameter_names, *optional, *sorted(named - {"phi_b"})]
        names = [name for name in listed if name in seen and name not in contact.replaced]
        _check_seen(contact, names, "C-V data alone do not show", "Add I-V data")
    else:
        _check_temperatures(contact, data, settings)
        reason = _why_no_barrier(contact, data, settings, kinds)
        notes += [reason] if reason else []
        contact = _completed(contact, data, settings, has_barrier=not reason)
        names = ["i_s" if reason else "phi_b", *contact.parameter_names, *optional]
        names += [] if reason else ["area", "richardson"]
        names += [*contact.needs, *_image_force(contact, settings, notes)]
        names += ["i_offset"] if "i_offset" in named and "iv" in kinds else []
    if problem := impossibility(contact):
        raise InputError(f"{contact.name}: {problem}")
    if "cv" in kinds:
        names += _capacitance(data, settings, notes)
    names = [name for name in dict.fromkeys(names) if name not in contact.replaced]
    known = catalogue(contact)
    names.sort(key=lambda name: (known[name].is_constant, known[name].nuisance))
    harmless = {*names, *CONSTANTS, *NOISE_SCALES}
    return Selection(contact, tuple(names), tuple(sorted(named - harmless)), tuple(notes))


def _image_force(contact: Contact, settings: Settings, notes: list[str]) -> list[str]:
    """The image force has a permittivity of its own if that is stated, or is in doubt."""
    name, constants = "eps_image_force", settings.constants()
    if not contact.barrier._hooks.image_force:
        return []
    if name in settings.named:
        return [name]
    if not ((prior_given := COMMON[name].prior_given) and prior_given(constants)):
        return []
    notes.append(
        "The image force may feel the optical permittivity, "
        f"{constants['eps_optical']:g}, or the static one, {constants['eps_r']:g}, and the fit "
        f"spans both. To choose, give {option('fix', f'{name}=VALUE')}."
    )
    return [name]


def check_names(contacts: Iterable[Contact], settings: Settings) -> None:
    known = {name: None for contact in contacts for name in catalogue(contact)}
    for name in sorted(settings.named):
        if name not in known:
            raise unknown_name("parameter", name, known)


def _completed(
    contact: Contact, data: Dataset, settings: Settings, *, has_barrier: bool
) -> Contact:
    """Add the resistor, the shunt and whatever a named parameter switches on."""
    temperatures = {c.temperature for c in data.of_kind("iv", "rac") if c.kept.any()}
    if not temperatures:
        unseen = {*contact.paths, *contact.elements, *contact.heaters}
        seen = [
            n for part in contact.components if part not in unseen for n in part.parameter_names
        ]
        _check_seen(contact, seen, "A table of saturation currents does not show", "Add I-V data")
        return switched_on(contact, settings.named - set(CIRCUIT), has_barrier=has_barrier)
    contact = switched_on(contact, {*settings.named, *CIRCUIT}, has_barrier=has_barrier)
    known = catalogue(contact)
    resistances = {n for e in contact.elements for n in e.parameter_names if known[n].unit == "ohm"}
    one_law = not resistances & set(settings.per_temperature) and settings.fix.get("r_s") != 0
    # Self-heating shows mostly through the resistance that it raises.
    warms = len(temperatures) >= 3 or bool(contact.heaters)
    return switched_on(contact, ["r_s_exponent"]) if warms and one_law else contact


def _check_seen(contact: Contact, seen: list[str], what: str, mend: str) -> None:
    for component in contact.named:
        if component is not contact.profile and not set(component.parameter_names) & set(seen):
            raise InputError(f"{what} {component.name}. {mend}, or drop it from {contact.name}.")


def _check_temperatures(contact: Contact, data: Dataset, settings: Settings) -> None:
    count, model = len(transport_temperatures(data)), contact.barrier
    if count < model.min_temperatures and not settings.named & set(model.parameter_names):
        raise InputError(
            f"The {model.name} model needs I-V curves at {model.min_temperatures} or more "
            f"temperatures, and there {'is' if count == 1 else 'are'} {count}. Add curves, use "
            f"{option('model', 'thermionic')}, or give {', '.join(model.parameter_names)} with "
            f"{option('fix')} or {option('prior')}."
        )


def _area_is_known(data: Dataset, settings: Settings) -> bool:
    return "area" in settings.constants() or all(stated_area(c) != UNKNOWN_AREA for c in data)


def _why_no_barrier(contact: Contact, data: Dataset, settings: Settings, kinds: set[Kind]) -> str:
    """A note if the saturation current must stand in for the barrier. Otherwise it is empty."""
    temperatures = transport_temperatures(data)
    on_barrier = any("phi_b" in c.acts_on or "doping" in c.needs for c in contact.named)
    possible = contact.barrier._hooks.accepts_i_s and "cv" not in kinds and not on_barrier
    if possible and "i_s" in settings.named:
        return "The saturation current i_s is fitted in place of a barrier, as asked."
    missing = [] if _area_is_known(data, settings) else [option("area")]
    missing += [] if "richardson" in settings.constants() else [option("material")]
    if not missing or temperatures[-1] - temperatures[0] >= _LEAST_SPAN or "cv" in kinds:
        return ""
    flags = " and ".join(missing)
    if not possible or "phi_b" in settings.named:
        raise InputError(
            "At one temperature a barrier needs the area and the Richardson constant. Give "
            f"{flags}, or fit the saturation current alone with {option('model', 'thermionic')}."
        )
    return f"Without {flags}, one temperature gives the saturation current i_s but no barrier."


def _capacitance(data: Dataset, settings: Settings, notes: list[str]) -> list[str]:
    if not _area_is_known(data, settings) and "doping" not in settings.constants():
        source = next(c.source for c in data if stated_area(c) == UNKNOWN_AREA)
        raise InputError(
            f"{source}: C-V data need the contact's area. Give {option('area')} or "
            f"{option('diameter')}."
        )
    names = [*DEPLETION_CONSTANTS, "area"]
    if all(curve.per_area for curve in data.of_kind("cv")):
        notes.append(
            "The capacitance is given per area, so no stray capacitance is fitted. To allow for "
            f"one, give the readings in F with {option('area')}."
        )
        return names
    return [*names, "c_stray"]
