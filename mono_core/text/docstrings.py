"""Parameter descriptions that several docstrings share, written once.

A line such as ``$group`` in a docstring stands for the text of that name here. The decorator
`documented` puts it in, so `help` and the book's API page both show it in full.
"""

import re
from collections.abc import Callable
from inspect import cleandoc
from textwrap import indent
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])  # or a class

_SHARED = {
    "data": """
        data: A table with a row for each subject and NaN for each missing value: a DataFrame,
            another table with named columns, or a 2-D array. Or a dict or list of such tables,
            one for each group.
        """,
    "group": """
        group: The name of the column that holds the groups, or a label for each row. Leave it
            out if ``data`` is a dict or list of samples. Groups come in category order, else in
            the dict's order, else sorted.
        """,
    "sample": """
        data: One sample, with a row for each subject and NaN for each missing value: a DataFrame,
            another table with named columns, or a 2-D array.
        """,
    "columns": """
        columns: The names of the measurements, in any order. By default, the numeric columns
            other than ``group``. If one of those looks like an identifier, a code or a covariate,
            the call is refused, with the list to pass.
        """,
    "check_values": """
        check_values: If True, the table is refused on a sign that some value was not measured,
            such as 999 or 0 for missing, a value carried forward, or a row of totals. Pass False
            once you know that the values are real.
        """,
    "given": """
        given: The columns whose means are taken as known, or as equal in all groups, such as a
            randomised trial's baseline. They must be observed wherever a tested column is.
        """,
    "control": """
        control: The label of a group with which to compare each of the others. By default, all
            pairs are compared.
        """,
    "tested_contrasts": """
        contrasts: Test only these combinations of the variables, as for pairs or for parallel
            profiles: one row of weights or several, a DataFrame, or a dict from names to rows. The
            estimates and the intervals are then theirs. With dropout every row still counts, and
            the p-value is a parametric bootstrap's; `k_sample` takes them only for complete data.
        """,
    "statistic": """
        statistic: Which T² to use. The default, "conditional", judges each block of variables as a
            regression's prediction is judged. The papers' are "simplified" (Yagi and Seo's) and
            "hotelling" (for two steps), which reject too often if dropout depends on earlier
            values. "observed" is the default without its correction for degrees of freedom.
        method: How the p-value is found. "exact" uses the statistic's own distribution, which is
            simulated unless it is an F, and "chi2" its limit. The papers' approximations are
            "ys-l" and "ys-f" (Yagi and Seo's), which bring the "simplified" statistic unless you
            name another, and "seko" (Seko's F*), which brings "hotelling".
        """,
    "submean_statistic": """
        statistic: Which T² to use. The default, "conditional", is Rao's on complete data, and
            stays near its level if dropout depends on earlier values. "naito" (Naito, Kawasaki and
            Seo's) does not. "observed" is the default without its correction for degrees of
            freedom.
        method: How the p-value is found: "exact", which is simulated unless the law is an F;
            "chi2", the large-sample limit; or, for complete data, the paper's approximation "f",
            which brings the "naito" statistic.
        """,
    "ratio_method": """
        method: "exact", which needs no simulation, or "chi2", the large-sample approximation.
        """,
    "refusals": """
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
        DataError: If a column is not numeric, or is constant or collinear; if a group's label is
            missing; if too few rows are complete; or if the table seems misread, as when a subject
            has two rows. The message gives the cause and a remedy.
        """,
    "bad_option": """
        ValueError: If an option does not apply. The message names those that do.
        """,
    "problem": """
        problem: "one_sample"; "two_sample" (the first two groups, with the covariance pooled over
            all); "pairwise"; "control" (each group against the first); or "k_sample".
        statistic: "conditional", "simplified", "hotelling", "observed", "naito", "lrt" or
            "intraclass". By default, that of the matching test with this ``method``.
        method: "exact"; an approximation, "ys-l", "ys-f", "seko", "f" or "chi2"; or, for several
            comparisons, "bonferroni".
        given: How many of the first variables are given, as in `submean`.
        """,
    "plan": """
        retention: The share of subjects seen at each visit, such as ``(1, 0.9, 0.7)``, or a row
            of them for each group.
        mean: The true means, with a row for each group and a column for each visit, in time order.
            For one sample, it is the true mean minus the hypothesised one. Arguments with labels
            are aligned, in the order that the labels settle (week8 before week12), or else in the
            one listed in which ``retention`` never rises.
        cov: The covariance matrix of the visits, which is the same in all groups.
        allocation: The groups' relative sizes, such as ``(1, 2)`` for a second group twice as
            large as the first. Each group's size is rounded up. By default, they are equal.
        """,
    "test": """
        alpha: The level of the test.
        $problem
        contrast: A weight for each variable that is not given, such as ``(0, 0, 1)`` for the last
            of three visits. The power is then that of this one comparison of the first two groups
            by `mmrm`, with the given variables as covariates. It comes from a noncentral t, and can
            be 0.03 too low when only a dozen rows are complete.
        $simulation
        """,
    "dropout": """
        retention: The share of subjects still present at each visit, as a protocol states it:
            ``(1, 0.9, 0.8, 0.7)`` if 10%, 20% and 30% have left by the later visits. It starts at
            1, and may have a row for each group. Whatever the ``slope``, these are the average
            shares, to within about 0.001.
        slope: What each standard deviation of the previous value above its group's mean adds to
            the log odds of leaving, for all the groups or for each. If it is positive, those with
            high values tend to leave. It can cost much power.
        leaving: In place of ``retention``, the chance of leaving before a visit, of those still
            present whose previous value is at its mean. It is not the share who have left by
            then. It is one number, or one for each visit after the first. So a flat list is always
            by visit: for a chance in each of two groups, write ``[[0.1], [0.3]]``.
        """,
    "planned_trial": """
        mean: The true mean at each visit, in time order, with a row for each arm or as a dict by
            arm. The first arm is the control. Labels that settle the order in time, such as week4
            and week12, are put in it.
        cov: The covariance matrix of the visits, for all the arms or for each.
        $dropout
        baseline: If True, the first visit is the covariate, measured before randomisation. If
            False, it is an outcome like the others, and there is no covariate.
        pooled: As it will be passed to `treatment_effect`. If True, the arms have one set of
            slopes and one covariance matrix.
        margin: The value that an interval must exclude. For non-inferiority, it is the worst
            difference from the control that is acceptable, with its sign.
        alternative: "less" if only an interval below the ``margin`` is a success, or "greater" if
            only one above it is. The default counts both, and needs a margin of zero. The
            interval is two-sided in each case.
        alpha: The two-sided level: 0.05 stands for a 95% interval.
        adjust: None, or "bonferroni" to share ``alpha`` among the comparisons with the control.
        draws: How many trials to simulate.
        rng: A seed or a NumPy Generator. With the default, the same call gives the same answer.
        workers: How many threads simulate (by default, the usable cores), or a function that
            works like ``map``, such as ``executor.map``. The result does not depend on it.
        """,
    "rows": """
        visit: A visit, or a list of them, whose rows alone are kept; with ``contrasts``, their
            names. An adjustment is then over those rows alone.
        groups: Named combinations of the groups, in place of the pairs, such as
            ``{"trend": {"placebo": -1, "high": 1}}``. Each one's weights must sum to zero, and a
            group that it does not name has none. A list of weights follows the groups' order.
        $margin
        """,
    "margin": """
        margin: The value that the p-values test, and that an interval must exclude. For
            non-inferiority, it is the worst difference that is acceptable, with its sign.
        """,
    "result": """
        pvalue: The p-value. A simulated one is never below 1 / (1 + draws).
        pvalue_error: Its Monte Carlo standard error, which is zero for a formula.
        df: The degrees of freedom of the large-sample χ² law (of one comparison).
        method: The method, as it was passed; but "bootstrap" for contrasts with dropout.
        f: For one T² on complete data, the same test as an F: its ``statistic``, ``df1`` and
            ``df2``. Otherwise None.
        wilks: For a likelihood ratio of means on complete data, Wilks' Λ; otherwise None.
        null: The `NullDistribution` to which the statistic was referred.
        pattern: The `Pattern` of dropout.
        gamma2: In the intraclass model, the unbiased estimate of σ²(1 − ρ); otherwise None.
        given_pvalue: In the sub-mean model, the p-value of its assumption about the given means;
            otherwise None.
        """,
    "rng": """
        rng: A seed or a NumPy Generator. With the default, the same call gives the same answer.
        """,
    "visits": """
        columns: The visits, in time order. By default, the numeric columns that have no other
            role, in the order that their labels settle (week8 before week12). If one looks like
            no visit, or the order matters and is unknown, the call is refused, with a list to pass.
        """,
    "numeric_visits": """
        columns: The measurements, in time order. By default, the numeric columns, in the order
            that their labels settle (week8 before week12).
        """,
    "covariates": """
        covariates: Columns to adjust for, such as a baseline, with a separate effect at each
            visit. Text, boolean and categorical columns are factors. They must have no missing
            values.
        shared: Covariates with one effect for all visits and all groups.
        """,
    "covariance": """
        covariance: The structure of the covariance matrix: "unstructured"; "cs" (one
            correlation), "ar1" (it fades with the lag) or "toep" (one for each lag), which have
            one variance; "csh", "arh1" and "toeph", the same with a variance for each visit; or
            "ante1". Lags count visits, not time. A structure needs fewer subjects, but a wrong
            one biases the estimates unless values are missing completely at random. Give a list,
            such as ``["unstructured", "toeph", "arh1", "cs"]``, to use the first that works.
        """,
    "simulation": """
        draws: How many statistics to simulate, where a simulation is needed.
        rng: A seed or a NumPy Generator. With the default, the same call gives the same answer.
        workers: How many threads simulate (by default, the usable cores), or a function that
            works like ``map``, such as ``executor.map``. The result does not depend on it.
        """,
    "contrasts": """
        contrasts: A weight for each variable: one row or several, a DataFrame, or a dict from
            names to rows. Weights with labels are aligned with the columns.
        """,
    "adjust": """
        adjust: With None, each interval and p-value holds alone. With "bonferroni" or "max-t" they
            hold for all the rows at once. "max-t" uses the rows' correlations: it simulates the
            largest of their normal scores, and keeps each row's own t law. For several arms
            against a control at one visit, that is Dunnett's method.
        """,
    "confidence_level": """
        confidence_level: The chance that an interval covers its true value.
        """,
    "ax": """
        ax: The Matplotlib axes to draw on. By default, those of a new figure.
        """,
    "leavers": """
        visit: The column. By default, the last in time.
        subjects: Those to whom the departure from MAR applies, as a list of labels from the
            index, or as a Series or dict of booleans. The others stay MAR. By default, everyone.
        anchored: If True, the standard error treats what an assumption adds to each MAR
            prediction as known, and so stays near that under MAR, as by Rubin's rules. That makes
            a stress test, which a treatment that works will often fail if much is missing. If
            False, it is the jackknife of the whole procedure, which is right if the assumption
            is exactly true, and shrinks as more values are missing.
        """,
}
_PLACEHOLDER = re.compile(r"^( *)\$(\w+)$", re.MULTILINE)


def documented(function: Function) -> Function:
    """Replace each ``$name`` line of a function's docstring by the shared text of that name."""
    if function.__doc__:  # python -OO removes docstrings
        function.__doc__ = _PLACEHOLDER.sub(_shared_text, function.__doc__)
    return function


def _shared_text(placeholder: re.Match[str]) -> str:
    margin, name = placeholder.groups()
    text = _PLACEHOLDER.sub(_shared_text, cleandoc(_SHARED[name]))  # one may use another
    return indent(text, margin)
