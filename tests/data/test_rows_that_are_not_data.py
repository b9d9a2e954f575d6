import numpy as np
import pytest

import workbench as wb
from tests.data.support import LOAM, SAND, SOILS, Y, content, read, remedied, said, warnings, workbook

NUMBERED = "|".join(f"{i + 1},{row}" for i, row in enumerate(f"{SAND}|{LOAM}".split("|")))
NAMED = "|".join(f"P{i + 1},{y}" for i, y in enumerate(Y))
DOSED = "soil,dose,y|sand,1,4.3|sand,1,5.1|{}sand,2,4.0|sand,2,5.6|{}loam,1,6.2|loam,1,7.4|{}loam,2,6.8|loam,2,7.9|{}"
BOTH = pytest.mark.parametrize("write", [content, workbook])


@BOTH
@pytest.mark.parametrize(
    "text",
    [
        f"{SOILS}|Mean,5.9125|SD,1.42|SEM,0.50|n,8|Min,4|Max,7.9|Median,5.9|CV%,24.0",
        f"{SOILS}|TOTAL:,47.3",
        f"{SOILS}|Yhteensä,47.3",
        f"{SOILS}|Keskiarvo,5.9125|Keskihajonta,1.4167",
        f"{SOILS}|,47.3",
        f"{SOILS}||,5.9125",
        f"{SOILS}|Mean y,5.91",
        f"{SOILS}|Mean ± SD,5.91 ± 1.42",
        f"soil,y|{SAND}|Mean (SD),4.75 (0.73)|{LOAM}|Mean (SD),7.08 (0.74)",
        f"soil,y|sand Total,19|{SAND}|loam Total,28.3|{LOAM}",
        "x,y|" + "|".join(f"{2 * y:.1f},{y}" for y in Y) + "||11.825,5.9125|2.83,1.42",
        f"{SOILS}|Mean sand,4.75|Mean loam,7.08",
        f"{SOILS}||sand,4.75|loam,7.075",
        f"{SOILS}||Averages,|sand,4.75|loam,7.08",
        f"{SOILS}||Means|sand,4.75|loam,7.08||SD|sand,0.73|loam,0.74",
        f"soil,y|{SAND}|Mean,4.75|SD,0.73|{LOAM}|Mean,7.08|SD,0.74",
        f"soil,y|{SAND}|Mean,4.75||{LOAM}|Mean,7.08||Grand mean,5.91",
        f"soil,y|{SAND}|Subtotal,19|{LOAM}|Subtotal,28.3|Total,47.3",
        f"soil,y|{SAND}|sand Average,4.75|{LOAM}|loam Average,7.075|Grand Average,5.9125",
        f"soil,y|{SAND}|Átlag,4.75|{LOAM}|Átlag,7.075",
        f"soil,y|{SAND}|,19|{LOAM}|,28.3",
        f"soil,y|Total,47.3|{SAND}|{LOAM}",
        f"id,soil,y|{NUMBERED}|Mean,,5.91|SD,,1.42",
        f"id,soil,y|{NUMBERED}|,Total,47.3",
        f"id,y|{NAMED}|Mean,5.91|SD,1.42",
        f"id,y|{NAMED}|Összesen,47.3",
        DOSED.format("sand,Mean,4.7|", "sand,Mean,4.8|", "loam,Mean,6.8|", "loam,Mean,7.35"),
        DOSED.format(
            ",1 Total,9.4|", ",2 Total,9.6|sand Total,,19|", ",1 Total,13.6|", ",2 Total,14.7|loam Total,,28.3"
        ),
        DOSED.format("", "", "", "|Means|sand,1,4.7|sand,2,4.8|loam,1,6.8|loam,2,7.35"),
    ],
    ids=lambda text: text[-40:],
)
def test_a_row_whose_numbers_sum_up_the_others_is_skipped_wherever_it_stands(text, write):
    table = wb.read_table(write(text))
    assert table.y.tolist() == Y
    assert "totals=False" in said(table) and not warnings(table)
    assert len(wb.read_table(write(text), totals=False)) > len(Y)


