"""Wide data, against the same table melted by pandas."""

import workbench as wb
from tests.actions.studies import VISITS
from tests.actions.visitor import on

WEEKS = ["w1", "w2", "w3"]
WIDE = (
    VISITS.assign(patient=VISITS.drug + VISITS.patient)
    .pivot(index=["patient", "drug"], columns="week", values="y")
    .rename_axis(columns=None)
    .reset_index()
)


def melted(columns=WEEKS, value="score", condition="visit", subject="patient"):
    long = WIDE.melt(["patient", "drug"], columns, condition, value)
    return wb.Study(long, value, ["drug", condition], subject=subject)


def stacked():
    user = on("design", wb.Study(WIDE, "w1", "drug")).sends("stack_these", WEEKS)
    return user.sends("rename_measure", "score").sends("rename_condition", 0, "visit")


def test_the_offer_to_stack_and_keeping_the_columns_apart():
    user = stacked().goes_to("design", results_on="tables").sees(melted().anova())
    user.sends("stack_these", [], to_see=wb.Study(WIDE, "w1", "drug").anova())


def test_stacking_column_by_column():
    user = stacked().goes_to("data", "stack", results_on="tables")
    user.sends("stack", "w2", to_see=melted(["w1", "w3"]).anova())
    user.sends("stack", "w2", to_see=melted().anova())


def test_whether_a_row_is_one_subject():
    user = stacked().goes_to("design", results_on="tables")
    user.sends("answer_paired", False, to_see=melted(subject=None).anova())
    user.sends("answer_paired", True, to_see=melted().anova())


def test_the_names_of_what_stacking_makes():
    user = stacked().goes_to("design", results_on="tables")
    user.sends("rename_condition", 0, "time", to_see=melted(condition="time").anova())
    user.sends("rename_measure", "pain", to_see=melted(value="pain", condition="time").verdict().answer)
