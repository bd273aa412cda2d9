"""Which null distribution a ``method`` means, for one comparison or several."""

from ..core.likelihood_ratio import equal_means_terms
from ..core.limits import MAX_DRAWS
from ..core.question import Question
from ..core.validation import choose
from ..text.progress import progress
from . import formulas
from .bonferroni import Bonferroni, ByPair
from .contour import LikelihoodRatioLaw
from .distribution import NullDistribution
from .runner import Simulation
from .simulated import simulate_null

# The methods that each statistic takes. `_methods_for` adds those that depend on the problem.
METHODS = {
    "conditional": ("exact", "chi2"),
    "simplified": ("exact", "ys-l", "ys-f", "seko", "chi2"),
    "hotelling": ("exact", "ys-l", "ys-f", "seko", "chi2"),
    "observed": ("exact", "chi2"),
    "naito": ("exact", "f", "chi2"),
    "lrt": ("exact", "chi2"),
    "intraclass": ("exact", "f"),
}


def null_for(question: Question, method: str, simulation: Simulation) -> NullDistribution:
    """The law to which the statistic is referred; for several comparisons, their largest."""
    method = choose(
        "method", method, _methods_for(question), f" to the {question.statistic!r} statistic"
    )
    if question.comparisons == 1 or method == "exact":
        return _law(question, method, simulation)
    if method in ("seko", "bonferroni"):
        return _law_of_each_pair(question, method, simulation)
    return Bonferroni(_law(question, method, simulation), question.comparisons)


def _methods_for(question: Question) -> list[str]:
    # The papers' approximations are for the whole mean vector.
    methods = ["exact", "chi2"] if question.contrasts else list(METHODS[question.statistic])
    if question.problem in ("pairwise", "control"):
        methods.append("bonferroni")
    if question.problem == "k_sample" and question.statistic == "intraclass":
        methods.append("chi2")
    return methods


def _law_of_each_pair(question: Question, method: str, simulation: Simulation) -> NullDistribution:
    """For a method that depends on the pair's own counts. Pairs alike in those share a law."""
    counts = question.design.counts
    pairs = list(zip(*question.pairs, strict=True))
    # A pair's kind is its two groups' counts, in either order.
    kinds = [frozenset([counts[first], counts[second]]) for first, second in pairs]
    example_of_kind = dict(zip(kinds, pairs, strict=True))

    has_formula = method == "seko" or formulas.exact_f(question.of_pair(*pairs[0])) is not None
    if not has_formula and len(example_of_kind) * simulation.draws > MAX_DRAWS:
        raise ValueError(
            f"The pairs have {len(example_of_kind):,} different distributions, which would take "
            f"more than {MAX_DRAWS:,} draws. Use method='exact', which needs only one."
        )
    laws = {}
    with progress("pair", len(example_of_kind)) as advance:
        for kind, pair in example_of_kind.items():
            alone = _law(question.of_pair(*pair), method, simulation)
            laws[kind] = Bonferroni(alone, len(pairs))
            advance(1)
    if len(laws) == 1:
        return laws[kinds[0]]
    return ByPair([laws[kind] for kind in kinds])


def _law(question: Question, method: str, simulation: Simulation) -> NullDistribution:
    """The exact law, or the approximation for one comparison."""
    if method == "chi2":
        is_an_f_statistic = question.statistic == "intraclass"  # whose limit is χ²/df
        return formulas.ChiSquared(question.df, 1 / question.df if is_an_f_statistic else 1)
    if method == "f":
        return formulas.paper_f(question)
    if method in ("ys-l", "ys-f", "seko"):
        return formulas.interpolated(question, method)
    if question.statistic == "lrt":
        return LikelihoodRatioLaw(equal_means_terms(question.design, question.given))
    return formulas.exact_f(question) or simulate_null(question, simulation)
