import pytest

pytestmark = pytest.mark.xdist_group("browser")


def test_the_buttons_beside_the_readers_doubts(screen, tmp_path):
    rows = [f"{weather},{i % 5 + shift}.5" for weather, shift in (("hőség", 9), ("hideg", 1)) for i in range(6)]
    (tmp_path / "trial.csv").write_text("\n".join(["weather,y", *rows, "hideg,-999"]), encoding="cp1250")
    screen.upload(tmp_path / "trial.csv")
    assert "'hõség' may be meant as 'hőség'" in screen.text
    screen.click("Read it as 'hőség'").click("Treat as missing")
    assert "hõség" not in screen.text and "depends on weather" in screen.answer
    screen.tab("Data").click("Change how the file is read")
    assert screen.root.get_by_label("Missing codes").input_value() == "-999"
    assert "13 rows" in screen.fill("Missing codes", "").text and "Treat as missing" in screen.text


def test_a_warning_leads_to_the_grid_where_two_clicks_mark_the_table(screen, tmp_path):
    rows = ["0,10,20,40", "30,36,20,32", "27,40,30,35", "29,38,43,20", "28,36,21,42", "24,23,32,39"]
    (tmp_path / "doses.csv").write_text("\n".join(rows))
    screen.upload(tmp_path / "doses.csv").click("Mark the table")
    grid = screen.root.get_by_role("region", name="The cells of the file")
    assert grid.locator('[data-role="names"]').count() == 0 and 0 < grid.bounding_box()["y"] < 400
    for corner in ("A1: 0", "D6: 39"):
        grid.get_by_title(corner, exact=True).click()
        screen.settle()
    assert grid.locator('[data-role="names"]').all_inner_texts() == ["0", "10", "20", "40"]
    assert screen.root.get_by_label("Cells", exact=True).input_value() == "A1:D6"
    assert "may hold the column names" not in screen.text
