"""The first page, the Word report, the workbook and the methods paragraph."""

import io
import json
import re

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from tests.designs import crossed
from workbench.analyses.means.means import MeansRequest, PairsRequest
from workbench.cli import main
from workbench.display.journal import f_test_text, p_text
from workbench.display.sheet_names import sheet_names
from workbench.display.wide_tables import in_parts
from workbench.panels.sources import starting_with
from workbench.panels.state import State
from workbench.report.contents import report_of
from workbench.report.web_page import web_page
from workbench.report.word_file import word_file
from workbench.report.writing import workbook
from workbench.report.written_tests import written_tests
from workbench.study import findings_of

LEVELS = ["=1+1", "<w:p>&amp;", "F(1, 2) p = 3", "bell\x07"]


def report(study, *requests):
    return report_of(findings_of(study).asking(*requests))


def word(study, *requests):
    return docx.Document(io.BytesIO(word_file(report(study, *requests), "No browser.")))


def rows_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


@pytest.fixture(scope="module")
def assay():
    data = crossed(strain=["wild", "mutant"], dose=["vehicle", "low", "high"], copy=4).rename(columns={"gain": "y"})
    data["titre"] = np.exp(data["dose"].map({"vehicle": 1, "low": 2, "high": 3}).astype(float) + 0.2 * data["y"])
    data.attrs["units"] = {"titre": "IU"}
    return wb.Study.from_formula("log10(titre) ~ strain * dose", data)


@pytest.mark.parametrize(
    ("test", "written"),
    [
        ((2, 10, 4.19, 0.0476), "F(2, 10) = 4.19, p = .048"),
        ((1.538, 15.381, 20.86, 9e-5), "F(1.54, 15.38) = 20.86, p < .001"),
        ((1, 9.9999999999, 0.0, 1.0), "F(1, 10) = 0.00, p > .999"),
        ((1, 1200, 3.86, 0.04962), "F(1, 1200) = 3.86, p = .0496"),
    ],
)
def test_a_test_is_written_as_in_a_paper(test, written):
    assert f_test_text(*test) == written


def test_rounding_never_moves_a_p_across_alpha():
    for p in np.random.default_rng(0).normal(0.05, 0.0005, 300).round(5):
        assert (float(p_text(p)) <= 0.05) == (p <= 0.05)


def test_corrected_df_are_those_that_give_the_p():
    random = np.random.default_rng(1)
    wide = random.normal(size=(9, 4)).cumsum(axis=1) * [1, 1, 2, 4] + [0, 1, 2, 5]
    data = pd.DataFrame(wide).rename_axis("id").reset_index().melt("id", var_name="time", value_name="y")
    centred = np.cov((wide - wide.mean(axis=1, keepdims=True)).T)
    epsilon = np.trace(centred) ** 2 / (3 * (centred**2).sum())
    study = wb.Study(data, "y", "time", subject="id")
    ((_, text),) = written_tests(study.anova(), 0.05)
    df, error_df, f, p = map(float, re.match(r"F\((.+), (.+)\) = (.+?), p = ([.\d]+)", text).groups())
    assert (df, error_df) == pytest.approx((3 * epsilon, 24 * epsilon), abs=0.005) and "Greenhouse-Geisser" in text
    assert p == pytest.approx(stats.f.sf(f, df, error_df), abs=0.001)
    ((_, assumed),) = written_tests(study.replace(covariance="symmetric").anova(), 0.05)
    assert assumed.startswith("F(3, 24)") and "Greenhouse" not in assumed


def test_the_first_page_has_the_answer_and_the_details_do_not_repeat_it(assay):
    page = web_page(report(assay, MeansRequest(("dose",)), PairsRequest(control="vehicle"))).decode()
    front, _, details = page.partition("<script")[0].partition("<nav>")
    parts = [
        assay.verdict().answer,
        "The factors were",
        'class="figure"',
        "Type II analysis",
        "Geometric means",
        "a / b",
    ]
    assert [front.index(part) for part in parts] == sorted(front.index(part) for part in parts)
    for once in (assay.verdict().answer, "Type II analysis of variance", "Geometric means of titre by dose"):
        assert once not in details
    assert set(re.findall(r'href="#(.+?)"', details)) <= set(re.findall(r' id="(.+?)"', details))


