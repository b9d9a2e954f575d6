"""Every panel, in Voilà, with the network cut off."""

import json
import re
import urllib.error
import urllib.request

import openpyxl
import pytest
from playwright.sync_api import expect

import workbench as wb
from benchmarks.workloads import Workload
from tests.browser.driver import Screen
from tests.support import FIXTURES, example

pytestmark = pytest.mark.xdist_group("browser")
ANSWER = "Gain depends on sex, wheat and litter."


def cell(screen, start):
    return screen.root.get_by_role("button", name=re.compile("^" + re.escape(start)))


def ranking(screen):
    return screen.root.locator(".wb-panel .wb-opening").first.inner_text()


def role(screen, column, name):
    screen.click(name, screen.root.get_by_role("group", name=f"Role of {column}", exact=True))


def test_the_first_screen_has_an_answer_and_one_step_links_everything(new_screen, tmp_path):
    screen = new_screen
    assert screen.answer == ANSWER
    for kind in ("observations", "terms"):
        box = screen.plot(kind).locator(".main-svg").first.bounding_box()
        assert box["y"] + box["height"] <= 720 and box["x"] + box["width"] <= 1280
    assert screen.tab("Ranking").column("Effect ranking", "I(X)")[::5] == ["0.5381", "0.00823"]
    assert screen.root.locator(".wb-empty").count() == 5

    screen.table("Effect ranking").get_by_text("sex:litter", exact=True).click()
    expect(screen.root.locator(".wb-step")).to_contain_text("R² = 0.8780")
    for kind, step in (("ix", 5), ("path", 1)):
        screen.settle()
        plot = screen.plot(kind)
        tick = plot.locator(".xtick text").get_by_text(str(step), exact=True).bounding_box()
        plot.click(position={"x": tick["x"] + tick["width"] / 2 - plot.bounding_box()["x"], "y": 150})
        expect(screen.root.locator("tr[aria-selected=true] td").first).to_have_text(str(step))
    screen.settle()
    assert screen.plot("ix").evaluate("plot => plot.layout.shapes[1].x0") == pytest.approx(0.7)
    screen.click(re.compile("Coefficients and residuals"))
    assert len(screen.column("Coefficients", "estimate")) == 27
    assert screen.plot("fitted").evaluate("plot => plot.data[0].hovertext[0]").startswith("row 2:")

    screen.fill("α", "0.005")
    assert ranking(screen).endswith("holds wheat.") and screen.answer.startswith("At α = 0.005")
    screen.fill("α", "lots")
    assert "cannot be 'lots'" in screen.root.get_by_role("alert").inner_text()
    assert "Out of date" in screen.text and ranking(screen).endswith("holds wheat.")
    assert screen.click("Undo").answer == ANSWER
    assert ranking(screen.click("Redo")).endswith("holds wheat.")

    for kind, start in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        assert (
            screen.download(screen.root.get_by_label(f"Save this plot as {kind}").first.click, tmp_path)
            .read_bytes()
            .startswith(start)
        )
    menu = screen.root.get_by_label("Export Effect ranking")
    assert (
        "sex:wheat:litter & 4 & 165.25"
        in screen.download(lambda: menu.select_option(label="LaTeX"), tmp_path).read_text()
    )
    menu.select_option(label="Copy for a word processor")
    assert "1\tsex:wheat:litter\t4\t165.25" in screen.page.evaluate("navigator.clipboard.readText()")


