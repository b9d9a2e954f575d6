"""A row left out with a reason."""

import pandas as pd
import pytest

import workbench as wb
from workbench.data.preparation.exclusion import Exclusion
from workbench.panels import sources
from workbench.panels.page import Page
from workbench.panels.python import python_for
from workbench.panels.recipe import Upload
from workbench.panels.state import State
from workbench.panels.tabs import rows

FILE = b"group,y\na,1.5\na,2.5\na,90.5\nb,4.5\nb,5.5\nb,7.5\n"


def test_an_exclusion_is_stated_written_saved_and_put_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "assay.csv").write_bytes(FILE)
    settings = sources.from_upload(Upload("assay.csv", FILE))
    settings = settings.excluding(2, "the tube\nwas cracked")
    said = [note.text for note in settings.recipe.model.notes if note.kind == "exclusion"]
    assert said == ["Row 4 is left out: the tube was cracked."]

    names = {}
    exec(python_for(settings.recipe, []), names)
    assert names["data"]["y"].tolist() == [1.5, 2.5, 4.5, 5.5, 7.5]

    settings.study().save("study.json")
    state = State(sources.from_study(wb.load("study.json")))
    assert state.recipe.preparation.steps == (Exclusion(2, "the tube was cracked", (("group", "a"), ("y", "90.5"))),)
    assert len(state.recipe.prepared.data) == 5
    assert "Put back row 4" in str(rows.draw(Page(state)))
    state.act("remove_step", 0)
    assert len(state.recipe.prepared.data) == 6


def test_a_label_that_is_absent_or_shared_is_refused():
    data = pd.DataFrame({"y": [1.0, 2.0, 3.0]}, index=["a", "a", "b"])
    with pytest.raises(wb.InputError, match="2 rows are labelled a"):
        Exclusion.of(data, "a", "")
    with pytest.raises(wb.InputError, match="no row c"):
        Exclusion.of(data, "c", "")
