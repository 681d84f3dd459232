import io

import pytest

from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

REVMAN_5 = """\
Comparison Number,Outcome Number,Subgroup Number,Name,Data Type,Events 1,Mean 1,SD 1,Total 1,\
Events 2,Mean 2,SD 2,Total 2
1,0,0,Drug against placebo,,,,,,,,,
1,1,0,Death,DIC,6,,,190,6,,,190
1,1,1,Adults,,6,,,140,6,,,140
1,1,1,North,,1,0,0,60,4,0,0,60
1,1,1,South,,5,0,0,80,2,0,0,80
1,1,2,Children,,0,,,50,0,,,50
1,1,2,East,,0,0,0,50,0,0,0,50
1,2,0,Pain score,CON,0,,,60,0,,,60
1,2,0,North,,0,4.1,1.2,60,0,5.0,1.4,60
1,3,0,Rash,DIC,3,,,60,1,,,60
1,3,0,North,,3,0,0,60,1,0,0,60
"""
REVMAN_WEB = """\
Analysis group,Analysis number,Analysis name,Subgroup,Applicability,Study,Experimental mean,\
Experimental SD,Experimental cases,Experimental N,Control mean,Control SD,Control cases,Control N
1,1,Death,Adults,SUBGROUP_AND_OVERALL,North,0.0,0.0,1,60,0.0,0.0,4,60
1,1,Death,Adults,SUBGROUP_AND_OVERALL,South,0.0,0.0,5,80,0.0,0.0,2,80
1,1,Death,Children,SUBGROUP_AND_OVERALL,East,0.0,0.0,0,50,0.0,0.0,0,50
1,2,Pain score,,SUBGROUP_AND_OVERALL,North,4.1,1.2,0,60,5.0,1.4,0,60
1,3,Rash,,SUBGROUP_AND_OVERALL,North,0.0,0.0,3,60,0.0,0.0,1,60
"""


@pytest.fixture(params=[REVMAN_5, REVMAN_WEB], ids=["5", "web"])
def read(request):
    return lambda **layout: read_trials(io.StringIO(request.param), Layout.of(**layout))


def test_the_analyses_with_events_are_listed(read):
    with pytest.raises(InputError) as caught:
        read()
    assert str(caught.value).splitlines()[1:] == [
        "  1.1  Death (3 trials)",
        "  1.3  Rash (1 trial)",
    ]


def test_sums_are_not_trials(read):
    (trials,) = read(analysis="1.1")
    assert trials.names == ("North", "South", "East")
    assert [column[0].tolist() for column in trials.tables.columns] == [
        [1, 5, 0],
        [60, 80, 50],
        [4, 2, 0],
        [60, 80, 50],
    ]


def test_a_continuous_outcome_is_not_a_set_of_double_zero_trials(read):
    with pytest.raises(InputError, match="has no counts of events"):
        read(analysis="1.2")


def test_groups_by_analysis_or_subgroup(read):
    assert [t.group for t in read(analysis="all")] == ["1.1 Death", "1.3 Rash"]
    found = {t.group: t.names for t in read(analysis="death", by="subgroup")}
    assert found == {"Adults": ("North", "South"), "Children": ("East",)}


WEB = (
    "Analysis group,Analysis number,Analysis name,Subgroup,Applicability,Study,Study year,"
    "Experimental cases,Experimental N,Control cases,Control N,Weight,Mean\n"
)
HARMS = """\
1,1,Harms,Nausea,SUBGROUP_ONLY,North,1990,1,60,4,60,,
1,1,Harms,Nausea,SUBGROUP_ONLY,South,1990,5,80,2,80,,
1,1,Harms,Rash,SUBGROUP_ONLY,North,1990,3,60,1,60,,
"""
DEATH = "1,2,Death,,SUBGROUP_AND_OVERALL,North,1990,10,50,20,50,100,{}\n"
FIVE = (
    "Comparison Number,Outcome Number,Subgroup Number,Name,Data Type,Totals,Swap Events,"
    "Events 1,Total 1,Events 2,Total 2,Weight\n"
    """\
1,1,0,Harms,DIC,{totals},{swap},4,120,5,120,
1,1,1,Nausea,,,,1,60,4,60,{weight}
1,1,1,North,,,,1,60,4,60,{weight}
1,1,2,Rash,,,,3,60,1,60,{weight}
1,1,2,North,,,,3,60,1,60,{weight}
"""
)