def test_typing_in_a_confounded_layout_and_ranking_it_under_each_set(screen):
    screen.tab("Data").click("Type a layout").fill("Levels of factor 2", "1, 2, 3").click("Add a factor")
    for (a, b, c), values in example("confounded").groupby(["A", "B", "C"]).y:
        box = screen.root.get_by_label(f"A = {a}, B = {b}, C = {c}", exact=True)
        box.press_sequentially(" ".join(map(str, values)))
        box.press("Tab")
    screen.tab("Confounding")
    assert screen.root.locator(".wb-identity code").inner_text() == "A[2]:B[1] + B[2]:C[1] = A[2]:C[1]"
    assert screen.root.locator(".wb-lit").all_inner_texts() == ["a=c", "b=c"]
    cases = [case for case in json.loads((FIXTURES / "rankings.json").read_text()) if case["data"] == "confounded.csv"]
    for case, choice in zip(cases, ["Keep all constants", "Set 1", "Set 2", "Set 3"], strict=True):
        screen.tab("Confounding").click(choice).tab("Ranking")
        assert screen.column("Effect ranking", "effect") == [row["effect"] for row in case["effects"]]
        shown = list(map(float, screen.column("Effect ranking", "I(X)")))
        assert shown == pytest.approx(
            [row["ix"] for row in case["effects"]], rel=0.05
        )  # two digits are shown of the smallest
    screen.tab("Confounding").click("A[2]:C[1]")
    assert "lose a df" in screen.root.get_by_role("alert").inner_text()
    screen.click("A[2]:B[1]").click("A[2]:C[1]")
    assert screen.column("Ranking under this choice", "I(X)")[1] == "0.7004"
    assert screen.root.locator("caption", has_text="most probable").count() == 2


def test_the_map_and_the_checkmarks_by_mouse_and_keyboard(screen):
    screen.tab("Confounding")
    assert "Nothing is confounded" in screen.text
    screen.tab("Cells")
    cell(screen, "sex = F, wheat = A, litter = II:").hover()
    expect(screen.root.get_by_role("tooltip")).to_contain_text("would free 1 df of sex:wheat:litter")
    cell(screen, "sex = M, wheat = A, litter = I:").focus()
    for key in ("ArrowRight", "Enter"):
        screen.page.keyboard.press(key)
    screen.settle()
    assert screen.column("What the layout allows", "constants fitted")[-2:] == ["8", "4"]
    assert "34 rows used, 2 left out" in screen.text
    screen.page.keyboard.press("Enter")
    assert screen.settle().column("What the layout allows", "constants fitted")[-2:] == ["9", "4"]
    screen.click("litter").root.get_by_label("Show means").check()
    assert screen.settle().root.locator(".wb-cell").first.inner_text().split() == ["6", "63.5"]

    screen.root.get_by_role("tab", name="Cells").press("ArrowRight")
    assert screen.settle().root.locator(".wb-cell .wb-circle").count() == 4
    cell(screen, "sex[M]:wheat[A]:litter[II]:").click()
    assert "lower order" in screen.settle().root.get_by_role("alert").inner_text()
    cell(screen, "sex[F]:wheat[A]:litter[I]:").click()
    assert "moved from sex[M]:wheat[A]:litter[I]" in screen.settle().text
    cell(screen, "sex[F]:wheat[A]:litter[I]:").click()
    assert "fitted: 25. Available: 26 df" in screen.settle().text
    screen.click("Back to automatic").click("sex:wheat").click("Step through the marking").click("Next mark ▶").click(
        "Next mark ▶"
    )
    assert "Mark 2 of 8: sex[F]:wheat[A] gets a checkmark I" in screen.text
    assert "fitted so far: 8." in screen.text


