"""What stands beside the answer, and its remedies in Python, the shell, the panels and the report."""

import io
import json
from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pytest

import workbench as wb
from tests.panels.test_state import Drawn, act
from tests.support import indicators, least_squares, shared
from workbench.cli import long_files, main
from workbench.panels.sources import starting_with
from workbench.panels.state import State


def table(times=6, seed=0):
    data = pd.DataFrame(list(product("abc", "pqrs")) * times, columns=["A", "B"])
    return data.assign(e=np.random.default_rng(seed).normal(size=len(data)), a=data["A"].map({"a": 0, "b": 1, "c": 2}))


def study_of(data, **arguments):
    return wb.Study(data[["A", "B", "y"]], "y", ["A", "B"], **arguments)


SPOILT = table().eval("y = e + a")
SPOILT.loc[7, "y"] += 60
UNEVEN = table(10).eval("y = e * (1 + 5 * (a == 1))")
SKEWED = table(10).eval("y = exp(1.5 * a + 0.3 * e)")


def kinds(study):
    return [note.kind for note in study.verdict().cautions]


def press(state, argument):
    (does,) = [does for does, _ in Drawn(state).controls if does.startswith(f'["apply_remedy", "{argument}"')]
    return act(state, *json.loads(does))


def test_an_outlier_s_distance_is_that_of_a_refit_without_it():
    others = SPOILT.drop(index=7)
    cell = others.query("A == 'b' and B == 's'")["y"]
    ss, rank = least_squares([indicators(others, "AB")], others["y"])
    distance = (SPOILT.loc[7, "y"] - cell.mean()) / np.sqrt(ss / (len(others) - rank) * (1 + 1 / len(cell)))
    study = study_of(SPOILT)
    (note,) = study.verdict().cautions
    assert note.text.startswith("Row 7 is a gross outlier") and f"lies {distance:.0f} standard errors" in note.text
    mended = eval(note.remedy.python.partition("use ")[2])
    assert (study.verdict().effects, mended.verdict().effects, kinds(mended)) == ([], ["A"], [])


def test_the_skewed_assay():
    study = wb.Study(
        wb.read_table(shared("inputs", "jobs", "skewed_assay.tsv")), "IL-6 (pg/mL)", ["Genotype", "Treatment"]
    )
    assert "Row 22 is a gross outlier" in study.verdict().notes[0] and "24 standard errors" in study.verdict().notes[0]
    remedies = [note.remedy.argument for note in study.replace(data=study.data.drop(index=20)).verdict().cautions]
    assert remedies == ["robust", "log"]


def test_of_two_rows_that_only_contradict_each_other_both_are_named():
    data = table(2).eval("y = e")
    data.loc[15, "y"] = 50
    text = study_of(data).verdict().cautions[0].text
    assert text.startswith("Row 15 is") and text.endswith("unless the fault is in row 3.")


