"""An edit changes only what it is about, and what was typed, read or kept is not lost."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.designs import crossed, noise
from tests.panels.test_choices_stay import GRAIN, grain, p_of, saved, typed_layout
from tests.panels.test_drafts import kept, reloaded
from tests.panels.user import User, as_csv, as_pasted
from workbench.panels.drafts import draft_of
from workbench.panels.recipe import Upload

# One rule for every edit


def field_book():
    data = crossed("grain", rep=["I", "II", "III", "IV"], tillage=["none", "plough", "tine"], n=[0, 60, 120])
    return data.assign(grain=data["grain"] + np.repeat(noise(12, 3), 3).round(2))


@pytest.mark.parametrize(("written", "missing"), [("lost", "grain=lost"), (-999, "-999")])
def test_a_split_plot_stays_one_when_the_file_is_read_again(written, missing):
    data = field_book().astype({"grain": object})
    data.loc[[4, 20], "grain"] = written
    user = User.opening(data).does("choose_whole", "tillage").does("apply_remedy", "missing", missing)
    wanted = wb.Study(field_book().drop(index=[4, 20]), "grain", ["tillage", "n"], units=["rep", "rep:tillage"])
    assert p_of(user.study, "tillage") == pytest.approx(p_of(wanted, "tillage"))
    assert "The design was a split plot, with tillage" in user.report().front.design


def test_a_report_names_a_design_only_if_the_user_chose_it():
    user = User(wb.sample("split_plot"))
    assert "split plot" not in user.report().front.design and "Rows were grouped by" in user.report().front.design
    assert "The design was a split plot" in user.does("accept_design", "verdict").report().front.design
    assert "split plot" not in user.does("type_units", "block").report().front.design


def test_a_split_plot_comes_back_with_its_factor_and_is_named_meanwhile():
    user = User(wb.sample("split_plot")).does("set_role", "irrigation", "unused")
    assert "the units block × irrigation" in user.set_aside
    user.does("set_role", "irrigation", "factor")
    pd.testing.assert_frame_equal(user.study.anova().table, wb.sample("split_plot").anova().table)


def test_a_filter_and_a_logarithm_outlast_a_correction_and_another_reading():
    data = GRAIN.drop(columns="protein")
    user = User().does("paste", as_pasted(data, decimal=","))
    user.does("add_filter", "feed").does("edit_filter", 0, "value", "lime").does("transform", "mass", "log")
    data.loc[0, "mass"] = 44.4
    user.does("paste", as_pasted(data, decimal=",")).does("reread_as", "decimal", ",")
    user.does("paste", as_pasted(data.replace("lime", "chalk").rename(columns={"mass": "dry mass"}), decimal=","))
    wanted = wb.Study.from_formula("log(mass) ~ variety * feed", data[data["feed"] != "lime"])
    assert p_of(user.study, "feed") == pytest.approx(p_of(wanted, "feed")) and user.set_aside == ""


def test_a_filter_a_logarithm_and_ones_own_names_outlast_restacking():
    wide = pd.DataFrame({"arm": ["a", "b", "c"] * 4} | {f"pain_week{k}": noise(12, k) for k in (1, 2, 3)})
    user = User.opening(wide).does("rename_measure", "ache").does("transform", "ache", "log")
    user.does("add_filter", "arm").does("edit_filter", 1, "value", "c").does("stack", "pain_week3")
    long = wide[wide["arm"] != "c"].reset_index().melt(["index", "arm"], ["pain_week1", "pain_week2"])
    wanted = wb.Study.from_formula("log(value) ~ arm * variable", long, subject="index")
    assert p_of(user.study, "arm") == pytest.approx(p_of(wanted, "arm")) and user.set_aside == ""
    assert user.study.verdict().response == "log(ache)"


def test_a_step_that_cannot_apply_stays_marked_until_it_is_mended_or_forgotten():
    data = GRAIN.drop(columns="protein")
    user = User().does("paste", as_pasted(data)).does("transform", "mass", "log")
    user.does("paste", as_pasted(data.assign(mass=[0, *data["mass"][1:]])))
    assert "the log of mass" in user.set_aside and "Not in force: the log of mass" in user.text("data")
    assert user.leaves_out(0).study.verdict().response == "log(mass)" and user.set_aside == ""
    user.does("remove_step", 0).does("forget_set_aside").does("paste", as_pasted(data))
    assert user.study.verdict().response == "mass" and user.set_aside == ""


def test_a_click_on_a_cell_does_what_its_tip_says():
    user = User(wb.sample("weight_gain"))
    for litter in ("I", "II"):
        user.does("empty_cell", [("sex", "M"), ("wheat", "A"), ("litter", litter)])
    rows, margin = user.study.rows_used, [["sex", "M"], ["wheat", "A"]]
    user.clicks("cells", "toggle_map_factor", "litter").clicks("cells", "empty_cell", margin)
    assert user.study.data.query("sex == 'M' and wheat == 'A'").empty
    assert user.clicks("cells", "empty_cell", margin).study.rows_used == rows


def test_a_moved_checkmark_gives_way_to_an_emptied_cell_with_a_word():
    study, user = wb.sample("weight_gain"), User(wb.sample("weight_gain"))
    moved = user.does("move_constant", "sex[F]:wheat[D]:litter[IV]").study.layout.constants
    gave_way = 0
    for cell in study.data[["sex", "wheat", "litter"]].drop_duplicates().to_dict("records"):
        rest = study.data[~(study.data[list(cell)] == pd.Series(cell)).all(axis=1)]
        user.does("empty_cell", list(cell.items()))
        assert user.study.fit().residual_ss == pytest.approx(study.replace(data=rest).fit().residual_ss, abs=1e-6)
        gave_way += "the constant moved to sex[F]:wheat[D]:litter[IV]" in user.set_aside
        assert user.does("empty_cell", list(cell.items())).study.layout.constants == moved
    assert gave_way >= 8


def test_a_formula_keeps_the_blocks_and_all_that_it_does_not_state():
    data = field_book()
    user = User(wb.Study(data, "grain", ["tillage", "n"], blocks="rep", alpha=0.1, robust=True))
    wanted = wb.Study(data, "grain", ["tillage", "n"], blocks="rep", alpha=0.1, robust=True, order=1).verdict()
    assert user.does("set_formula", "grain ~ rep + tillage + C(n)").study.verdict().summary == wanted.summary
    pd.testing.assert_frame_equal(user.study.verdict().table, wanted.table)


def test_nesting_never_turns_a_dropped_interaction_into_a_dropped_factor():
    user = User(grain()).does("toggle_effect", "variety:feed").does("set_parent", "feed", ["variety"])
    assert user.study.fit().effects == ["variety", "feed(variety)"] and "leaving out variety:feed" in user.set_aside


@pytest.mark.parametrize("wrong", [("separator", ";"), ("header", 0), ("header", 2)])
def test_a_design_comes_back_after_a_wrong_reading(wrong):
    user = User.opening(field_book()).does("choose_whole", "tillage").leaves_out(3)
    before = user.study.anova().table
    user.tries("read_as", *wrong).does("read_as", wrong[0], None)
    pd.testing.assert_frame_equal(user.study.anova().table, before)
    assert "split plot" in user.report().front.design and user.set_aside == ""


def test_one_value_that_is_left_out_never_becomes_a_whole_subject():
    wide = pd.DataFrame({"arm": ["a", "b"] * 5} | {f"pain_week{k}": noise(10, k) for k in (1, 2, 3)})
    user = User.opening(wide).leaves_out(12).does("rename_measure", "ache").does("answer_paired", False)
    before = user.study.anova().table
    for week in (1, 3, 2):
        user.does("stack", f"pain_week{week}")
    assert len(user.state.recipe.prepared.data) == 10 and "leaving out the row" in user.set_aside
    user.does("stack_these", list(wide.columns[1:]))
    assert user.study.rows_used == 29 and user.study.verdict().response == "ache"
    assert user.study.anova().table["p"].tolist()[:-1] == pytest.approx(before["p"].tolist()[:-1])


def test_a_duplicate_that_is_left_out_and_then_deleted_does_not_take_its_twin_along():
    twice = pd.concat([GRAIN, GRAIN.iloc[[5]]], ignore_index=True)
    user = User().does("paste", as_pasted(twice)).leaves_out(5).does("paste", as_pasted(twice[::-1]))
    assert user.study.rows_used == 27 and user.set_aside == ""
    assert user.does("paste", as_pasted(GRAIN)).study.rows_used == 27 and "may be this one" in user.set_aside


def test_edits_of_terms_keep_their_meaning_through_a_formula_and_a_change_of_role():
    study = wb.Study(field_book(), "grain", ["tillage", "n"], drop="tillage[none]:n[0]")
    user = User(study).does("set_formula", "grain ~ tillage + C(n) + tillage:C(n)")
    assert user.study.layout.constants == study.layout.constants
    user = User(study.replace(drop="tillage:n")).does("set_role", "n", "quantitative")
    assert user.study.fit().effects == ["tillage", "n", "n^2"]


def test_weights_can_be_chosen_again_after_their_column_was_switched_off():
    study = wb.Study(GRAIN, "mass", ["variety", "feed"], weights="protein")
    user = User(study).does("set_role", "protein", "covariate").does("set_role", "protein", "unused")
    assert "the weights in protein" in user.set_aside
    pd.testing.assert_frame_equal(user.does("set_weights", "protein").study.anova().table, study.anova().table)


# What is typed, read and kept


def test_a_cell_that_cannot_be_read_stays_until_it_is_mended():
    user = typed_layout().does("fold", "type").does("type_cell", ["1"], "12 6,1 1,3").does("type_cell", ["2"], "4 6 7")
    assert 'value="12 6,1 1,3"' in user.html("data") and "1 cell to mend" in user.text()
    assert "The cell (1) has a comma between digits" in user.text("verdict")
    user.does("type_kind", "variance").does("type_cell", ["1"], "12 6.1 1.3")
    assert user.study.rows_used == 12 + 4 + 7 and "to mend" not in user.text("data")


def test_commas_in_numbers_are_read_as_in_a_file_or_asked_about():
    user = typed_layout().does("type_cell", ["1"], "1,234.5 1,250.0").does("type_levels", 0, "0,5; 1,2; 3")
    assert user.study.data.values.tolist()[:2] == [[0.5, 1234.5], [0.5, 1250.0]]
    user.does("add_filter", "y").does("edit_filter", 0, "relation", "≥").does("edit_filter", 0, "value", "5,8")
    assert user.study.data["y"].min() == 6
    assert "could be 1234 or 1.234" in user.does("edit_filter", 0, "value", "1,234").set_aside
    user.does("remove_step", 0).does("fold", "contrasts").does("type_contrasts", "half: -0,5 -0,5 1")
    assert user.table("means", "Contrasts")["estimate"].item() == pytest.approx(38 - (1242.25 + 5) / 2)


def test_controls_act_on_the_open_file_after_another_has_failed_to_open(tmp_path):
    data = field_book().assign(grain=lambda data: [-999, *data["grain"][1:]])
    user = User.opening(data)
    user.tries("open_file", Upload("photo.png", bytes(range(256))))
    reopened = User(saved(user, tmp_path))
    assert "open the file itself" in reopened.text("verdict") and "Treat as missing" not in reopened.text()
    assert user.does("apply_remedy", "missing", "-999").study.rows_used == 35 and "photo.png" not in user.text()


def test_each_opening_is_kept_on_its_own_and_an_edit_of_it_is_not():
    def work(user):
        return draft_of(user.state, None).work

    user = typed_layout()
    works = [work(user)]
    assert work(user.does("type_cell", ["1"], "1 2")) == works[0]
    for _ in range(2):
        works.append(work(user.does("open_file", Upload("trial.csv", as_csv(GRAIN)))))
        assert work(user.does("reread_as", "decimal", ".")) == works[-1]
    works.append(work(user.does("type_cell", ["1", "1"], "5")))
    assert len(set(works)) == 4 and work(user.does("undo")) == works[2]


def test_a_long_paste_comes_back_whole_in_its_box():
    data = crossed("y", treatment=["untreated control", "full treatment"], copy=6_000)
    user = User()
    user.state = reloaded(kept(User().does("paste", as_pasted(data)).state))
    assert as_pasted(data).strip() in user.text("data")
