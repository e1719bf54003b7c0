"""A result in full, as the commands print it with --verbose."""

from rich.console import Console

from schottky_bayes.estimate import quoted
from schottky_bayes.report import tables
from schottky_bayes.report.console import new_console, print_table, say, say_remarks
from schottky_bayes.report.device_tables import show_series
from schottky_bayes.report.measured_tables import show_measured
from schottky_bayes.results.answer import KEY_HEADERS
from schottky_bayes.results.comparison import Comparison, best_fit
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.workflow import classical_pairs

_MOST_REASONS = 3


def show(result: FitResult | Comparison) -> None:
    console, answer, fit = new_console(), result.answer, best_fit(result)
    show_measured(console, answer.measured)
    say(console, answer.summary, "bold")
    for line in answer.leaders:
        say(console, f"  {line}")
    console.print()
    show_series(console, answer.series)
    if isinstance(result, Comparison):
        print_table(console, "Ranking", *tables.ranking(result))
    if answer.inferred:
        print_table(console, answer.about_inferred, KEY_HEADERS, (n.cells for n in answer.inferred))
    if isinstance(result, Comparison) and answer.mechanisms:
        print_table(console, "Barrier models and components", *tables.components(result))
    say(
        console, f"The parameters of {fit.model}. {tables.about_parameters(result)}".strip(), "bold"
    )
    print_table(console, "", tables.HEADERS, tables.parameter_rows(result))
    if answer.budget:
        print_table(console, "Error budget (shares of the variance)", *tables.error_budget(fit))
    if fit is result and not answer.series:
        _classical(console, fit)
    notes = [answer.stated, *fit.state.checks.notes, *(own.text for own in answer.left_out)]
    say_remarks(console, filter(None, notes), answer.warnings)
    for step in answer.next_steps:
        say(console, f"Next: {step.text}")
    if isinstance(result, Comparison):
        console.print("\nVerdict", style="bold")
        for sentence in result.verdict:
            say(console, sentence)


def _classical(console: Console, result: FitResult) -> None:
    barrier_or_current = "phi_b" if "phi_b" in result.state.layout else "i_s"
    wanted = (barrier_or_current, "n", "r_s", "sigma_s", "doping", "c_i")
    paired = classical_pairs.near_room_temperature(
        classical_pairs.pairs(result, classical_pairs.classical(result))
    )
    paired = [pair for pair in paired if pair.classical.quantity in wanted]
    if not paired:
        return
    names = [p.name for p in sorted(paired, key=lambda p: wanted.index(p.classical.quantity))]
    paired.sort(key=lambda pair: names.index(pair.name))
    # The first in the list matter most: barriers, then the rest.
    explained = [p for p in paired if p.differs and p.posterior.unit == "eV"]
    explained = sorted(explained, key=lambda p: -abs(p.classical.value - p.posterior.median))
    explained = [*explained, *(p for p in paired if p.differs and p.posterior.unit != "eV")]
    rows, previous = [], ""
    for pair in paired:
        posterior = "{} ({})".format(*quoted(pair.posterior))
        temperature = pair.classical.temperature
        method = pair.method + (f", {temperature:g} K" if temperature else "")
        first = [pair.name, posterior] if pair.name != previous else ["", ""]
        rows.append([*first, pair.value + " *" * pair.differs, method])
        previous = pair.name
    headers = ["quantity", "here (95 %)", "classical", "method"]
    print_table(console, "Beside the classical methods", headers, rows)
    if explained:
        say(console, "* lies outside the interval. The report gives every reason; among them:")
        for pair in explained[:_MOST_REASONS]:
            say(console, f"  {pair.method}, {pair.classical.quantity}: {pair.reason}")
        console.print()
