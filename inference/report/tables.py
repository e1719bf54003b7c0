"""Estimates and rankings as rows of text, CSV and LaTeX."""

import math
import re

from schottky_bayes.checks.misfit import size_in_words
from schottky_bayes.escape import latex, to_csv
from schottky_bayes.physics.constants import nearest_room
from schottky_bayes.physics.registry import all_parts
from schottky_bayes.plotting import symbols
from schottky_bayes.posterior.layout import Layout, Unknown, name_at
from schottky_bayes.posterior.observations import BRANCH_NAMES
from schottky_bayes.report.adequacy import NOT_AN_ANSWER
from schottky_bayes.results.comparison import Comparison, Score
from schottky_bayes.results.estimate import Estimate, quoted
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.status import fixed_estimates

HEADERS = ("parameter", "median", "95 % interval", "unit", "R-hat", "ESS")
AVERAGE_HEADERS = ("quantity", "median", "95 % interval", "unit", "probability", "models")


def cells(name: str, estimate: Estimate) -> list[str]:
    """One row under `HEADERS`. A limit, a fixed value and one held by a prior are marked."""
    diagnostics = _known(estimate.r_hat, ".3f"), _known(estimate.ess, ".0f")
    return [name, *quoted(estimate), estimate.unit, *diagnostics]


def parameter_rows(result: FitResult) -> list[list[str]]:
    """The rows under `HEADERS` of the fitted parameters, and then of those that the user fixed."""
    estimates = {**result.parameters, **fixed_estimates(result.state)}
    return [cells(name, estimate) for name, estimate in estimates.items()]


def _known(value: float | None, form: str) -> str:
    return "" if value is None or not math.isfinite(value) else format(value + 0.0, form)


def probability(value: float) -> str:
    return "< 0.001" if value < 0.001 else "> 0.999" if value > 0.999 else f"{value:.3f}"


def ranking(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    """Headers and rows. Scores are relative to the first model's; empty columns are dropped."""
    best = comparison.ranking[0]

    def behind(score: Score, name: str, error: float | None) -> str:
        own, first = getattr(score, name), getattr(best, name)
        if own is None or first is None:
            return ""
        if score is best:
            return "0"
        return f"{own - first:+.1f}" + (f" +/- {max(error, 0.1):.1f}" if error else "")

    rows = [
        {
            "model": s.model + ("" if s.converged else " (NOT converged)"),
            "probability": probability(s.probability),
            "log evidence": behind(
                s, "log_evidence", math.hypot(s.log_evidence_error, best.log_evidence_error)
            ),
            "prediction": behind(s, "prediction", s.prediction_error or best.prediction_error),
            "PSIS-LOO": behind(s, "loo", None),
            "describes data": "yes" if s.describes_data else "no",
        }
        for s in comparison.ranking
    ]
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    return headers, [[row[header] for header in headers] for row in rows]


def averages(comparison: Comparison, *, headline: bool = False) -> list[list[str]]:
    """Rows under `AVERAGE_HEADERS`. The headline keeps one apparent barrier, nearest 300 K."""
    room = name_at("phi_apparent", nearest_room(comparison.best.data.temperatures))
    return [
        [*cells(name, mean.estimate)[:4], probability(mean.probability), ", ".join(mean.models)]
        for name, mean in comparison.averages.items()
        if not (headline and name.startswith("phi_apparent") and name != room)
    ]


def components(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    """Headers and rows: the barrier models and then the components, the most probable first."""
    parts = all_parts()
    barriers = {entry.model.partition("+")[0] for entry in comparison.tried}
    rows = [
        [name, parts[name].kind if name in parts else "", probability(chance)]
        for name, chance in comparison.components.items()
    ]
    rows.sort(key=lambda row: row[0] not in barriers)
    return ["name", "kind", "probability"], rows


def tried(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    """Headers and rows of the contacts that a search screened, in its own order."""
    first = comparison.tried[0]
    rows = [
        [
            f"{entry.log_evidence - first.log_evidence:+z.1f}" if entry is not first else "0",
            *(size_in_words(entry.rms[branch]) for branch in first.rms),
            entry.model,
        ]
        for entry in comparison.tried
    ]
    return ["log evidence", *(BRANCH_NAMES[branch] for branch in first.rms), "contact"], rows


def error_budget(result: FitResult) -> tuple[list[str], list[list[str]]]:
    """Headers and rows. A source that gives no quantity a per cent of its variance is dropped."""
    budgets = result.state.checks.budgets
    sources = [s for s in budgets[0].shares if any(b.shares[s] >= 0.005 for b in budgets)]
    rows = [[b.quantity, *(f"{100 * b.shares[s]:.0f} %" for s in sources)] for b in budgets]
    return ["quantity", *sources], rows


def parameters_csv(result: FitResult) -> str:
    numbers = ("median", "sd", "lower", "upper", "unit", "r_hat", "ess")
    priors = {unknown.name: str(unknown.prior) for unknown in result.state.layout.unknowns}
    caution = "" if result.state.described else NOT_AN_ANSWER
    rows = (
        (name, role, *(getattr(e, n) for n in numbers), prior.get(name), e.status, caution)
        for role, estimates, prior in (
            ("fitted", result.parameters, priors),
            ("derived", result.derived, {}),
            ("fixed", fixed_estimates(result.state), {}),
        )
        for name, e in estimates.items()
    )
    return to_csv(("name", "role", *numbers, "prior", "status", "caution"), rows)


def parameters_latex(result: FitResult) -> str:
    """A tabular that needs no package."""
    lines = [
        f"% {result.heading}: posterior medians and central 95 % intervals.",
        r"\begin{tabular}{llll}",
        r"\hline",
        r"Parameter & Median & 95\,\% interval & Unit \\",
        r"\hline",
    ]
    layout = result.state.layout
    rows = [(symbols.tex(u, latex), result.parameters[u.name]) for u in layout.unknowns]
    rows += [(_fixed_symbol(layout, n), e) for n, e in fixed_estimates(result.state).items()]
    for symbol, estimate in rows:
        value, interval = map(_latex_numbers, quoted(estimate))
        unit = symbols.tex_unit(estimate.unit, latex)
        lines.append(rf"{symbol} & {value} & {interval} & {unit} \\")
    lines.append(r"\hline")
    if not result.state.described:
        lines.append(rf"\multicolumn{{4}}{{l}}{{{NOT_AN_ANSWER}}} \\")
    if not result.converged:
        lines.append(r"\multicolumn{4}{l}{The sampler has not converged: do not quote these.} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _fixed_symbol(layout: Layout, name: str) -> str:
    if name not in layout.facts:
        return latex(name)
    facts = layout.facts[name]
    return symbols.tex(Unknown(name, facts.prior, facts.unit, facts.label, "", True), latex)


def _latex_numbers(text: str) -> str:
    """Set each number as mathematics, together with the sign of a limit."""
    text = re.sub(r"([<>] )?-?(\d[\d.]*(e[-+]?\d+)?|\binf\b)", r"$\g<0>$", text)
    return re.sub(r"(?<=\d)e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text).replace("inf", r"\infty")
