import io
import zipfile

import pytest

from sparsemeta.readers.formats import revman_package, rm5
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

REVIEW = """<?xml version="1.0" encoding="ISO-8859-1"?>
<COCHRANE_REVIEW><STUDY ID="STD-a" NAME="Müller 1990" YEAR="1990"/>
<ANALYSES_AND_DATA><COMPARISON NO="2"><NAME>Drug</NAME>
<DICH_OUTCOME NO="1" TOTALS="YES" SWAP_EVENTS="NO"><NAME>Death &amp; stroke</NAME>
<DICH_SUBGROUP NO="1"><NAME>Adults</NAME>
<DICH_DATA STUDY_ID="STD-a" EVENTS_1="1" TOTAL_1="60" EVENTS_2="4" TOTAL_2="61"/>
</DICH_SUBGROUP><DICH_SUBGROUP NO="2"><NAME>Children</NAME>
<DICH_DATA STUDY_ID="STD-El_x002d_Daher-1991" EVENTS_1="5" TOTAL_1="80" EVENTS_2="2" TOTAL_2="81"/>
</DICH_SUBGROUP></DICH_OUTCOME>
<CONT_OUTCOME NO="2"><NAME>Pain</NAME></CONT_OUTCOME>
</COMPARISON></ANALYSES_AND_DATA></COCHRANE_REVIEW>"""
ROWS = """\
Analysis group,Analysis number,Analysis name,Study,Experimental cases,Experimental N,\
Control cases,Control N
1,1,Death,North,1,60,4,61
"""
SETTINGS = "Analysis group,Analysis number,Analysis name,Swap event and non-event\n1,1,Death,true\n"
PACKAGE = {
    "7-analysis-data/7-data-rows.csv": ROWS,
    "7-analysis-data/7-overall-estimates-and-settings.csv": SETTINGS,
    "__MACOSX/7-analysis-data/._7-data-rows.csv": "twin",
}


def read(data, **layout):
    data = data.encode("latin-1") if isinstance(data, str) else data
    return read_trials(io.BytesIO(data), Layout.of(**layout))


def counts(trials):
    return [column[0].tolist() for column in trials.tables.columns]


def packed(files, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "review",
    [REVIEW, REVIEW.replace("\n", ""), REVIEW.replace("ISO-8859-1", "UTF-16").encode("utf-16")],
    ids=["plain", "one line", "utf-16"],
)
def test_a_review_gives_names_and_counts(review):
    (trials,) = read(review, analysis="2.1")
    assert trials.names == ("Müller 1990", "El-Daher 1991")
    assert counts(trials) == [[1, 5], [60, 80], [4, 2], [61, 81]]
    assert "RevMan analysis 2.1 Death & stroke." in trials.notes
    assert any("passed over" in note and "2.2 Pain" in note for note in trials.notes)


@pytest.mark.parametrize("totals", ["SUB", "NO"])
def test_subgroups_without_a_total_stay_apart(totals):
    review = REVIEW.replace('TOTALS="YES"', f'TOTALS="{totals}"')
    assert [trials.group for trials in read(review)] == ["Adults", "Children"]
    alike = review.replace("Children", "Adults")
    assert [trials.group for trials in read(alike)] == ["Adults (1)", "Adults (2)"]


def test_a_trial_in_two_subgroups_does_not_stop_the_other_analyses():
    outcome = REVIEW[REVIEW.index("<DICH_OUTCOME") : REVIEW.index("<CONT_OUTCOME")]
    repeating = outcome.replace('NO="1" T', 'NO="3" T').replace("El_x002d_Daher-1991", "a")
    data = REVIEW.replace(outcome, outcome + repeating).encode("latin-1")

    def groups(**choices):
        return [t.group for t in read_trials(io.BytesIO(data), Layout.of(**choices))]

    whole, other = "2.1 Death & stroke", "2.3 Death & stroke"
    assert groups(analysis="all") == [whole, f"{other}: Adults", f"{other}: Children"]
    assert groups(analysis="all", pool_repeats=True) == [whole, other]
    with pytest.raises(InputError, match="more than once"):
        groups(analysis="2.3")