def read_text(text, **layout):
    return read_trials(io.StringIO(text), Layout.of(**layout))


def events(groups):
    return {trials.group: trials.tables.columns[0][0].tolist() for trials in groups}


def notes(groups):
    return " ".join(groups[0].notes)


def test_subgroups_without_a_total_are_fitted_apart():
    found = read_text(WEB + HARMS)
    assert events(found) == {"Nausea": [1, 5], "Rash": [3]}
    assert "no overall total for 1.1 Harms" in notes(found)
    assert events(read_text(WEB + HARMS + DEATH.format(""), analysis="all")) == {
        "1.1 Harms: Nausea": [1, 5],
        "1.1 Harms: Rash": [3],
        "1.2 Death": [10],
    }
    by_year = read_text(WEB + HARMS, by="Study year")
    assert events(by_year) == {"Nausea: 1990": [1, 5], "Rash: 1990": [3]}


def test_a_trial_split_over_subgroups_counts_once_in_a_total():
    text = WEB + HARMS + "1,1,Harms,,OVERALL_ONLY,North,1990,4,60,5,60,,\n"
    assert events(read_text(text)) == {"": [4]}


@pytest.mark.parametrize(
    ("totals", "weight", "apart"),
    [
        ("Subtotals only", "", True),
        ("No totals", "", True),
        ("Totals and subtotals", "50", False),
        ("", "100", True),
        ("", "50", False),
        ("", "", False),
    ],
)
def test_revman_5_totals_come_from_the_setting_or_the_weights(totals, weight, apart):
    found = events(read_text(FIVE.format(totals=totals, swap="", weight=weight), pool_repeats=True))
    assert found == ({"Nausea": [1], "Rash": [3]} if apart else {"": [1, 3]})


def test_an_arm_of_nobody_is_left_out():
    empty = "1,{},,SUBGROUP_AND_OVERALL,West,1990,0,0,2,30,0,0\n"
    text = WEB + DEATH.format("") + empty.format("2,Death") + empty.format("3,Stroke")
    found = read_text(text, analysis="all")
    assert events(found) == {"1.2 Death": [10]}
    assert "Row 3 (West) of 1.2 Death has an arm of 0" in notes(found)
    assert "No trial of 1.3 Stroke is estimable" in notes(found)
    with pytest.raises(InputError, match="not estimable"):
        read_text(text, analysis="1.3")
    with pytest.raises(InputError, match=r"row 3 \(West\)"):
        read_text(text.replace("1990,0,0", "1990,1,0"), analysis="1.2")


def test_a_stated_swap_counts_the_non_events():
    found = read_text(FIVE.format(totals="Yes", swap="Yes", weight=""), pool_repeats=True)
    assert [c[0].tolist() for c in found[0].tables.columns] == [
        [59, 57],
        [60, 60],
        [56, 59],
        [60, 60],
    ]
    assert "as its setting says" in notes(found)


# 10/50 against 20/50: RR, OR, RD and Peto's OR of the events, then of the non-events.
@pytest.mark.parametrize(
    ("printed", "expected", "note"),
    [(effect, 10, None) for effect in ("0.5", "0.375", "-0.2", "0.389513")]
    + [(effect, 40, "printed effects show") for effect in ("1.333333", "2.67", "0.2", "2.56731")]
    + [(effect, 10, "is unknown") for effect in ("", "0", "7.5")],
)
def test_a_swap_is_recovered_from_the_printed_effects(printed, expected, note):
    found = read_text(WEB + DEATH.format(printed))
    assert events(found) == {"": [expected]}
    assert note in notes(found) if note else "swap" not in notes(found)


