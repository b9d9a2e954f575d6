"""Tables, means and contrasts ask one error model, so they cannot disagree."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import workbench as wb
from workbench.inference.choice import error_model
from workbench.report.contents import report_of
from workbench.study import findings_of


@pytest.mark.parametrize(
    ("sample", "asked"),
    [
        ("gun_loading", {"convention": "restricted"}),
        ("unequal_groups", {"robust": True}),
        ("weight_gain", {"pooled": "sex:wheat:litter"}),
    ],
)
def test_a_report_has_one_type_2_table(sample, asked):
    sections = {
        section.title: section.document
        for section in report_of(findings_of(wb.sample(sample).replace(**asked))).sections
    }
    table, types = (sections[title].tables[0].frame for title in ("Analysis of variance", "Types I, II and III"))
    assert types["p_2"].to_dict() == pytest.approx(table["p"].to_dict(), nan_ok=True)


def test_the_convention_that_the_methods_claim_is_that_of_the_means():
    findings = findings_of(wb.sample("gun_loading").replace(convention="restricted"))
    assert "in the restricted convention" in report_of(findings).methods
    teams = wb.sample("gun_loading").replace(convention="restricted")
    assert teams.anova().table.loc["team(group)", "p"] == pytest.approx(0.0403, abs=5e-5)
    assert error_model(findings.model, 0).convention == "restricted"


def test_hc3_reaches_means_contrasts_and_components():
    study = wb.sample("unequal_groups").replace(robust=True)
    peer = smf.ols("y ~ C(treatment) - 1", study.data).fit(cov_type="HC3", use_t=True)
    means, size = study.means("treatment"), len(peer.params)
    np.testing.assert_allclose(means.table["se"], peer.bse)
    differences = np.eye(size)[1:] - np.eye(size)[0]
    contrasts, by_peer = means.contrast(differences), peer.t_test(differences)
    np.testing.assert_allclose(contrasts.table["p"], by_peer.pvalue)
    assert contrasts.joint["f"] == pytest.approx(peer.f_test(differences).fvalue)
    assert study.anova().table["f"].iloc[0] == pytest.approx(contrasts.joint["f"])
    two = study.replace(data=study.data[study.data["treatment"].isin(study.data["treatment"].unique()[:2])]).anova()
    assert two.components("treatment").table["p"].iloc[0] == pytest.approx(two.table["p"].iloc[0])


def test_a_mean_of_one_row_has_no_hc3_interval():
    data = wb.simulate({"A": 3}, n=[1, 4, 4])
    means = wb.Study(data, "y", "A", robust=True).means("A")
    assert means.table["se"].isna().tolist() == [True, False, False]
    assert "a cell with one row" in means.notes[-1]