def test_what_is_too_long_for_the_first_page_stands_whole_further_on():
    study = wb.Study(wb.simulate({"line": 70}, n=2), "y", "line")
    made = report(study)
    shortened = made.front.excerpts[1].document.tables[0]
    assert len(shortened.frame) < 35 and "of 70 rows" in shortened.legend
    means = next(each for each in made.rest_of(made.chapters[0]) if each.title == "Means by line")
    assert len(means.document.tables[0].frame) == 70
    assert "Only the first 200 of 2,415 rows" in web_page(made).decode()


def test_means_by_two_factors_are_crossed_on_the_first_page():
    study = wb.Study(wb.simulate({"A": 8, "B": 5}, n=2), "y", ["A", "B"])
    grid = report(study, MeansRequest(("A", "B"))).front.excerpts[1].document.tables[0].frame
    plain = study.data.groupby(["A", "B"])["y"].mean().unstack()
    np.testing.assert_allclose(grid.map(lambda cell: float(cell.split()[0])), plain, atol=0.006)


def test_each_further_response_has_a_page_of_its_own():
    study = wb.sample("six_responses")
    made = report(study)
    answers = [study.verdict(f"v{i}").answer for i in range(1, 7)]
    assert [front.headline.answer for front in made.fronts] == answers and list(made.other_answers) == answers[1:]


def test_the_methods_name_what_was_done_once_and_tell_two_adjustments_apart(assay):
    text = report(assay, MeansRequest(("dose",)), PairsRequest(control="vehicle")).methods
    assert "titre (IU)" in text and "logarithm to base 10" in text
    assert re.search(r"For dose: [^.]*Dunnett", text) and re.search(r"For [^.]*strain: [^.]*Tukey", text)
    sentences = text.split(". ")
    assert len(sentences) == len(set(sentences))


def test_the_methods_name_a_logarithm_without_means_and_the_df_method():
    data = wb.simulate({"A": 2}, n=6).assign(x=np.arange(12.0), y=lambda table: np.exp(table["y"]))
    assert "logarithm to base 2" in report(wb.Study.from_formula("log2(y) ~ x", data)).methods
    field = crossed(block=4, soil=3, spray=2).rename(columns={"gain": "y"}).iloc[1:]
    made = report(wb.Study(field, "y", ["soil", "spray"], units=["block/soil"]))
    assert "Kenward" in made.methods and "grouped by block (4 groups) and block × soil (12 groups)" in made.front.design


def test_word_has_editable_tables_and_the_tests_written_out():
    study = wb.sample("unequal_groups")
    document = word(study)
    groups = [rows["y"] for _, rows in study.data.groupby("treatment")]
    f, p = stats.f_oneway(*groups)
    df = len(groups) - 1, len(study.data) - len(groups)
    assert rows_of(document.tables[0])[1][4] == f"{f:.2f}"
    assert any(line.text.startswith(f"treatment: {f_test_text(*df, f, p)}") for line in document.paragraphs)


def test_users_text_stays_text_in_word():
    document = word(wb.Study(wb.simulate({"<b>kind</b>": LEVELS}, n=3), "y", "<b>kind</b>"))
    heading, *rows = rows_of(document.tables[1])
    assert heading[0] == "<b>kind</b>" and {row[0] for row in rows} == {*LEVELS[:3], "bell "}