def test_pasted_wide_data_roles_and_show_python(screen):
    wide = example("weight_gain").query("sex == 'M'").groupby(["litter", "wheat"]).gain.mean().unstack().reset_index()
    screen.tab("Data").click("Paste from a spreadsheet").fill("Pasted table", wide.to_csv(sep="\t", index=False))
    expect(screen.root.locator(".wb-rows")).to_contain_text("pasted")
    screen.settle().click(re.compile("Stack wide data"))
    as_pasted = [f"{line} of {column}" for column in "ABCD" for line in range(2, 6)]
    assert screen.root.locator(".wb-preview tbody th").all_inner_texts() == as_pasted
    for used in ("12 rows used", "16 rows used"):
        assert used in screen.click("D", screen.root.get_by_role("group", name="Columns to stack")).text
    role(screen, "litter", "block")
    screen.click("Transform the response").select("Transform value", "log").click("Filter the rows").select(
        "Add a filter on", "condition"
    )
    assert "16 rows used, 0 left out" in screen.text
    assert "12 rows used, 4 left out" in screen.select("Value for condition", "D").text
    screen.tab("Ranking").click("Show Python")
    names = {}
    exec(screen.root.locator("pre").inner_text().replace(".show()", ""), names)
    assert names["ranking"].summary == ranking(screen)
    assert [f"{value:.4f}" for value in names["ranking"].effects.r_squared] == screen.column("Effect ranking", "R²")
    screen.tab("Data").fill("Formula", "value ~ nothing")
    assert "no column 'nothing'" in screen.root.get_by_role("alert").inner_text()
    assert screen.fill("Formula", "value ~ condition").tab("Ranking").column("Effect ranking", "effect") == [
        "condition"
    ]


def test_tables_means_and_multivariate(screen):
    assert screen.root.get_by_role("tab", name="Multivariate").count() == 0
    screen.select("Sample", "cell means").tab("Tables").click("Type III")
    assert screen.column("Type III analysis", "MS") == ["150.26", "112.98", "115.51", "59.20"]
    assert screen.plot("weights").evaluate("plot => plot.data[0].text[1]") == ["+0.33"] * 3
    screen.click(re.compile("Coefficients, fitted")).select("Coding", "sum to zero")
    assert [round(float(value)) for value in screen.column("Coefficients", "estimate")] == [20, -4, 6, -5, -1, 7]
    assert screen.click("Side by side").column("The three types", "SS III")[0] == "150.26"
    screen.tab("Means").click("Your own contrasts").fill("Contrasts", "gap: 1 -1")
    assert [float(value) for value in screen.column("Means of y", "mean")] == [16, 24]
    assert screen.column("Contrasts", "p") == screen.column("Comparisons", "p") == ["0.1720"]

    screen.select("Sample", "gun loading").tab("Data")
    screen.root.get_by_label("team is random").uncheck()
    assert screen.settle().tab("Tables").column("Type II analysis", "F")[0] == "282.16"
    assert screen.click("Undo").column("Type II analysis", "F")[0] == "364.84"

    screen.select("Sample", "six responses").tab("Multivariate")
    assert screen.column("multivariate tests", "F")[0] == "3.2864"
    assert screen.click("Discriminant analysis").column("Raw weights", "variate 1")[4].lstrip("-") == "1.2827"
    screen.click("Factor analysis").select("Extraction", "principal components of the correlations").select(
        "Number of factors", "2"
    )
    expected = wb.sample("six_responses").factor_analysis(2, method="pca").loadings.iloc[:, 1]
    assert list(map(float, screen.column("Loadings", "component 2"))) == pytest.approx(list(expected), abs=1e-4)
    assert screen.click("Joint ranking").column("Effect ranking", "I(X)")[0] == "0.7609"
    screen.tab("Data")
    for column in ("v4", "v5", "v6"):
        role(screen, column, "covariate")
    screen.tab("Multivariate").click("Correlation").root.get_by_label("Separate slopes").check()
    assert screen.settle().column("Successive roots", "r") == ["0.4692", "0.3071", "0.1017"]


