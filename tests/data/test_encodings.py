import pytest

import workbench as wb
from tests.data.support import content, remedied, warnings
from tests.panels.test_state import act
from workbench.panels.recipe import Upload
from workbench.panels.sources import starting_with
from workbench.panels.state import State


def written(words, encoding):
    return content("g,y|" + "|".join(f"{word},{i}.5" for i, word in enumerate(words.split(",") * 2)), encoding)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("pšenice,ječmen,žito", "cp1250"),
        ("řepka,kukuřice,půda", "cp1250"),
        ("písčitá,hlinitá,jílovitá", "cp1250"),
        ("světlo,tma", "cp1250"),
        ("pszenica,jęczmień,żyto", "cp1250"),
        ("mężczyzna,kobieta", "cp1250"),
        ("łąka,las", "cp1250"),
        ("średni,niski", "cp1250"),
        ("łąka,śnieg,źródło", "iso8859-2"),
        ("buğday,mısır,şeker", "cp1254"),
        ("crème,pêche,maïs,bœuf", "cp1252"),
        ("Löß,Ton,Grünland", "cp1252"),
        *((words, "latin-1") for words in ("été,hiver", "É,é,à", "créé,âgé,ôté", "aérée,âgée,espèce", "à,où")),
        ("año,niño,maíz", "cp1252"),
        ("høj,blå,træ", "cp1252"),
        ("não,feijão,maçã", "cp1252"),
        ("Müller,José,François,Søren,Muñoz", "cp1252"),
        ("20 °C,5 µg,3 m²,±1,£5,it’s", "cp1252"),
        ("città,più,così", "cp1252"),
        ("Löß,Grünland", "cp850"),
        ("Löß,Grünland", "mac_roman"),
        ("песок,глина", "cp1251"),
        ("м,ж", "cp1251"),
        ("対照,処理", "cp932"),
        ("男性,女性", "cp932"),
        ("対照区の小麦,窒素を多く与えた区,りん酸を与えた区", "cp932"),
        ("对照组,处理组,小麦的品种", "gb18030"),
        ("대조군,처리군,남자,여자", "cp949"),
        ("σιτάρι,κριθάρι,βρώμη", "cp1253"),
    ],
)
def test_older_encodings_are_told_apart(words, encoding):
    """The Chinese and Korean words hold the lower bound of charset-normalizer."""
    assert wb.read_table(written(words, encoding)).g.unique().tolist() == words.split(",")


def test_where_two_readings_make_sense_a_warning_shows_the_other():
    source = written("hőség,hideg", "cp1250")
    (note,) = warnings(wb.read_table(source))
    assert "hőség" in note.remedy.button and remedied(source, note).g[0] == "hőség"
    assert not warnings(wb.read_table(written("Löß,Grünland", "cp1252")))


def test_the_panels_offer_the_readings_and_the_missing_codes():
    state = State(starting_with(None))
    drawn = act(state, "open_file", Upload("a.csv", written("hőség,hideg", "cp1250") + b"hideg,-999\n"))
    assert {'["apply_remedy", "encoding", "cp1250"]', '["apply_remedy", "missing", "-999"]'} <= set(
        dict(drawn.controls)
    )
    act(state, "apply_remedy", "encoding", "cp1250")
    act(state, "apply_remedy", "missing", "-999")
    assert state.recipe.source.data.g[0] == "hőség" and state.recipe.model.n == 4
    assert "Western (cp1252): hõség" in act(state, "apply_remedy", "encoding", None).text


@pytest.mark.parametrize("words", ["組別,產量,對照,處理", "男,女", "左,右", "北,南", "水稻,小麥", "A組,B組"])
def test_a_few_words_of_big5_are_read_or_offered(words):
    source = written(words, "big5")
    table = wb.read_table(source)
    readings = [table, *(remedied(source, note) for note in warnings(table))]
    assert words.split(",") in [reading.g.unique().tolist() for reading in readings]
