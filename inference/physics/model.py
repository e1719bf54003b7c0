"""What a barrier model is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.errors import InputError
from schottky_bayes.physics.component import Apparent, check_description, names_of
from schottky_bayes.physics.constants import Value, Values
from schottky_bayes.priors import Parameter


@dataclass(frozen=True)
class Hooks:
    """Where a built-in model departs from the common treatment. Not public.

    Each hook gets values to which the temperature laws have been applied.
    """

    #: `(v, temperature, p)`: points at which the model's own approximations fail.
    beyond: Callable[[Array, Array, Values], Mask] | None = None
    #: `(temperature, p)`: the model's own derived quantities.
    derived: Callable[[Array, Values], dict[str, Array]] | None = None
    #: The unit, symbol and meaning of each of those.
    quantities: Mapping[str, tuple[Any, ...]] = field(default_factory=dict, hash=False)
    #: Whether a saturation current can stand in for its barrier.
    accepts_i_s: bool = False
    #: Whether it includes tunnelling, without which no model holds at heavy doping.
    tunnels: bool = False
    #: Whether the image force lowers it.
    image_force: bool = False
    #: Why I-V curves alone give a doubtful `phi_b`, if they do.
    doubt_without_cv: str = ""
    #: The barrier that C-V sees, where that is not `phi_b`.
    mean_barrier: Callable[[Values], Value] | None = None
    #: The values of a thermionic contact in parallel, with its own series resistance.
    second_contact: Callable[[Values], Values] | None = None
    #: The values that leave only the current over the uniform barrier.
    without_patches: Callable[[Values], Values] | None = None


def always_allowed(temperature: Array, p: Values) -> Mask:
    return np.ones(np.shape(temperature), dtype=bool)


def apparent_barrier_start(apparent: Apparent, p: Values) -> list[dict[str, float]]:
    return [{"phi_b": float(np.median(apparent.barrier))}]


@dataclass(frozen=True, kw_only=True)
class Model:
    """A barrier model: how current crosses the barrier. Only `name` and `current` are required.

    The series resistance, the shunt and all other components are added around `current`.

    Attributes:
        name: What `--model` and the results call it.
        current: `current(v, temperature, p)`, the junction current in A at the junction
            voltage `v` in V and `temperature` in K. `p` maps names to floats or to arrays that
            broadcast against `v`; it holds `phi_b` (at that temperature), `area`, `richardson`,
            the model's parameters and its `needs`. The current must have the sign of `v`.
        parameters: The model's own parameters, free by default: built-in names, or `Parameter`
            objects for new ones.
        optional: Own parameters that are in `p` only when given a value or a prior.
        needs: Device constants beyond `area` and `richardson`, such as `doping` and `eps_r`.
        barrier: What `phi_b` means: "apparent" (a semilog line's) or "mean" (the unlowered
            barrier that C-V sees). Barriers are averaged only over models with the same
            label. The default is the model's name, which no other model shares.
        min_temperatures: How many temperatures I-V data need to tell the parameters apart.
        summary: One line on what the model is.
        assumptions: What must be true of the contact.
        data: The measurement that constrains the parameters.
        equation: Its equation in LaTeX, for the manual.
        references: Citation keys.
        physical_test: For some of its parameters or derived quantities, the lowest and the highest
            value that the real mechanism can have. Without this, `analyse` never establishes it.
        allowed: `allowed(temperature, p)`, false where the joint prior is zero.
        starts: `starts(apparent, p)`, a few starting values for least squares, given the
            device constants `p`. `apparent` has the arrays `temperature`, `barrier` and
            `ideality` of each curve's semilog line, and the floats `r_s` and `cv_barrier` (or
            None). A name that is left out starts from its prior; one that is not free is ignored.
    """

    kind: ClassVar[str] = "barrier model"

    name: str
    current: Callable[[Array, Array, Values], Array]
    parameters: tuple[str | Parameter, ...] = ()
    optional: tuple[str | Parameter, ...] = ()
    needs: tuple[str, ...] = ()
    barrier: str = ""
    min_temperatures: int = 1
    summary: str = ""
    assumptions: str = ""
    data: str = ""
    equation: str = ""
    references: tuple[str, ...] = ()
    physical_test: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)
    allowed: Callable[[Array, Values], Mask] = always_allowed
    starts: Callable[[Apparent, Values], list[dict[str, float]]] = apparent_barrier_start
    _hooks: Hooks = field(default=Hooks(), repr=False)

    def __post_init__(self) -> None:
        check_description(self, "Model", ("parameters", "optional", "needs", "references"))
        if not callable(self.current):
            raise InputError(
                f"Model {self.name!r}: `current` must be a function of (v, temperature, p)."
            )
        if not self.barrier:
            object.__setattr__(self, "barrier", self.name)

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return names_of(self.parameters)

    @property
    def optional_names(self) -> tuple[str, ...]:
        return names_of(self.optional)

    @property
    def quantities(self) -> Mapping[str, tuple[Any, ...]]:
        return self._hooks.quantities
