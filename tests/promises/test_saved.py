"""Work saved by a release, or kept in the browser, opens whole. No file here is ever rewritten.

The files in `saved/` were written by Save in the panels; `shown.json` has their controls, tables and reports.
`kept/` has the same work twice, as Save wrote it and as the browser kept it. `screens.json` has the clicks that made
each, and what the screen showed after the last of them.
"""

import pytest

from tests.promises.records import HERE, KEPT, SAVED, assert_kept


@pytest.mark.parametrize("folder, records", [("saved", SAVED), ("kept", KEPT)])
def test_every_file_has_a_record(folder, records):
    assert {f"{folder}/{path.name}" for path in (HERE / folder).iterdir()} == set(records)


@pytest.mark.parametrize("name", SAVED)
def test_a_saved_study_shows_what_it_showed(name):
    assert_kept(name)


@pytest.mark.parametrize("name", KEPT)
def test_every_number_that_the_screen_showed_comes_back(name):
    assert_kept(name)