@BOTH
@pytest.mark.parametrize(
    "text",
    [
        "op,y|Hip,4.3|Hip,5.1|Hip,4.0|Total knee,4.5|Total knee,7.4|Total knee,6.8",
        f"{SOILS}|Total knee,5.9",
        f"{SOILS}|Total knee,12.5",
        f"{SOILS}|clay,5.9",
        f"soil,y|{SAND}||{LOAM}||clay,5.9|clay,5.9",
        "skill,y|Low,3|Low,3|Low,3|Average,3|Average,3|Average,4|High,5|High,4",
        "skill,y|Low,3|High,5|Average,4|Low,2|High,5|Average,4|Low,2|High,4|Average,2",
        "load,y|Min,1.5|Min,2.5|Max,2.5|Max,3.5|Min,1.0|Max,4.5",
        "state,y|ND,3.1|ND,4.2|MN,3.3|MN,5.0|SD,4.1|SD,3.9",
        "feed,y|P,4.3|K,5.1|N,2|P,4.0|K,5.6|N,6.2",
        "g,y|a,1|b,2|c,3",
        "a,b,y|-1,-1,3|1,-1,5|-1,1,4|1,1,8|0,0,5",
        "g,y,remark|a,4.0,|a,6.0,|b,5.0,mean of two readings|b,7.5,|b,6.5,",
    ],
    ids=lambda text: text[-40:],
)
def test_a_level_that_only_sounds_like_a_summary_is_data(text, write):
    table = wb.read_table(write(text))
    assert len(table) == len(list(filter(None, text.split("|")))) - 1
    assert not warnings(table)


@pytest.mark.parametrize(
    "text",
    [
        f"{SOILS}|Total,45.1",
        f"soil,y|{SAND}|Mean,4.1|{LOAM}|Mean,7.5",
        f"{SOILS}|Average,5.9|LSD 5%,1.2",
        f"{SOILS}|Mean,6",
        f"{SOILS}|Mean yield,5.91",
        f"id,soil,y|{NUMBERED}|9,Mean,5.91",
        f"id,soil,y|{NUMBERED}|,Total,1",
        "x,y|" + "|".join(f"{i * i},{y}" for i, y in enumerate(Y)) + "|140,47.3",
        DOSED.format("Mean,1,4.7|", "Mean,2,4.8|", "Mean,1,6.8|", "Mean,2,7.35"),
        f"id,soil,y|{NUMBERED}" + "|,,0" * 30,
    ],
    ids=lambda text: text[-40:],
)
def test_without_proof_a_row_is_kept_with_a_warning_whose_button_skips_it(text):
    table = read(text)
    assert len(table) == text.count("|")
    (note,) = warnings(table)
    assert remedied(content(text), note).y.tolist() == Y


def test_a_level_that_is_crossed_with_another_stays_though_it_is_the_sum_of_the_others():
    plants = [("wet", 4.31, 5.12), ("wet", 4.05, 5.66), ("dry", 6.27, 7.41), ("dry", 6.83, 7.92)]
    rows = [f"{soil},root,{a}|{soil},shoot,{b}|{soil},Total,{a + b:.2f}" for soil, a, b in plants]
    table = read("soil,part,y|" + "|".join(rows))
    assert len(table) == 12 and "'Total'" in warnings(table)[0].text


def test_a_level_that_sounds_like_a_summary_counts_towards_a_total():
    rows = [f"{arm},{drug},{y},{1 - y}" for arm in ("new", "std") for drug in "abcd" for y in (0, 1, 1, 0)]
    table = read("|".join(["arm,drug,cured,relapsed", *rows, "Total,,16,16"]))
    assert len(table) == 32 and not warnings(table)


def test_what_follows_a_proved_summary_is_named_in_a_warning():
    table = read(f"{SOILS}|Mean,5.9125|LSD,1.2")
    assert table.y.tolist() == [*Y, 1.2] and "'LSD'" in warnings(table)[0].text


@BOTH
@pytest.mark.parametrize(
    "footer", ["||Notes:|Plot 7 flooded,replanted in May|JS", "|* measured a day late", "|Source: our own records"]
)
def test_notes_under_the_table_are_skipped(footer, write):
    table = wb.read_table(write(SOILS + footer))
    assert table.y.tolist() == Y and "footnotes" in said(table)


