import pytest

from support.sel_files import class_file, complaints, free_form, info, read_one, values

SETTINGS = {"CTRW": "400", "k0M1": "0.726", "50P1P": " 9.00 ", "%Z": "8", "ECTTERM": "S,T", "TR": "Z1P OR Z2PT"}
READ = {"CTRW": "400", "K0M1": "0.726", "50P1P": "9.00", "%Z": "8", "ECTTERM": "S,T", "TR": "Z1P OR Z2PT"}
CLEAN = class_file("S1", SETTINGS)
SAVED_AS = {
    "as exported": CLEAN,
    "lf": CLEAN.replace(b"\r\n", b"\n"),
    "cr": CLEAN.replace(b"\r\n", b"\r"),
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN,
    "utf-16": CLEAN.decode().encode("utf-16"),
    "utf-16 without a mark": CLEAN.decode().encode("utf-16-be"),
    "no separators": CLEAN.replace(b"\x1c", b""),
    "no last line end": CLEAN[:-2],
    "comment in a code page": CLEAN.replace(b'"400"\x1c', b'"400"\x1c84\xb0, was,"300"'),
    "trailing commas": CLEAN.replace(b'"\x1c', b'",\x1c'),
    "stray spaces": CLEAN.replace(b',"', b' , "').replace(b"\r\n", b" \r\n "),
    "end-of-file padding": CLEAN + b"\x1a" * 17 + b"\r\n",
    "nul padding": CLEAN.replace(b"\x1c", b"\x1c\0") + b"\0\0",
    "lower-case header": CLEAN.replace(b"[S1]", b"[s1]").replace(b"[INFO]", b"[info]"),
}


@pytest.mark.parametrize("data", SAVED_AS.values(), ids=SAVED_AS)
def test_a_class_reads_the_same_however_it_is_saved(tmp_path, data):
    settings = read_one(tmp_path / "any name.dat", data)
    assert values(settings) == {"S1": READ}
    assert settings.section("S1").locate("TR").line == 12
    assert complaints(settings) == []


@pytest.mark.parametrize("comment", [b"", b"see study"])
def test_a_setting_is_quoted_as_the_export_spells_it(tmp_path, comment):
    section = read_one(tmp_path / "a.txt", CLEAN.replace(b"\x1c", b"\x1c" + comment)).section("S1")
    assert section.locate("K0M1").written == 'k0M1,"0.726"'


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ('X,"say ""on"" here"\x1c', 'say "on" here'),
        ('X,"say "on" here"\x1c', 'say "on" here'),
        ('X,"\\005"\x1c', "\\005"),
        ('X,"\\SV1\\"\x1c', "\\SV1\\"),
        ('X,"A [B]"\x1c', "A [B]"),
        ('X,"S,"\x1c', "S,"),
        ("X,9.36\x1c", "9.36"),
        ("X,\x1c", ""),
        ('"X",9.36,"OFF,0.05-64",F,"","Zone 2 Reach (OFF,0.05-64)"', "9.36"),
        ('"X","A OR B # so, there",,S,"",""', "A OR B # so, there"),
        ('X,"9.36","","","","Reach"', "9.36"),
    ],
)
def test_quoting(tmp_path, row, text):
    settings = read_one(tmp_path / "a.txt", f'{info()}[1]\r\n{row}\r\nY,"1"\x1c\r\n')
    assert values(settings) == {"S1": {"X": text, "Y": "1"}}


@pytest.mark.parametrize(
    ("rows", "line", "says"),
    [
        ('X,"9.36"\x1c\r\nx,"6.00"\x1c\r\nX,"9.36"\x1c\r\n', 8, "given twice"),
        ('X,"\x1c\r\nY,"1"\x1c\r\n', 7, "cut short"),
        ('X,"Z1P OR\r\n Z3PT"\x1c\r\n', 7, "cut short"),
        ('X,"1\0\0.00"\x1c\r\n', 7, "NUL"),
        ('Y,"1"\x1c\r\nX,"1', 8, "cut short"),
        ("X,1", 7, "cut short"),
    ],
)
def test_a_damaged_value_is_withheld(tmp_path, rows, line, says):
    section = read_one(tmp_path / "a.txt", f"{info()}[1]\r\n{rows}").section("S1")
    assert "X" not in section.values
    assert says in section.damaged["X"].message
    assert section.damaged["X"].setting.line == line


def test_a_row_with_no_name_is_no_setting(tmp_path):
    assert values(read_one(tmp_path / "a.txt", class_file("1", {"": "1", "X": "2"}))) == {"S1": {"X": "2"}}


@pytest.mark.parametrize("number", [1, 9, 250])
def test_free_form_logic_is_not_whole_once_the_name_of_a_line_is_damaged(tmp_path, number):
    data = class_file("L1", free_form("PROTSEL", 250))
    assert read_one(tmp_path / "a.txt", data).section("L1").whole
    assert not read_one(tmp_path / "a.txt", data.replace(b"PROTSEL%d," % number, b"ROTSEL,")).section("L1").whole


def test_a_value_may_be_repeated(tmp_path):
    settings = read_one(tmp_path / "a.txt", f'{info()}[1]\nX,"9.36"\nX,"9.360"\n')
    assert values(settings) == {"S1": {"X": "9.36"}}


def test_a_file_of_all_classes(tmp_path):
    text = (
        f'{info()}[IOBOARDS]\n, , , 8, 8\n[CLASSES]\n"S1","Group 1","\\SETTINGS\\SET_S1.TXT","0x1A"\n'
        '"S2","Group 2"\n"L1","Protection 1"\n[STORAGE]\n"\\SWCFG.ZIP"\n[P5]\n"CTRW",1\n'
        '[L1]\n"PROTSEL1","PSV01 := Z2P",,S,"",""\n[S1]\n"CTRW",400,"1-50000",I,"","Ratio"\n[FRONTPANEL]\nA=1\n'
    )
    settings = read_one(tmp_path / "SET_ALL.TXT", text)
    assert values(settings) == {"L1": {"PROTSEL1": "PSV01 := Z2P"}, "S1": {"CTRW": "400"}}
    assert settings.section("S1").locate("CTRW").line == 19
    assert settings.section("L1").whole
    assert settings.expected_groups == (1, 2)


def test_a_last_row_of_several_columns_needs_no_line_end(tmp_path):
    settings = read_one(tmp_path / "a.txt", f'{info()}[1]\n"X",9.36,,F,,')
    assert (values(settings), complaints(settings)) == ({"S1": {"X": "9.36"}}, [])


LONG = {f"N{number}": str(number) for number in range(70)}


@pytest.mark.parametrize("name", ["N0", "N31", "N32", "N69"])
def test_a_long_class_takes_no_value_from_one_that_is_nearly_like_it(tmp_path, name):
    for number, rows in enumerate((LONG, LONG | {name: "changed"}, {"FIRST": ""} | LONG, LONG)):
        settings = read_one(tmp_path / f"{number}.txt", class_file("S1", rows))
        assert values(settings) == {"S1": rows}
        assert settings.section("S1").locate(name).written == f'{name},"{rows[name]}"'


def test_a_name_that_comes_again_far_down_a_class_is_damaged(tmp_path):
    settings = read_one(tmp_path / "SET_S1.TXT", class_file("S1", LONG).replace(b"N69,", b"N1,"))
    assert list(settings.section("S1").damaged) == ["N1"]