def test_the_settings_beside_a_web_export_are_read(tmp_path):
    rows = tmp_path / "CD1-data-rows.csv"
    rows.write_text(WEB + HARMS.replace("_ONLY", "_AND_OVERALL") + DEATH.format("0.5"))
    settings = tmp_path / "CD1-overall-estimates-and-settings.csv"
    settings.write_text(
        "Analysis group,Analysis number,Analysis name,Overall estimates,Swap event and non-event\n"
        "1,1,Harms,false,false\n1,2,Death,true,true\n"
    )
    found = read_trials(rows, Layout(analysis="all"))
    assert events(found) == {"1.1 Harms: Nausea": [1, 5], "1.1 Harms: Rash": [3], "1.2 Death": [40]}
    assert "printed for 1.2 Death contradict" in notes(found)
    settings.write_text("")
    assert "settings could not be read" in notes(read_trials(rows, Layout(analysis="1.2")))


def test_a_swap_is_not_skipped_for_want_of_the_sizes():
    text = FIVE.format(totals="Yes", swap="Yes", weight="").replace("Total 1", "Size")
    with pytest.raises(InputError, match="needs the arms' sizes"):
        read_text(text, ai="Events 1", n1i="Size", ci="Events 2", n2i="Total 2")


NUMBERED = """\
Comparison Number;Outcome Number;Subgroup Number;Name;Data Type;Events 1;Total 1;Events 2;Total 2;df
1;0;0;Drug;;;;;;
1;1;0;Relapse;DIC;14;300;23;300;2
1;1;1;Adults;DIC;9;200;15;200;1
1;1;1;Alder;;4;100;7;100;
1;1;1;Birch;;5;100;8;100;
1;1;2;Children;DIC;5;100;8;100;0
1;1;2;Cedar;;5;100;8;100;
1;2;0;Rash;DIC;2;40;2;40;1
1;2;0;Alder;;1;20;1;20;
1;2;0;Birch;;1;20;1;20;
1;3;0;Fever;DIC;3;50;1;50;0
1;3;0;Alder;;3;50;1;50;
2;0;0;Surgery;;;;;;
2;1;0;Pain;DIC;;;;;
2;1;1;Early;DIC;7;30;9;30;0
2;1;1;Deal;;7;30;9;30;
2;1;2;Late;DIC;2;30;4;30;0
2;1;2;Deal;;2;30;4;30;
"""


def without_columns(text, dropped):
    lines = (line.split(";") for line in text.splitlines())
    return "\n".join(";".join(c for i, c in enumerate(line) if i not in dropped) for line in lines)


@pytest.mark.parametrize("dropped", [(2,), (0, 1, 2), (0, 1, 2, 4), (0, 1, 2, 4, 9)])
def test_revman_5_without_its_numbers_reads_as_with_them(dropped):
    found = read_text(without_columns(NUMBERED, dropped), analysis="all")
    assert events(found) == {
        "1.1 Relapse": [4, 5, 5],
        "1.2 Rash": [1, 1],
        "1.3 Fever": [3],
        "2.1 Pain: Early": [7],
        "2.1 Pain: Late": [2],
    }
    assert found[0].subgroups == ("Adults", "Adults", "Children")


def test_plain_trials_under_revmans_headings_are_no_export():
    text = "Name,Events 1,Total 1,Events 2,Total 2\nA,1,20,1,20\nB,1,20,1,20\n"
    assert events(read_text(text, control="2")) == {"": [1, 1]}


def test_a_level_that_is_not_stated_follows_from_z():
    header = "Name,Data Type,Effect Measure,Events 1,Total 1,Events 2,Total 2,"
    header += "Effect Estimate,CI Start,CI End,Z\n"
    rows = "Death,DIC,Risk Ratio,10,50,20,50,0.5,0.289765,0.862768,2.089917\nA,,,10,50,20,50\n"
    assert read_text(header + rows)[0].review.level == 0.9
