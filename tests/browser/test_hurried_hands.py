"""A click straight after typing, and Ctrl+Z when nothing has the focus."""

from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("browser")


def type_in(screen, label, text):
    """And leave it at that, with no Enter and no Tab."""
    screen.root.get_by_label(label, exact=True).first.fill(text)


def clipboard(screen):
    return screen.page.evaluate("navigator.clipboard.readText()")


def test_a_figure_is_saved_at_the_size_just_typed_or_not_at_all(screen, tmp_path):
    screen.tab("Means").click("Edit this plot")
    svg, png = (screen.root.get_by_label(f"Save this plot as {kind}").first for kind in ("SVG", "PNG"))
    type_in(screen, "Width (mm)", "85")
    assert ElementTree.parse(screen.download(svg.click, tmp_path)).getroot().get("width") == "85mm"

    # The narrower figure would take its button from under a finger that is slow to lift.
    type_in(screen, "Width (mm)", "50.8")
    file = screen.download(lambda: png.click(delay=500), tmp_path)
    assert int.from_bytes(file.read_bytes()[16:20]) == 600  # two inches

    type_in(screen, "Width (mm)", "wide")
    svg.click()
    expect(screen.root.locator(".wb-status")).to_contain_text("Nothing was saved or copied, as “Width (mm)” has to")


def test_tables_code_and_studies_are_handed_over_with_the_text_just_typed(screen, tmp_path):
    screen.select("Sample", "unequal groups").tab("Means").click("Your own contrasts").fill(
        "Contrasts", "first: 1 -1 0 0 0"
    )
    menu, said = screen.root.get_by_label("Export Contrasts"), screen.root.locator(".wb-status")
    type_in(screen, "Contrasts", "second: 1 -1 0 0 0")
    assert "second" in screen.download(lambda: menu.select_option(label="CSV"), tmp_path).read_text()
    type_in(screen, "Contrasts", "third: 1 -1 0 0 0")
    menu.select_option(label="Copy for a word processor")
    expect(said).to_contain_text("The table is on the clipboard")
    assert "third" in clipboard(screen)

    screen.click("Show Python")
    type_in(screen, "Contrasts", "fourth: 1 -1 0 0 0")
    screen.click("Copy")
    assert "fourth" in clipboard(screen)

    # A pasted table goes to the kernel in pieces, which a click must not overtake.
    screen.tab("Data").click("Paste from a spreadsheet")
    type_in(screen, "Pasted table", "soil\tmass\nclay\t1.25\nclay\t2\nsand\t3\nsand\t4.75")
    save = screen.root.get_by_role("button", name="Save", exact=True)
    assert "4.75" in screen.download(save.click, tmp_path).read_text()
    type_in(screen, "Pasted table", "soil\tmass\nclay\t1\nclay\t2\nsand\t3\nsand\t4\nsand\t5")
    assert "5 rows used" in screen.tab("Tables").text and screen.table("analysis of variance").is_visible()


def test_undo_by_keys_needs_no_control_to_have_the_focus(screen):
    def after(keys):
        screen.page.keyboard.press(keys)
        return screen.settle().root.get_by_label("Remove the filter on wheat").count()

    screen.tab("Data").click("Filter the rows").select("Add a filter on", "wheat").click("Remove the filter on wheat")
    assert after("Control+z") == 1
    screen.root.locator(".wb-answer").click()
    assert (after("Control+Shift+z"), after("Control+z")) == (0, 1)

    screen.root.get_by_label("Formula", exact=True).click()  # a box has an undo of its own
    assert after("Control+z") == 1