def test_word_says_why_it_has_no_figures(tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMIUM", str(tmp_path / "absent"))
    assert main(["report", "unequal_groups", "--output", str(tmp_path / "report.docx")]) == 0
    document = docx.Document(tmp_path / "report.docx")
    assert not document.inline_shapes
    assert any(re.match("The figures are left out. CHROMIUM is", line.text) for line in document.paragraphs)


def test_the_workbook_can_be_read_and_holds_the_data(assay):
    book = openpyxl.load_workbook(io.BytesIO(workbook(report(assay))))
    sheet = book["Analysis of variance"]
    headings = next(row for row in sheet.iter_rows() if row[0].value == "effect")
    first = {heading.value: sheet.cell(heading.row + 1, heading.column) for heading in headings}
    assert first["sum of squares"].number_format.startswith("0.0") or "[" in first["sum of squares"].number_format
    assert first["F"].number_format == "0.00" and first["F"].value == pytest.approx(assay.anova().table["f"].iloc[0])
    assert book["Methods"]["A2"].alignment.wrap_text and book["Methods"].row_dimensions[2].height > 60
    names, *rows = book["Data"].values
    assert [row[names.index("titre (IU)")] for row in rows] == pytest.approx(assay.data["titre"].tolist())
    assert [row[0] for row in book["Contents"].values][1:] == [name for name in book.sheetnames if name != "Contents"]


def test_sheet_names_are_whole_words_and_distinct():
    long = "dry matter of the above-ground parts"
    titles = [
        "Multivariate analysis of variance",
        f"Verdict: {long}",
        f"Verdict: {long}s",
        "Analysis of variance: Height [cm]",
    ]
    assert sheet_names(titles) == ["MANOVA", "Verdict 1", "Verdict 2", "ANOVA - Height cm"]


def test_a_planned_layout_has_a_report_in_every_format():
    made = report(wb.Study(wb.simulate({"A": 2, "B": 3}, n=2), [], ["A", "B"]))
    assert b"layout alone" in web_page(made) and word_file(made, "No browser.") and workbook(made)
    assert json.loads(re.search(r'<script id="figures"[^>]*>(.*?)</script>', web_page(made).decode())[1])


def section_of(made, title):
    return next(section for chapter in made.chapters for section in made.rest_of(chapter) if section.title == title)


def test_cohens_d_comes_with_its_interval():
    data = crossed(diet=["a", "b"], animal=8)
    (a, b), n = (group["gain"] for _, group in data.groupby("diet")), 8
    t = stats.ttest_ind(a, b).statistic
    tables = section_of(report(wb.Study(data, "gain", "diet")), "Comparisons by diet").document.tables
    assert tables[1].shown()[0] == ["a", "b", "Cohen's d", "d lower", "d upper"]
    d, lower, upper = tables[1].frame.iloc[0, 2:].to_numpy(float) * np.sqrt(n / 2)
    assert d == pytest.approx(t)
    assert stats.nct.cdf(t, 2 * n - 2, [lower, upper]) == pytest.approx([0.975, 0.025], abs=1e-6)


def test_a_section_says_where_its_table_went():
    made = report(wb.sample("unequal_groups"))
    assert section_of(made, "Means by treatment").document.opening.endswith("The table is on the first page.")
    assert "first page" not in section_of(made, "Comparisons by treatment").document.opening


def test_the_means_open_on_a_clear_interaction_though_another_factor_is_stronger():
    data = crossed(A=2, B=2, C=2, copy=5)
    data["gain"] += 100 * data["C"] + 25 * data["A"] * data["B"]
    assert set(findings_of(wb.Study(data, "gain", ["A", "B", "C"])).means_by) == {"A", "B"}


def test_the_methods_say_when_sphericity_was_assumed():
    visits = crossed(patient=5, week=6)
    assert "assume sphericity" in report(wb.Study(visits[1:], "gain", "week", subject="patient")).methods
    assert "assume sphericity" not in report(wb.Study(visits, "gain", "week", subject="patient")).methods


@pytest.mark.parametrize("letters", range(40, 100, 3))
def test_the_limits_of_an_interval_stay_together_in_a_wide_table(letters):
    table = wb.sample("unequal_groups").means("treatment").pairs().document().tables[0]
    parts = [part.columns() for part in in_parts(table, letters)]
    assert all(("lower" in part) == ("upper" in part) for part in parts)
    assert [name for part in parts for name in part[2:]] == table.columns()[2:]


def test_the_methods_name_the_checks_and_the_reason_for_leaving_out_a_row():
    state = State(starting_with(wb.sample("unequal_groups")))
    for does in (("pick_row", 2), ("give_reason", "the tube was cracked"), ("leave_out_row",)):
        state.act(*does)
    methods = report_of(state.settings.findings()).methods
    assert all(words in methods for words in ("the tube was cracked", "Shapiro-Wilk", "Box-Cox", "equal variances"))
