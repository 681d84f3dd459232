"""The settings and results of a RevMan analysis, where an export states them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from sparsemeta.core.measures import ODDS_RATIO, RISK_DIFFERENCE, RISK_RATIO
from sparsemeta.readers.headings import key
from sparsemeta.readers.numbers import parse_number
from sparsemeta.readers.revman.stated import Printed, Review, SubgroupTest, UnknownSetting
from sparsemeta.readers.sheet import Row, Sheet

T = TypeVar("T")

# Where there are several headings, RevMan 5's come before RevMan Web's.
EFFECT = ("Effect Estimate", "Mean")
_STATISTICS = (
    ("Tau²", "Tau2", "Tau", "Heterogeneity Tau²"),
    ("Q", "Heterogeneity Chi²"),
    ("I²(Q)", "I2(Q)", "I(Q)", "Heterogeneity I²"),
    ("P(Z)", "Effect P"),
    ("PI start",),
    ("PI end",),
)
_SWAP = ("Swap event and non-event", "Swap events")
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_HAS_TOTAL = (
    _YES_OR_NO
    | {"totalsandsubtotals": True}
    | dict.fromkeys(("subtotalsonly", "sub", "nototals", "none", "totalsnotselected"), False)
)
_MEASURES = {
    "rr": RISK_RATIO.name,
    "riskratio": RISK_RATIO.name,
    "or": ODDS_RATIO.name,
    "oddsratio": ODDS_RATIO.name,
    "petoor": ODDS_RATIO.name,
    "petooddsratio": ODDS_RATIO.name,
    "rd": RISK_DIFFERENCE.name,
    "riskdifference": RISK_DIFFERENCE.name,
}
_METHODS = {"mh": "MH", "mantelhaenszel": "MH", "iv": "IV", "inversevariance": "IV", "peto": "Peto"}
_IS_RANDOM = {
    "fixed": False, "fixedeffect": False, "fixedeffects": False, "commoneffect": False,
    "random": True, "randomeffect": True, "randomeffects": True,
}  # fmt: skip
_ESTIMATORS = {
    "dl": "DL", "dersimonianlaird": "DL", "dersimonianandlaird": "DL",
    "dersimonianandlairddl": "DL", "reml": "REML", "restrictedmaximumlikelihood": "REML",
    "restrictedmaximumlikelihoodreml": "REML",
}  # fmt: skip
_INTERVALS = {
    "wald": "wald", "waldtype": "wald", "hksj": "hksj", "hartungknappsidikjonkman": "hksj",
    "hartungandknappsidikandjonkman": "hksj",
}  # fmt: skip
# RevMan Web's other columns, which hold results or change no number.
_PASSED_OVER = re.compile(
    r"analysis(group|number|name|groupname)|data(source|sourceeligibility|type)|logscaledata"
    r"|outcome|interventiongrouping|subgroup.*|filtercriteria|unitofeffectmeasure|tau2?²?ci.*"
    r"|studyci|sortstudiesby|graphscale|showriskofbias|(experimental|control)(cases|n)"
    r"|mean|[cp]i(start|end)|heterogeneity(tau²|chi²|df|p|i²)|effect[ztp]|testforsubgroup.*|id"
    r"|heterogeneityestimator|cimethod|predictioninterval"
)


class _Settings:
    """The cells of one row, and a record of those that were read or not understood."""

    def __init__(self, sheet: Sheet, row: Row) -> None:
        self._sheet, self._row = sheet, row
        self._read: set[int | None] = set()
        self.unknown: list[UnknownSetting] = []

    def text(self, *names: str) -> str:
        self._read.update(map(self._sheet.find, names))
        cell = self._row[self._sheet.find(*names)]
        return "" if cell == "#N/A" else cell

    def choice(self, meanings: Mapping[str, T], *names: str, option: str = "") -> T | None:
        value = key(self.text(*names))
        if value and value not in meanings:
            self._not_known(names, option)
        return meanings.get(value)

    def level(self, *names: str) -> float | None:
        """`95%`, `95`, or the 0.95 that a spreadsheet makes of it."""
        value = number(self.text(*names).rstrip("% "))
        if value is not None and 0.5 <= value < 1:
            return value
        if value is not None and 50 <= value < 100:
            return value / 100
        if self.text(*names):
            self._not_known(names, "level")
        return None

    @property
    def unread(self) -> tuple[str, ...]:
        return tuple(
            heading
            for column, heading in enumerate(self._sheet.header)
            if self._row[column] and column not in self._read
            if not _PASSED_OVER.fullmatch(key(heading))
        )

    def _not_known(self, names: tuple[str, ...], option: str) -> None:
        heading = self._sheet.header[self._sheet.find(*names) or 0]
        self.unknown.append(UnknownSetting(heading, self.text(*names), option))


def stated(sheet: Sheet, row: Row, only_settings: bool = False) -> Review:
    """From the row that describes an analysis. `only_settings` says that it holds no trial."""
    cells = _Settings(sheet, row)
    treatment = cells.text("Experimental intervention")
    control = cells.text("Control intervention")
    arms = (
        cells.text("Group Label 1", "Experimental group label") or treatment,
        cells.text("Group Label 2", "Control group label") or control,
    )
    favours = (
        cells.text("Left Graph Label", "Graph label (left)"),
        cells.text("Right Graph Label", "Graph label (right)"),
    )
    measures = _MEASURES | {f"{name}nonevent": ours for name, ours in _MEASURES.items()}
    measure = cells.choice(measures, "Effect Measure", option="measure")
    method = cells.choice(_METHODS, "Statistical Method", option="method")
    random = cells.choice(_IS_RANDOM, "Analysis Model", option="method")
    if method == "Peto":
        random = False
    # A fixed-effect analysis keeps the choices that were last made for random effects.
    of_random = _Settings(sheet, row) if random is False else cells
    estimator = of_random.choice(_ESTIMATORS, "Heterogeneity estimator", option="method")
    interval = of_random.choice(_INTERVALS, "CI method", option="interval")
    prediction = of_random.choice(_YES_OR_NO, "Prediction interval")
    swapped = cells.choice(_YES_OR_NO, *_SWAP)
    review = Review(
        measure=measure,
        method=method,
        random=random,
        level=cells.level("Total Confidence Interval", "Estimate CI", "CI/PI level"),
        swapped=key(cells.text("Effect Measure")).endswith("nonevent") or swapped,
        has_total=cells.choice(_HAS_TOTAL, "Overall estimates", "Totals"),
        arms=arms if all(arms) else None,
        favours=favours if all(favours) else None,
        overall=printed(sheet, row),
        subgroup_test=_subgroup_test(sheet, row),
    )
    if random is not False:
        review = replace(
            review, estimator=estimator, interval=interval, shows_prediction=prediction
        )
    return replace(
        review, unknown=tuple(cells.unknown), unread=cells.unread if only_settings else ()
    )


def printed(sheet: Sheet, row: Row) -> Printed | None:
    """RevMan writes zeros for a result that is not estimable."""
    names = (EFFECT, ("CI Start",), ("CI End",), *_STATISTICS)
    estimate, low, high, *statistics = (number(row[sheet.find(*name)]) for name in names)
    if estimate is None or low is None or high is None or low >= high:
        return None
    cells = (row[sheet.find(*name)] for name in names[:3])
    roundings = (rounding_of(cell) for cell in cells if not cell.lstrip("-").isdecimal())
    tau2, q, i2, p_value, pi_low, pi_high = statistics
    return Printed(
        estimate, low, high, tau2, q, i2, p_value, pi_low, pi_high, min(roundings, default=0)
    )


def rounding_of(cell: str) -> float:
    """A little over half a unit in the last place. RevMan prints at least two decimals."""
    found = re.search(r"[.,](\d+)(?:e([+-]?\d+))?$", cell, re.IGNORECASE)
    decimals = len(found[1]) - int(found[2] or 0) if found else 6
    return 0.51 * 10.0 ** -max(decimals, 2)


def number(cell: str) -> float | None:
    try:
        return parse_number(cell, decimal_comma=True)
    except ValueError:
        return None


def _subgroup_test(sheet: Sheet, row: Row) -> SubgroupTest | None:
    """RevMan 5 gives no degrees of freedom: they are 0 here, until the subgroups are known."""
    names = (("Qint", "Subgroup Chi²"), ("Subgroup df",), ("P(Qint)", "Subgroup P"))
    q, df, p_value = (number(row[sheet.find(*name)]) for name in names)
    is_shown = _YES_OR_NO.get(key(row[sheet.find("Test for subgroup differences")]), True)
    return SubgroupTest(q, int(df or 0), p_value) if q and is_shown else None