def test_an_outlier_is_found_with_covariates_and_within_units():
    data = table().assign(x=np.sin(np.arange(72)), unit=np.arange(72) // 12).eval("y = e + 30 * x + 50 * unit")
    data.loc[20, "y"] += 15
    for arguments in ({"blocks": "unit"}, {"units": "unit"}):
        cautions = wb.Study(data, "y", ["A", "B"], covariates="x", **arguments).verdict().cautions
        assert cautions[0].text.startswith("Row 20 is a gross outlier")


@pytest.mark.parametrize("times", [2, 3])
def test_small_cells_raise_few_false_alarms(times):
    assert sum(bool(kinds(study_of(table(times, seed).eval("y = 10 + a + e")))) for seed in range(80)) <= 4


def test_unequal_variances_and_their_remedies_in_python():
    study = study_of(UNEVEN)
    (note,) = study.verdict().cautions
    deviations = UNEVEN.groupby(["A", "B"])["y"].std()
    assert f"about {deviations.max() / deviations.min():.2g} times" in note.text
    assert study.verdict().notes[0].endswith("robust='welch'.") and kinds(study.replace(robust=True)) == []
    assert "Holm's method on the Welch tests" in study.replace(robust="welch").verdict().methods
    study = study_of(SKEWED)
    _, log = study.verdict().cautions
    assert kinds(eval(log.remedy.python.removeprefix("use "))) == []


def test_a_lowered_order_is_a_caution_unless_it_was_asked_for():
    data = table(1).eval("y = e + 3 * a")
    (note,) = study_of(data).verdict().cautions
    assert note.kind == "order lowered" and note.text.endswith("Interactions are taken to be absent.")
    assert kinds(study_of(data, order=1)) == []
    state = State(starting_with(study_of(data)))
    press(state, "order")
    assert state.view.tab == "data"


def test_a_button_leaves_the_row_out_and_all_else_says_so(tmp_path):
    state = State(starting_with(study_of(SPOILT)))
    assert "Leave out row 7" in act(state, "show_tab", "tables").text
    text = press(state, "exclude").text
    assert "y depends on A." in text and "1 row is left out by choice." in text and "gross outlier" not in text
    assert "data.drop(index=[7])" in act(state, "fold", "python").code
    state.settings.study().save(tmp_path / "study.json")
    again = wb.load(tmp_path / "study.json")
    again.report(tmp_path / "report.html")
    assert again.rows_used == 71 and "Row 7 is left out: y = " in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Leave out row 7" in act(state, "undo").text


def test_the_buttons_for_variances_and_few_df():
    state = State(starting_with(study_of(SKEWED)))
    text = press(state, "log").text
    assert "log(y) depends on A" in text and "clearly unequal" not in text
    act(state, "undo")
    assert "Holm" in press(state, "robust").text and state.recipe.spec.robust
    state = State(starting_with(study_of(table(2).eval("y = e")[:14])))
    assert "can show little" not in press(state, "order").text and state.recipe.spec.order == 1


def test_the_headline_follows_the_table_s_error_and_says_so():
    state = State(starting_with(wb.sample("weight_gain")))
    act(state, "fold", "python")
    drawn = act(state, "pool", "wheat:litter")
    assert "The error includes wheat:litter and sex:wheat:litter, which are pooled." in drawn.text
    assert "wheat:litter" not in state.settings.findings().verdict().value.table.index
    assert "pooled=[" in drawn.code and "study.verdict()" in drawn.code
    state = State(starting_with(study_of(UNEVEN)))
    text = act(state, "set_robust", True).text
    assert "Unequal variances are allowed for." in text and "clearly unequal" not in text


def test_the_level_is_shared_with_the_ranking_and_saved(tmp_path):
    state = State(starting_with(wb.sample("weight_gain")))
    act(state, "fold", "python")
    assert "alpha=0.1" in act(state, "set_level", "10%").code
    state.settings.study().save(tmp_path / "study.json")
    text = act(State(starting_with(wb.load(tmp_path / "study.json"))), "show_tab", "ranking").text
    assert "At α = 0.1, gain depends on" in text and "At α = 0.1, the significant model" in text


@pytest.mark.parametrize(
    "signal, arguments, by",
    [
        ("3 * (B == 'p')", {"factors": ["A", "B"]}, "B"),
        ("9 * a", {"factors": ["A", "B"], "random": "A"}, "B"),
        ("9 * a", {"factors": ["B"], "blocks": "A"}, "B"),
    ],
)
def test_default_means_follow_the_verdict_and_are_of_a_fixed_factor(signal, arguments, by):
    study = wb.Study(table().eval(f"y = e + {signal}"), "y", **arguments)
    assert starting_with(study).findings().means_by == (by,)


def test_reports_lead_with_the_verdict_and_its_cautions_but_no_remedy(tmp_path):
    study = study_of(SPOILT)
    verdict = study.verdict()
    study.report(tmp_path / "report.html")
    study.report(tmp_path / "report.xlsx")
    page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<script")[0]
    top = page.partition("<h2>")[0]
    assert f"<strong>{verdict.answer}</strong>" in top and verdict.cautions[0].text in top
    assert verdict.methods in page and study.rank().summary in page and "study.replace" not in page
    rows = list(openpyxl.load_workbook(tmp_path / "report.xlsx").worksheets[0].values)
    assert rows[1][0] == verdict.summary and verdict.cautions[0].text in [row[0] for row in rows]
    first = [row[0] for row in rows].index("effect") + 1
    assert [row[3] for row in rows[first : first + 3]] == pytest.approx(verdict.table["adjusted_p"].tolist())


@pytest.fixture
def shell(tmp_path, capsys):
    def shell(data, *flags):
        data[["A", "B", "y"]].to_csv(tmp_path / "data.csv", index=False)
        code = main(["verdict", str(tmp_path / "data.csv"), "y ~ A * B", *flags])
        return code, *capsys.readouterr()

    return shell


def test_the_command_in_each_format(shell):
    data = table().eval("y = e + a")
    verdict = study_of(data).verdict(alpha=0.01)
    assert shell(data, "--alpha", "0.01")[1].startswith(verdict.summary)
    stored = json.loads(shell(data, "--format", "json")[1])
    assert (stored["effects"], stored["adequate_models"][0], stored["alpha"]) == (["A"], ["A"], 0.05)
    written = pd.read_csv(io.StringIO(shell(data, "--format", "csv")[1]), index_col="effect")
    pd.testing.assert_frame_equal(written, study_of(data).verdict().table)
    assert "| clear" in shell(data, "--format", "markdown")[1] and "& clear" in shell(data, "--format", "latex")[1]
    assert shell(data, "--alpha", "0.1", "--alpha", "0.2")[0] == 2


def test_the_flags_that_the_cautions_advise(shell):
    assert "use --exclude 9." in shell(SPOILT)[1]  # its line in the file
    text = shell(SPOILT, "--exclude", "9")[1]
    assert text.startswith("y depends on A.") and "Row 9 is left out" in text and "outlier" not in text
    assert shell(SPOILT, "--exclude", "900")[0] == 2
    assert "with --welch." in shell(SKEWED)[1] and "use --log." in shell(SKEWED)[1]
    assert shell(SKEWED, "--log")[1].startswith("log(y) depends on A") and "HC3" in shell(SKEWED, "--robust")[1]
    few = table(2).eval("y = e")[:14]
    assert "--order 1 would leave 8 df." in shell(few)[1] and "can show little" not in shell(few, "--order", "1")[1]


def test_a_streamed_file_has_the_same_verdict_and_is_read_whole_for_a_remedy(shell, monkeypatch):
    whole = json.loads(shell(SKEWED, "--format", "json")[1])
    monkeypatch.setattr(long_files, "STREAM_ABOVE_BYTES", 0)
    streamed = json.loads(shell(SKEWED, "--format", "json")[1])
    assert streamed["summary"] == whole["summary"] and any("Without the single rows" in n for n in streamed["notes"])
    pd.testing.assert_frame_equal(pd.DataFrame(streamed["table"]), pd.DataFrame(whole["table"]))
    assert shell(SKEWED, "--log")[0] == 0 and "A:B" not in shell(SKEWED, "--order", "1")[1]


def test_a_gross_value_is_named_under_lenths_method():
    runs = pd.DataFrame(product((-1, 1), repeat=4), columns=list("ABCD"))
    runs["y"] = 50 + 6 * runs["A"] + 4 * runs["A"] * runs["B"] + np.random.default_rng(0).normal(size=16)
    assert wb.Study(runs, "y", list("ABCD")).verdict().cautions == ()
    runs.loc[5, "y"] *= 10
    verdict = wb.Study(runs, "y", list("ABCD")).verdict()
    assert "Lenth" in verdict.methods and [note.kind for note in verdict.cautions] == ["outlier"]


def test_a_lower_order_keeps_the_warnings_on_a_file_that_is_read_in_blocks(tmp_path, capsys, monkeypatch):
    data = table().eval("y = e + a").round(2)
    data.loc[3, "y"] = -999
    data.to_csv(tmp_path / "long.csv", index=False)
    monkeypatch.setattr(long_files, "STREAM_ABOVE_BYTES", 0)
    assert main(["anova", str(tmp_path / "long.csv"), "y ~ A * B", "--order", "1", "--format", "json"]) == 0
    assert "code for a missing value" in " ".join(json.loads(capsys.readouterr().out)["notes"])
