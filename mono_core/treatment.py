"""The effect of a treatment in a randomised trial."""

from collections.abc import Hashable, Sequence

import numpy as np

from .core.parallel import Workers, mapper
from .core.validation import require_switches, whole_number
from .data import groups, no_estimate
from .data.tables import Columns, Data, Group
from .data.trial import as_trial
from .mixed import fallbacks
from .nulls.runner import Seed, checked_seed
from .report.effect import TreatmentEffect
from .text.docstrings import documented
from .trial import jackknife
from .trial.standardisation import standardise_with_fallbacks


@documented
def treatment_effect(
    data: Data,
    group: Group = None,
    *,
    control: Hashable,
    columns: Columns = None,
    check_values: bool = True,
    covariates: Columns = (),
    shared: Columns = (),
    pooled: bool = False,
    covariance: str | Sequence[str] = "unstructured",
    lots: int | None = None,
    rng: Seed = 0,
    workers: Workers = None,
) -> TreatmentEffect:
    """Estimate each arm's effect against the control, on everyone who was randomised.

    Each arm gets its own model of the visits. The model predicts every missing value, and the
    arms' means are then adjusted to the average covariates of all the subjects, those with no
    value included. The standard errors come from a jackknife of the whole procedure. It assumes
    independent subjects, covariates that were measured before randomisation, and values missing
    at random, which linear regressions can predict. Like Welch's test, it rejects a little too
    often if a small arm is skewed. See chapter 15, and Wolbers and others (2022).

    Args:
        $data
        $group
        control: The label of the arm with which each other arm is compared.
        $visits
        $check_values
        $covariates
        pooled: If True, the arms have one set of slopes and one covariance matrix. That is for a
            small trial: one whose smallest arm has, at the last visit, fewer than 3 × (visits +
            covariates) subjects, such as 12 for three visits and a baseline. A factor counts as its
            levels less one. There it gains ten points of power or more if a third of the subjects
            leave, and little if few do. Pooling risks a bias if the arms' slopes differ and dropout
            depends on earlier values. In simulations at such sizes, the level then rose to 7% for a
            mild difference of slopes, and to 32% for a severe one.
        $covariance
        lots: By default the jackknife leaves out each subject in turn, so no seed enters. With
            gaps, a covariance structure or a shared covariate, that takes a refit for each, and
            ``sensitivity(anchored=False)`` imputes afresh for each. For a quick look at a very
            large trial, an arm of more than ``lots`` subjects is dealt at random into that many
            lots, which are left out in turn. The standard errors then depend on ``rng``: by 2 or
            3% with 500 lots.
        rng: A seed or a NumPy Generator, for dealing the lots.
        workers: A function that works like ``map``, such as a ``ProcessPoolExecutor``'s, to share
            out the refits. Or a number of threads; the default is one, since more help only with
            dozens of visits. The result does not depend on it.

    Returns:
        A `TreatmentEffect`, which prints as a report. It has the effects and the means, and shows
        how they change under other assumptions about those who left.

    Raises:
        DataError: If a column cannot be analysed, a group or a covariate is missing, or the model
            has no estimate, either from all the subjects or when the jackknife leaves one out.
            The message says what to simplify.
        ValueError: If an option does not apply.

    Example:
        >>> trial = mc.datasets.load("opt", covariates=True)
        >>> effect = mc.treatment_effect(
        ...     trial, "group", control="C", columns=["pd_visit3", "pd_visit5"],
        ...     covariates=["pd_baseline", "clinic", "age"],
        ... )
        >>> effect.effects().loc["T", "C", "pd_visit5"][["estimate", "se"]].round(3).tolist()
        [-0.374, 0.025]
    """
    require_switches(pooled=pooled)
    structures = fallbacks.structure_names(covariance)
    most_lots = None if lots is None else whole_number(lots, "lots", 2)
    generator = np.random.default_rng(checked_seed(rng))
    # A refit is mostly Python's own work, which threads cannot share, so the default is one.
    map_refits = mapper(1 if workers is None else workers)
    trial = as_trial(
        data,
        group,
        columns=columns,
        by_visit=covariates,
        shared=shared,
        equal_slopes=pooled,
        randomised=True,
        check_values=check_values,
    )
    trial.require_order()
    control_place = groups.position(control, trial.groups, "control")
    subjects = trial.subjects
    dealt = jackknife.deal(subjects, trial.label_ranks(), most_lots, generator)
    outcome, skipped = standardise_with_fallbacks(subjects, structures, pooled, dealt, map_refits)
    if outcome is None:
        raise no_estimate.refusal(trial, skipped, pooling="" if pooled else "pooled=True")
    return TreatmentEffect(trial, outcome, control_place, skipped)
