"""Which null distribution a ``method`` means for a question."""

from ..core.likelihood_ratio import equal_means_terms
from ..core.question import Question, choose
from . import formulas
from .contour import LikelihoodRatioLaw
from .distribution import NullDistribution
from .runner import Simulation
from .simulated import simulate_null

METHODS = {
    "simplified": ("exact", "ys-l", "ys-f", "seko", "chi2"),
    "hotelling": ("exact", "ys-l", "ys-f", "seko", "chi2"),
    "observed": ("exact", "chi2"),
    "naito": ("exact", "f", "chi2"),
    "lrt": ("exact", "chi2"),
    "intraclass": ("exact", "f"),
}


def null_for(question: Question, method: str, simulation: Simulation) -> NullDistribution:
    omnibus_f = question.statistic == "intraclass" and question.problem == "k_sample"
    methods = METHODS[question.statistic] + (("chi2",) if omnibus_f else ())
    choose("method", method, methods, f" to the {question.statistic!r} statistic")
    if method == "chi2":
        scale = 1 / question.df if omnibus_f else 1
        return formulas.ChiSquared(question.df, question.comparisons, scale)
    if method == "f":
        return formulas.paper_f(question)
    if method != "exact":
        return formulas.interpolated(question, method)
    if question.statistic == "lrt":
        return LikelihoodRatioLaw(equal_means_terms(question.design, question.given))
    return formulas.exact_f(question) or simulate_null(question, simulation)