@BOTH
@pytest.mark.parametrize("last", ["Mouse 9,,", "|Mouse 9,,", "Mouse 9,dead,dead"])
def test_a_last_subject_without_values_is_no_footnote(last, write):
    rows = "|".join(f"Mouse {i + 1},{y},{y * y:.1f}" for i, y in enumerate(Y))
    assert wb.read_table(write(f"animal,a,b|{rows}|{last}")).animal.iloc[-1] == "Mouse 9"


def test_no_row_of_random_data_is_taken_for_a_summary():
    random = np.random.default_rng(0)
    for _ in range(150):
        levels = random.choice(["a", "b", "Average", "Total knee", "Max", "ctrl", "N", "All"], 4, replace=False)
        groups = np.repeat(levels, random.integers(2, 6, 4))
        groups = random.permutation(groups) if random.random() < 0.5 else groups
        values = random.normal(5, 2, len(groups)).round(random.integers(3))
        text = "g,y|" + "|".join(f"{g},{y:g}" for g, y in zip(groups, values, strict=True))
        assert len(read(text)) == len(groups), text


@BOTH
@pytest.mark.parametrize(
    ("between", "title"),
    [
        ("||Second year|soil,y|", "Second year"),
        ("|Second year|soil,y|", "Second year"),
        ("|||crop,mass|", "crop"),
        ("||soil,2023|", "soil"),
        ("||Second year||crop,mass|", "Second year"),
    ],
)
def test_of_two_tables_the_first_is_read_and_a_button_reads_the_other(between, title, write):
    source = write(SOILS + between + "rye,1.5|rye,2.5|oat,3.5|oat,4.25")
    table = wb.read_table(source)
    (note,) = warnings(table)
    assert table.y.tolist() == Y and title in note.text
    assert remedied(source, note).iloc[:, 1].tolist() == [1.5, 2.5, 3.5, 4.25]


@BOTH
def test_a_second_table_may_be_wider_longer_or_beside_the_first(write):
    wider = wb.read_table(write(f"{SOILS}||n,crop,site,mass|" + "|".join(f"{i},rye,s{i % 2},{i}.5" for i in range(20))))
    assert wider.to_dict("list") == read(SOILS).to_dict("list") and warnings(wider)
    beside = "|".join(f"{a},,{b}" for a, b in zip(SAND.split("|"), LOAM.split("|"), strict=True))
    assert "second table beside" in warnings(wb.read_table(write(f"soil,y,,soil,y|{beside}")))[0].text
    pooled = wb.read_table(write(f"soil,y|{SAND}||soil,y|{LOAM}"))
    assert pooled.y.tolist() == Y and "read as one" in warnings(pooled)[0].text


def test_a_word_among_the_numbers_after_a_blank_row_starts_no_table():
    assert len(read(f"soil,y|{SAND}||loam,dead|{LOAM}")) == 9


@pytest.mark.parametrize(
    "text", [f"{SOILS}||Second year|{SAND}", "plant,h,y|Control,,|p1,3,4.3|p2,4,5.1|Treated,,|p3,5,6.2|p4,6,7.4"]
)
def test_a_title_among_the_rows_gets_a_warning(text):
    assert "name groups" in warnings(read(text))[0].text


@BOTH
@pytest.mark.parametrize("last", ["Tree of heaven (young)", "*Pine", "Source: our own records"])
def test_among_names_a_last_row_that_reads_like_a_note_stays_with_a_warning(last, write):
    source = write(f"tree,h,w|Oak,4.3,2.2|Ash,5.1,1.7|Elm,4.0,3.1|Birch,5.6,2.8|{last},,")
    table = wb.read_table(source)
    (note,) = warnings(table)
    assert table.tree.iloc[-1] == last and last in note.text
    assert remedied(source, note).tree.tolist() == ["Oak", "Ash", "Elm", "Birch"]


@BOTH
def test_unlabelled_zeros_under_a_single_response_get_a_warning(write):
    source = write(f"{SOILS}|,0|,0|,0")
    table = wb.read_table(source)
    assert len(table) == 11 and remedied(source, warnings(table)[0]).y.tolist() == Y