def test_swapped_events_are_honoured():
    (trials,) = read(REVIEW.replace('SWAP_EVENTS="NO"', 'SWAP_EVENTS="YES"'))
    assert counts(trials) == [[59, 75], [60, 80], [57, 79], [61, 81]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</COCHRANE_REVIEW>", "", "line 11: this RevMan file is damaged or cut short"),
        ("?>", '?><!DOCTYPE COCHRANE_REVIEW [<!ENTITY a "b">]>', "line 1: .* XML entities"),
        ("&amp;", "&a;", "line 4: .*undefined entity"),
        ("ISO-8859-1", "unheard-of", "encoding"),
        (' TOTAL_1="60"', "", "line 6: Müller 1990 has no TOTAL_1"),
        ('EVENTS_1="1"', 'EVENTS_1="99"', "6.*Müller 1990"),
        ('CONT_OUTCOME NO="2"', 'CONT_OUTCOME NO="1"', "two analyses are numbered 2.1"),
        ('COMPARISON NO="2"', "COMPARISON", "line 3: COMPARISON needs a number"),
        ("COMPARISON", "OTHER", "has no analyses"),
    ],
)
def test_a_faulty_review_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read(REVIEW.replace(old, new))


def test_a_zip_is_read_with_its_settings():
    (trials,) = read(packed(PACKAGE))
    assert (trials.names, counts(trials)) == (("North",), [[59], [60], [57], [61]])
    (trials,) = read(packed({"7-data-rows.csv": ROWS}))
    assert counts(trials) == [[1], [60], [4], [61]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (packed(PACKAGE)[:200], "damaged or cut short"),
        (packed(PACKAGE, zipfile.ZIP_STORED).replace(b"North", b"South"), "damaged"),
        (packed(PACKAGE, zipfile.ZIP_BZIP2), "unusual method"),
        (packed({"7-study-data/7-included.ris": ""}), "no file in this zip ends in data-rows.csv"),
        (packed(PACKAGE | {"8-data-rows.csv": ROWS}), "several exports"),
    ],
    ids=["cut", "altered", "bzip2", "no rows", "two reviews"],
)
def test_a_faulty_zip_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_limits_hold(monkeypatch):
    monkeypatch.setattr(revman_package, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacked, the data are over the limit of 1 MB"):
        read(packed({"7-data-rows.csv": ROWS + "\n" * 2**20}))
    monkeypatch.setattr(rm5, "MAX_ELEMENTS", 5)
    with pytest.raises(InputError, match="limit of 5 XML elements"):
        read(REVIEW)


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_the_data_zip_is_found_inside_the_download(method):
    download = packed({"7/7-article.pdf": "%PDF", "7/7-files/7-data.zip": packed(PACKAGE)}, method)
    assert counts(read(download)[0]) == [[59], [60], [57], [61]]
    with pytest.raises(InputError, match="several exports"):
        read(packed({"1-data.zip": packed(PACKAGE), "2-data.zip": packed(PACKAGE)}))
    with pytest.raises(InputError, match="no file in this zip ends in"):
        read(packed({"deeper.zip": download}))


def test_both_zips_of_a_download_are_held_to_the_limit(monkeypatch):
    monkeypatch.setattr(revman_package, "MAX_BYTES", 2**20)
    large_zip = packed(PACKAGE | {"figure.svg": " " * 2**20}, zipfile.ZIP_STORED)
    large_rows = packed({"7-data-rows.csv": ROWS + "\n" * 2**20})
    for inner in (large_zip, large_rows):
        with pytest.raises(InputError, match="over the limit of 1 MB"):
            read(packed({"7-data.zip": inner}))


def test_an_outcome_of_o_minus_e_is_passed_over():
    rows = ROWS + "1,2,Survival,North,20,60,30,61\n"
    settings = (
        "Analysis group,Analysis number,Analysis name,Data type\n"
        "1,1,Death,Dichotomous\n1,2,Survival,O-E and variance\n"
    )
    data = packed({"7-data-rows.csv": rows, "7-overall-estimates-and-settings.csv": settings})
    (trials,) = read(data, analysis="all")
    assert counts(trials)[0] == [1]
    assert any("passed over: '1.2 Survival'" in note for note in trials.notes)
    with pytest.raises(InputError, match="its data type is 'O-E and variance'"):
        read(data, analysis="1.2")


def test_without_settings_o_minus_e_is_told_from_petos():
    rows = ROWS.replace("Control N", "Control N,O-E").replace("4,61", "4,61,-1.479339")
    (trials,) = read(rows + "1,2,Survival,North,20,60,30,61,-7.2\n", analysis="all")
    assert counts(trials)[0] == [1]


def judgements(trials):
    headings = [name for name in trials.sheet.header if name.startswith("Risk of bias: ")]
    return {name.partition(": ")[2]: trials.column(name, blanks=True) for name in headings}


def test_a_review_brings_its_risk_of_bias():
    def entry(study, result, group=""):
        return f'<QUALITY_ITEM_DATA_ENTRY STUDY_ID="STD-{study}" RESULT="{result}" {group}/>'

    def group(identity, name):
        tag = "QUALITY_ITEM_DATA_ENTRY_GROUP"
        return f'<{tag} ID="{identity}"><NAME>{name}</NAME></{tag}>'

    items = (
        "<QUALITY_ITEM><NAME>Concealment</NAME><QUALITY_ITEM_DATA>"
        + entry("a", "YES")
        + entry("El_x002d_Daher-1991", "UNKNOWN")
        + "</QUALITY_ITEM_DATA></QUALITY_ITEM><QUALITY_ITEM><NAME>Blinding</NAME>"
        + group("g1", "Death")
        + group("g2", "Pain")
        + entry("a", "YES", 'GROUP_ID="g1"')
        + entry("a", "NO", 'GROUP_ID="g2"')
        + "</QUALITY_ITEM>"
    )
    (trials,) = read(REVIEW.replace("<ANALYSES_AND_DATA>", items + "<ANALYSES_AND_DATA>"))
    assert judgements(trials) == {
        "Concealment": ("low", "unclear"),
        "Blinding: Death": ("low", ""),
        "Blinding: Pain": ("high", ""),
    }


def test_a_package_brings_its_risk_of_bias(tmp_path):
    files = PACKAGE | {
        "7-study-data/7-risk-of-bias.csv": (
            "Study,Domain (judgement): Blinding,Domain (support): Blinding,"
            "Domain (judgement): Other\n"
            "South,Low risk,,Low risk\nNorth,High risk,Open,Not applicable\n"
        )
    }
    assert judgements(read(packed(files))[0]) == {"Blinding": ("high",)}
    zipfile.ZipFile(io.BytesIO(packed(files))).extractall(tmp_path)
    (unpacked,) = read_trials(tmp_path / "7-analysis-data" / "7-data-rows.csv")
    assert judgements(unpacked) == {"Blinding": ("high",)}
    rows = ROWS.replace("Control N", "Control N,Overall bias (judgement)")
    assert judgements(read(rows.replace("61", "61,Some concerns"))[0]) == {
        "Overall": ("some concerns",)
    }


def test_settings_under_another_name_are_not_used_in_silence():
    def named(name):
        settings = SETTINGS.replace("Death", name)
        return read(
            packed({"7-data-rows.csv": ROWS, "7-" + revman_package.SETTINGS_FILE: settings})
        )[0]

    assert named("DEATH.").review.swapped
    assert not named("Stroke").review.swapped
    assert "The file of settings has no row for '1.1 Death'." in named("Stroke").notes