def test_upload_save_open_in_a_new_page_and_report(screen, browser, address, tmp_path):
    data = example("weight_gain").assign(gain=lambda d: d.gain / 8)
    data.to_csv(tmp_path / "trial.csv", sep=";", decimal=",", index=False, encoding="cp1252")
    screen.upload(tmp_path / "trial.csv")
    assert screen.answer == ANSWER and "decimal mark is a comma" in screen.text
    assert "roles were guessed: response gain; factors sex, wheat and litter" in screen.text
    screen.click("Show the results").fill("α", "0.1")
    saved = screen.download(screen.root.get_by_role("button", name="Save", exact=True).click, tmp_path)
    assert wb.load(saved).data.gain.tolist() == data.gain.tolist()

    other = Screen(browser, address).settle()
    assert other.answer == ANSWER  # two pages share nothing
    assert other.upload(saved).answer == screen.answer == "At α = 0.1, gain depends on sex, wheat and litter."
    book = openpyxl.load_workbook(other.download(other.root.get_by_role("button", name="Excel").click, tmp_path))
    first_step = next(row for row in book["Ranking"].iter_rows(values_only=True) if row[0] == 1)
    assert first_step[3] == pytest.approx(wb.load(saved).rank().effects.ss[1], rel=1e-14)
    report = other.download(other.root.get_by_role("button", name="Download report").click, tmp_path)
    other.page.goto(report.as_uri())
    expect(other.page.locator(".figure:not(.js-plotly-plot)")).to_have_count(0)
    assert other.page.locator(".js-plotly-plot").count() > 5 and screen.answer in other.page.inner_text("body")
    assert other.errors == other.outside == []
    other.context.close()


def test_awkward_names_and_an_ambiguous_file(screen, tmp_path):
    name, levels = '<b>$x$ "大"</b>', ["<img src=x onerror=alert(1)>", "$a$ & 'b'", "%{y}"]
    data = wb.simulate({name: levels}, {name: [0, 0, 5]}, n=4, mean=5, sd=0.3)
    data.to_csv(tmp_path / "odd.tsv", sep="\t", decimal=",", float_format="%.3f", index=False)
    screen.upload(tmp_path / "odd.tsv")
    assert "ambiguous" in screen.root.get_by_role("alert").inner_text() and screen.answer == ANSWER
    assert "odd.tsv is not open" in screen.text
    assert screen.select("Decimal mark", "comma: 1,5").answer.endswith(f"depends on {name}.")
    assert screen.tab("Ranking").plot("path").locator(".ytick text").all_text_contents() == [name]
    screen.tab("Means")
    assert (
        set(screen.plot("means").locator(".xtick text").all_text_contents())
        == set(screen.column("Means of y", name))
        == set(levels)
    )


def test_a_large_upload_shows_progress_and_long_work_can_be_cancelled(screen, tmp_path):
    data = Workload((4, 3), 600_000, 2, covariates=("x",)).data()
    data.to_csv(tmp_path / "large.csv", index=False)
    assert (tmp_path / "large.csv").stat().st_size > 20 * 2**20  # more than a socket takes in one message
    screen.root.locator("input[type=file]").set_input_files(tmp_path / "large.csv")
    expect(screen.root.locator(".wb-status progress")).to_be_visible()
    expect(screen.root.locator(".wb-rows")).to_contain_text("600,000 rows used", timeout=120_000)

    slow = Workload((4,) * 8, 2_000, 2)
    slow.study(slow.data()).save(tmp_path / "slow.json")
    before = screen.settle().upload(tmp_path / "slow.json").tab("Data").answer
    screen.root.get_by_label("Order", exact=True).select_option(label="4")
    screen.click("Cancel")
    assert screen.answer == before and "Cancelled" in screen.text
    assert screen.root.get_by_label("Order", exact=True).input_value() == "2"


def test_the_server_wants_its_token_and_hands_out_no_file(address):
    base, token = address.split("/?")

    def fetch(path):
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(base + path) as response:
                return response.url, response.read()
        except urllib.error.HTTPError as error:
            return error.code, b""

    assert "/login" in fetch("/")[0]
    for path in ("README.md", "docs/images/ranking.png", "sample_data/weight_gain.csv", "voila_app.ipynb"):
        assert fetch(f"/voila/files/{path}?{token}")[0] in (403, 404)
