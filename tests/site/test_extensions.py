"""What the site's extensions decide. These need no built book."""

import pytest

from book._ext.addresses import binder_options, repository, site
from book._ext.calls import Calls

ENTRIES = [
    *["mle", "submean.mle", "mmrm", "power", "treatment_effect", "k_sample", "two_sample"],
    *["Design", "Design.from_retention", "Design.sample", "Result.critical_value"],
    *["ModelFit.effects", "TreatmentEffect.effects", "TreatmentEffect.tipping_point"],
]


@pytest.fixture
def calls():
    return Calls(f"mono_core.{name}" for name in ENTRIES)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("mc.mle(x); mc.submean.mle(x); mc.mle(y)", ["mle", "submean.mle"]),
        ("fit = mc.mmrm(x)\nfit.effects()", ["mmrm", "ModelFit.effects"]),
        ("mc.treatment_effect(x).effects()", ["treatment_effect", "TreatmentEffect.effects"]),
        ("mc.treatment_effect(x).model.effects()", ["treatment_effect", "ModelFit.effects"]),
        ("mc.two_sample(x).critical_value()", ["two_sample", "Result.critical_value"]),
        ("mc.Design.from_retention(x).sample()", ["Design.from_retention", "Design.sample"]),
        ("x = mc.Design(1)\nx = x.sample()\nx.effects()", ["Design", "Design.sample"]),
        ("x = mc.Design(1)\nx = table\nx.sample()", ["Design"]),
        ("np.power(2, 3); table.sample(5); 'mc.mle(x)'  # mc.mle(x)", []),
        ("%timeit mc.mle(x)", []),
    ],
)
def test_a_call_in_code_finds_its_own_entry(calls, code, expected):
    assert calls.in_code(code) == [f"mono_core.{name}" for name in expected]


@pytest.mark.parametrize(
    ("code", "literal", "expected"),
    [
        ("", "mc.mle", "mle"),
        ("", "mc.mle(x).cov", "mle"),
        ("", "submean.mle", "submean.mle"),
        ("", 'mc.k_sample(..., method="chi2")', "k_sample"),
        ("", "treatment_effect", "treatment_effect"),
        ("", "tipping_point", "TreatmentEffect.tipping_point"),
        ("mc.submean.mle(x)", "mle", "submean.mle"),
        ("mc.mmrm(x).effects()", "effects()", "ModelFit.effects"),
        ("fit = mc.mmrm(x)", "fit.effects()", "ModelFit.effects"),
        ("mc.submean.mle(x); mc.mle(x)", "mle", None),
        ("", "effects()", None),
        ("", "sample", None),
        ("power = mc.power(x)", "power", None),
        ("table['power']", "power", None),
        ("", "table.sample(5)", None),
        ("", "a.1", None),
    ],
)
def test_a_name_in_prose_is_linked_only_beyond_doubt(calls, code, literal, expected):
    calls.in_code(code)
    assert calls.in_prose(literal) == (expected and f"mono_core.{expected}")


def test_the_repository_has_an_address_only_if_the_build_is_told_one():
    actions = {"GITHUB_SERVER_URL": "https://example.org", "GITHUB_REPOSITORY": "a/b"}
    assert repository({}) is None
    assert repository({"GITHUB_REPOSITORY": "a/b"}) is None
    assert repository(actions) == "https://example.org/a/b"
    assert repository({**actions, "BOOK_REPOSITORY": "https://example.com"}).endswith(".com")


def test_the_site_has_an_address_only_if_the_build_is_told_one():
    assert site({}) is None
    assert site({"BOOK_SITE": ""}) is None
    assert site({"BOOK_SITE": "https://example.org/book/"}) == "https://example.org/book"


def test_binder_is_offered_only_for_a_repository_that_the_theme_can_link():
    assert binder_options(None) == binder_options("https://example.org/a/b") == {}
    options = binder_options("https://github.com/a/b.git")
    assert options["repository_url"] == "https://github.com/a/b"
