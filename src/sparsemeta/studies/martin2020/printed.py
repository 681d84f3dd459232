"""The thesis's printed tables and its case data, as shipped with the package."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import pandas as pd

from sparsemeta.readers.cases import case_path

_DATA = files("sparsemeta") / "data"


class CaseStudy(NamedTuple):
    label: str
    subject: str
    source: str
    counts: str  # the number of its table of counts,
    estimates: str  # of its table of estimates
    forest: str  # and of its forest plot


CASES = {
    "rosiglitazone_mi": CaseStudy(
        "Rosiglitazone, infarction",
        "rosiglitazone and myocardial infarction",
        "Nissen and Wolski (2007)",
        "3.1",
        "3.2",
        "3.1",
    ),
    "rosiglitazone_death": CaseStudy(
        "Rosiglitazone, death",
        "rosiglitazone and cardiovascular death",
        "Nissen and Wolski (2007)",
        "3.1",
        "3.3",
        "3.2",
    ),
    "crbsi": CaseStudy(
        "Catheters",
        "treated catheters and bloodstream infection",
        "Niel-Weise et al. (2007)",
        "3.4",
        "3.5",
        "3.3",
    ),
    "caesarean": CaseStudy(
        "Caesarean",
        "antibiotics and infection after caesarean section",
        "Hofmeyr and Smaill (2002)",
        "3.6",
        "3.7",
        "3.4",
    ),
    "albumin": CaseStudy(
        "Albumin",
        "albumin and death in the critically ill",
        "Cochrane Injuries Group Albumin Reviewers (1998)",
        "3.8",
        "3.9",
        "3.5",
    ),
    "transplant": CaseStudy(
        "Transplant",
        "lymphoproliferative disease after transplantation",
        "Crins et al. (2014)",
        "3.10",
        "3.11",
        "3.6",
    ),
}
CASE_INTERVALS = {"wald": "Wald", "t": "t", "hksj": "HKSJ"}


def stem(number: str, kind: str = "table") -> str:
    """The name of the file for a table or figure, such as table_8_1."""
    return f"{kind}_{number.replace('.', '_')}"


@cache
def read(name: str, *, as_text: bool = False) -> pd.DataFrame:
    """A printed table. Read `as_text`, a number keeps the decimals that it was printed with."""
    with (_DATA / "published" / f"martin2020_{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, dtype=str if as_text else {"table": str})


def case(name: str) -> pd.DataFrame:
    return pd.read_csv(case_path(name), dtype={"study": str})
