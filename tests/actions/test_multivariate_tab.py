"""The Multivariate tab."""

import pytest

from tests.actions.studies import battery
from tests.actions.visitor import on

PLAIN, ADJUSTED = battery(), battery(covariates=["x", "z"])
GROUPS = {"early": ["v1", "v2", "v3"], "late": ["v4", "v5", "v6"]}


def showing(analysis, study, *folds):
    return on("multivariate", study).sends("show_analysis", analysis).goes_to("multivariate", *folds)


def test_the_choice_of_analysis():
    user = on("multivariate", ADJUSTED).sees(ADJUSTED.manova())
    user.sends("show_analysis", "discriminant", to_see=ADJUSTED.manova().discriminant("A"))
    user.sends("show_analysis", "canonical", to_see=ADJUSTED.canonical())
    user.sends("show_analysis", "factors", to_see=ADJUSTED.factor_analysis(1))
    user.sends("show_analysis", "ranking", to_see=ADJUSTED.rank_jointly().effects)


@pytest.mark.parametrize(
    "command, arguments",
    [
        (("set_manova_type", 3), {"type": 3}),
        (("set_transform", "differences"), {"transform": "differences"}),
        (("set_transform", "mean"), {"transform": "mean"}),
        (("set_covariance_adjustment", "error"), {"adjustment": "error"}),
        (("hold_aside", "v2"), {"extend": ["v2"]}),
    ],
    ids=str,
)
def test_an_option_of_manova(command, arguments):
    showing("manova", ADJUSTED, "manova options").sends(*command, to_see=ADJUSTED.manova(**arguments))


def test_another_error_term():
    user = showing("manova", PLAIN, "manova options").sends("set_transform", "mean")
    user.sends("set_error_term", "A:B", to_see=PLAIN.manova(transform="mean", error="A:B"))
    user.sends("set_error_term", None, to_see=PLAIN.manova(transform="mean"))


def test_typed_combinations():
    user = showing("manova", PLAIN, "manova options").sends("set_transform", "custom")
    own = PLAIN.manova(transform={"change": [-1, 0, 0, 0, 0, 1]})
    user.sends("type_combinations", "change: -1 0 0 0 0 1", to_see=own)


def test_effects_entered_first_or_tested_jointly():
    user = showing("manova", PLAIN, "manova options").sends("set_manova_type", 1)
    user.sends("enter_first_jointly", "B", to_see=PLAIN.manova(type=1, order=["B"]))
    user.sends("enter_first_jointly", "B", to_see=PLAIN.manova(type=1))
    user.sends("join_effect", "B").sends("join_effect", "A:B", to_see=PLAIN.manova(type=1, join=["B", "A:B"]))


def test_beyond_an_effect():
    user = showing("manova", PLAIN, "manova options").sends("set_beyond", "A", to_see=PLAIN.manova().beyond("A"))
    user.sends("set_beyond", None, to_see=PLAIN.manova())


def test_the_effect_of_the_discriminant_analysis_and_its_battery():
    manova, user = PLAIN.manova(), showing("discriminant", PLAIN, "battery")
    user.sends("select_effect", "A:B", to_see=[manova.discriminant("A:B"), manova.reduce("A:B")])
    user.sends("set_reduction", "elimination", to_see=manova.reduce("A:B", "elimination"))


def test_rotating_a_discriminant_analysis():
    manova, user = PLAIN.manova(), showing("discriminant", PLAIN).sends("select_effect", "A")
    user.sends("set_rotation", "discriminant", "varimax", to_see=manova.discriminant("A", rotation="varimax"))
    indirect = manova.discriminant("A", rotation="varimax", rotate_by="indirect")
    user.sends("set_rotate_by", True, "indirect", to_see=indirect)


@pytest.mark.parametrize(
    "command, arguments",
    [
        (("partial_out", "z"), {"partial": ["z"]}),
        (("go_beyond", "x"), {"beyond": ["x"]}),
        (("set_separate_slopes", True), {"separate_slopes": True}),
        (("hold_aside", "v2"), {"extend": ["v2"]}),
    ],
    ids=str,
)
def test_an_option_of_canonical_correlation(command, arguments):
    showing("canonical", ADJUSTED, "beyond").sends(*command, to_see=ADJUSTED.canonical(**arguments))


def test_rotating_canonical_variates():
    user = showing("canonical", ADJUSTED)
    user.sends("set_rotation", "canonical", "varimax", to_see=ADJUSTED.canonical(rotation="varimax"))
    user.sends("set_rotate_by", False, "indirect", to_see=ADJUSTED.canonical(rotation="varimax", rotate_by="indirect"))


def test_the_options_of_factor_analysis():
    user = showing("factors", PLAIN).sends("set_factor_count", 2, to_see=PLAIN.factor_analysis(2))
    user.sends("set_extraction", "principal_factors", to_see=PLAIN.factor_analysis(2, method="principal_factors"))
    given = PLAIN.factor_analysis(2, method="principal_factors", communalities=[0.5, 0.6, 0.7, 0.4, 0.5, 0.6])
    user.sends("type_communalities", "0.5 0.6 0.7 0.4 0.5 0.6", to_see=given)


def test_rotating_factors_towards_typed_groups():
    user = (
        showing("factors", PLAIN)
        .sends("set_factor_count", 2)
        .sends("set_rotation", "factor_analysis", "multiple_groups")
    )
    expected = PLAIN.factor_analysis(2, rotation="multiple_groups", groups=GROUPS)
    user.sends("type_groups", "early: v1, v2, v3\nlate: v4, v5, v6", to_see=expected)
