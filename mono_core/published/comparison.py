"""Recompute printed figures, one design at a time."""

import zlib

import pandas as pd

from ..core.limits import DRAWS
from ..core.parallel import Workers
from ..core.question import Question, checked_question
from ..core.staircase import Staircase
from ..errors import DataError
from ..nulls.distribution import NullDistribution
from ..nulls.methods import null_for
from ..nulls.runner import Seed, Simulation
from ..text.docstrings import documented
from ..text.progress import progress
from . import laws, verdicts
from .catalogue import Figure
from .laws import Wanted
from .verdicts import Verdict


@documented
def recompute(
    cells: pd.DataFrame,
    *,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
    groupwise: bool = False,
) -> pd.DataFrame:
    """Recompute printed figures, and say whether each is reproduced.

    A formula is reproduced if it is within 0.011. A simulated figure is compared as a probability
    (a percentile, by the tail beyond it), within the printed rounding plus 4.5 standard errors of
    both simulations together. See the book's page "The published tables".

    Args:
        cells: Any rows of the table that `cells` returns.
        $simulation
        groupwise: If True, Σ̂ uses each group's own regression. That is not the paper's formula,
            but it explains Tables 5 to 7 of "yagi_seo_steps23": see the book's errata.

    Returns:
        Those rows, with the new columns ``computed``, ``z`` (the difference in standard
        errors) and ``reproduced``.

    Raises:
        ValueError: If ``groupwise`` is asked of a design without two groups and two steps.

    Example:
        >>> rows = mc.published.recompute(mc.published.cells("seko", 1).head(2))
        >>> rows["printed"].tolist(), rows["computed"].round(3).tolist()
        ([17.77, 0.095], [17.759, 0.094])
    """
    simulation = Simulation(draws, rng, workers)
    figures = [Figure(*row) for row in cells[list(Figure._fields)].itertuples(index=False)]
    places_by_design = cells.groupby(["dims", "counts"], sort=False).indices
    found = [verdicts.NOT_COMPUTED] * len(figures)
    with progress("design", len(places_by_design)) as advance:
        for places in places_by_design.values():
            own = _one_design([figures[place] for place in places], simulation, groupwise)
            for place, verdict in zip(places, own, strict=True):
                found[place] = verdict
            advance(1)
    return cells.assign(**pd.DataFrame(found, cells.index, list(Verdict._fields)))


def _one_design(figures: list[Figure], simulation: Simulation, groupwise: bool) -> list[Verdict]:
    """A verdict on each figure of one design. They share one simulation."""
    dims, counts = figures[0].dims, figures[0].counts
    design = Staircase(dims.split(), [group.split() for group in counts.split("|")])
    try:
        questions = [
            checked_question(design, figure.problem, figure.statistic, figure.given)
            for figure in figures
        ]
    except DataError:
        # One row of Seko's Table 5 is mislabelled with a design that has no statistic.
        if any(figure.status != "misprint" for figure in figures):
            raise
        return [verdicts.NOT_COMPUTED] * len(figures)

    wanted: list[Wanted] = []
    for figure, question in zip(figures, questions, strict=True):
        wanted += _wanted(figure, question)
    wanted = list(dict.fromkeys(wanted))  # without repeats
    # Each design has its own stream, so that the designs' errors are independent.
    stream = zlib.crc32(f"{dims};{counts}".encode())
    found = laws.find(design, wanted, simulation, stream, groupwise)
    return [
        _judge(figure, question, found, simulation)
        for figure, question in zip(figures, questions, strict=True)
    ]


def _wanted(figure: Figure, question: Question) -> list[Wanted]:
    """The laws that a figure needs, which may be none.

    A coverage, size or power needs the statistic's true law. A percentile that the paper simulated
    needs the null law that it simulated.
    """
    wanted = []
    if figure.quantity != "percentile":
        wanted.append(Wanted(question, figure.delta))
    if figure.is_simulated:
        wanted.append(Wanted(question, one_pair=figure.is_of_one_pair))
    return wanted


def _judge(
    figure: Figure,
    question: Question,
    found: dict[Wanted, NullDistribution],
    simulation: Simulation,
) -> Verdict:
    """Compare one figure with ours, by the rule for its kind."""
    level = figure.alpha / question.comparisons if figure.is_of_one_pair else figure.alpha
    if figure.is_simulated:
        null = found[Wanted(question, one_pair=figure.is_of_one_pair)]
    else:
        null = null_for(question, figure.method, simulation)

    if figure.quantity != "percentile":
        true_law = found[Wanted(question, figure.delta)]
        return verdicts.on_probability(figure, true_law, null.isf(level), level)
    if figure.is_simulated:
        return verdicts.on_simulated_percentile(figure, null, level)
    return verdicts.on_formula(figure, null.isf(level))
