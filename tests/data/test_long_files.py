"""A file that is read in blocks gives what it gives when read whole."""

import gzip
import json

import numpy as np
import pytest

import workbench as wb
from tests.data.support import in_blocks, use_tiny_blocks
from workbench.cli import long_files, main
from workbench.data.origin import notes_of, row_numbers_of
from workbench.data.reading import delimited, not_data

EARLY = {
    "word": lambda random: random.choice(["sand", "loam", "Löß"]),
    "dose": lambda random: random.choice(["1", "2", "5"]),
    "padded": lambda random: random.choice(["01", "02"]),
    "truth": lambda random: random.choice(["TRUE", "FALSE"]),
    "count": lambda random: str(random.integers(100, 999)),
    "decimal": lambda random: f"{random.normal(50, 9):.2f}",
    "three places": lambda random: f"{random.uniform(1, 99):.3f}",
    "section": lambda random: f"1.{random.integers(1, 9)}",
    "date": lambda random: f"0{random.integers(1, 4)}/02/2024",
    "id": lambda random: f"P{random.integers(10**6)}",
    "blank": lambda _: "",
}
LATE = ["", "NA", "None", "4,300", "4.300", "1.234,5", "2.5", "1.10", "01", "low", "Sand", "sand ", "-999", "15%", "〃"]
LATE += ['"two\nlines"', '5" pot', "25/02/2024", "9007199254740993", "inf", " 7", "1e3", "nan", "true", "Total"]


def random_file(seed):
    random = np.random.default_rng(seed)
    separator, kinds = random.choice([",", ";", "\t"]), random.choice(list(EARLY), random.integers(1, 4))
    rows = [[EARLY[kind](random) for kind in (*kinds, "decimal")] for _ in range(random.integers(70, 130))]
    for _ in range(random.integers(4)):
        cell = str(random.choice(LATE))
        rows[random.integers(60, len(rows))][random.integers(len(kinds))] = f'"{cell}"' if separator in cell else cell
    names = [f"c{j}" for j in range(len(kinds))] + ["y"]
    for _ in range(random.integers(3)):
        at = random.choice([random.integers(60, len(rows)), len(rows)])
        total = sum(float(row[-1]) for row in rows[:at] if len(row) > 1 and row[-1] != "y" and row[0] != "Sum")
        extras = [
            [[]],
            [["# remark"]],
            [names],
            [["Sum", *[""] * (len(kinds) - 1), f"{total:.2f}"]],
            [[], ["Part 2"], names],
        ]
        rows[at:at] = extras[random.integers(len(extras))]
    text = "\n".join(separator.join(row) for row in [names, *rows]) + random.choice(["", "\n", "\n\n"])
    if separator == ";" and random.random() < 0.5:
        text = text.translate(str.maketrans(".,", ",."))
    return text.encode() + (b"" if random.random() < 0.9 else f"\nT\xf6n{separator * len(kinds)}1\n".encode("cp1252"))


def whole(content):
    table = wb.read_table(content)
    return table.astype(object).set_axis(list(map(row_numbers_of(table).number, table.index))), list(notes_of(table))


def outcome(read, content):
    try:
        table, notes = read(content)
    except wb.InputError as error:
        return str(error)
    return table.where(table.notna(), None).to_dict("index"), notes


@pytest.fixture
def tiny_blocks(monkeypatch):
    use_tiny_blocks(monkeypatch)


@pytest.mark.parametrize("seed", range(60))
def test_tiny_blocks_give_the_same_values_row_numbers_and_notes(seed, tiny_blocks, monkeypatch):
    content = random_file(seed)
    expected = outcome(whole, content)
    assert outcome(in_blocks, content) == expected
    monkeypatch.setattr(delimited, "_regular", lambda *_: None)  # and so does the csv module alone
    assert outcome(whole, content) == expected


@pytest.mark.parametrize("seed", range(60, 80))
def test_so_they_do_where_only_the_last_rows_are_judged(seed, tiny_blocks, monkeypatch):
    monkeypatch.setattr(not_data, "_CELLS_HELD", 0)
    monkeypatch.setattr(not_data, "_FEWEST_ROWS_HELD", 10)
    assert outcome(in_blocks, random_file(seed)) == outcome(whole, random_file(seed))


def test_of_a_long_table_the_total_is_proved_and_an_early_subtotal_is_named(monkeypatch):
    monkeypatch.setattr(not_data, "_CELLS_HELD", 0)
    rows = [f"{'ab'[i % 2]},{i % 7}.5" for i in range(3000)]
    total = sum(i % 7 + 0.5 for i in range(3000))
    table = wb.read_table("\n".join(["g,y", *rows, f"Total,{total}"]).encode())
    assert (len(table), table.y.sum()) == (3000, total)
    source = "\n".join(["g,y", *rows[:900], "Subtotal,3144", *rows[900:]]).encode()
    assert "row 902 ('Subtotal')" in wb.read_table(source).attrs["notes"][0]
    assert len(wb.read_table(source, totals=True)) == 3000


@pytest.mark.parametrize("blank", ["", ","])
@pytest.mark.parametrize("rows", [4, 900])
def test_rows_keep_their_numbers_across_thousands_of_empty_ones(blank, rows):
    lines = ["g,y", *["a,1.5", "b,2.5"] * rows, *[blank] * 5000, "a,3.5", "b,4.5", *[blank] * 5000]
    table = in_blocks("\n".join(lines).encode())[0]
    assert table.index[-3:].tolist() == [2 * rows + 1, 2 * rows + 5002, 2 * rows + 5003]


@pytest.mark.parametrize(
    ("early", "late", "formula"),
    [
        (["TRUE", "FALSE"], ["TRUE", "FALSE"], "y ~ x"),
        (["01", "02"], ["02", "03"], "y ~ x"),
        ([""], ["1", "2", "4"], "y ~ g + x"),
        (["4", "5", "7"], ["4,300", "5,100"], "x ~ g"),
        (["1", "2"], ["None", "2"], "y ~ C(x)"),
        (["0"], ["low", "high"], "y ~ x"),
        (list(map(str, range(50))), ["4", "4x"], "y ~ x"),
        (["a"], ["a"], "y ~ x"),
        (["a", "b"], ["a", "b"], "y ~ z"),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_command_prints_the_same(early, late, formula, pack, tiny_blocks, tmp_path, monkeypatch, capsys):
    def run():
        code, (out, err) = main(["anova", str(tmp_path / "long"), formula, "--format", "json"]), capsys.readouterr()
        return code, err, [row["ss"] for row in json.loads(out)["table"]] if out else []

    cells = [*np.resize(early, 70), *np.resize(late, 30)]
    rows = [f"{'abc'[i % 7 % 3]};{cell};{i * i % 17}" for i, cell in enumerate(cells)]
    (tmp_path / "long").write_bytes(pack("\n".join(["g;x;y", *rows]).encode()))
    code, err, ss = run()
    monkeypatch.setattr(long_files, "STREAM_ABOVE_BYTES", 0)
    monkeypatch.setattr("workbench.cli.loading.read_table", lambda *_, **__: pytest.fail("the file was read whole"))
    assert run() == (code, err, pytest.approx(ss))
