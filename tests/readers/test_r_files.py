"""R's .rds and .rda files, as R itself writes them."""

import gzip
import io
import shutil
import subprocess

import pytest

from sparsemeta.readers.formats import compressed
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

SCRIPT = r"""
d <- data.frame(
  study = factor(c("M\u00fcller", "\u0411", "C")), ai = 0:2, n1i = c(60, 1204, 80),
  ci = c(4L, 5L, 0L), n2i = c(61, 71, 81), when = as.Date(c("2008-07-17", NA, "1995-12-25")),
  site = factor(c("b", NA, "a"))
)
saveRDS(d, "gzip.rds")
saveRDS(d, "plain.rds", compress = FALSE)
saveRDS(d, "text.rds", ascii = TRUE)
saveRDS(d, "old.rds", version = 2, compress = "xz")
saveRDS(structure(d, class = c("tbl_df", "tbl", "data.frame")), "tibble.rds")
saveRDS(as.list(d), "list.rds")
save(d, file = "bzip2.rda", compress = "bzip2")
f <- compiler::cmpfun(function(x) x + 1)
model <- lm(ai ~ ci, d)
save(f, model, d, file = "workspace.RData")
m <- as.matrix(d[2:5])
rownames(m) <- d$study
saveRDS(m, "matrix.rds")
older <- transform(d, ai = c(7, NA, 9))
save(d, older, file = "two.rda")
saveRDS(f, "function.rds")
saveRDS(1:1e9, "sequence.rds")
"""
COUNTS = [[0, 1, 2], [60, 1204, 80], [4, 5, 0], [61, 71, 81]]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    folder = tmp_path_factory.mktemp("r")
    (folder / "save.R").write_text(SCRIPT)
    subprocess.run(["Rscript", "save.R"], cwd=folder, check=True, capture_output=True)
    return folder


def counts(trials):
    return [column[0].tolist() for column in trials.tables.columns]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "gzip.rds", "plain.rds", "text.rds", "old.rds", "tibble.rds", "list.rds", "bzip2.rda",
        "workspace.RData", "matrix.rds",
    ],
)  # fmt: skip
def test_a_table_reads_the_same_however_it_was_saved(folder, name):
    (trials,) = read_trials(folder / name)
    assert trials.names == ("Müller", "\u0411", "C")
    assert counts(trials) == COUNTS
    if name != "matrix.rds":
        assert trials.column("when", blanks=True) == ("2008-07-17", "", "1995-12-25")
        assert trials.column("site", blanks=True) == ("b", "", "a")


@pytest.mark.slow
def test_one_of_several_tables_is_chosen_by_name(folder):
    with pytest.raises(InputError, match="--sheet: 'd', 'older'"):
        read_trials(folder / "two.rda")
    with pytest.raises(InputError, match=r"table older, row 2 .*'ai' is blank"):
        read_trials(folder / "two.rda", Layout(sheet="older"))
    assert counts(read_trials(folder / "two.rda", Layout(sheet="d"))[0]) == COUNTS


@pytest.mark.slow
def test_other_r_files_are_refused_with_the_cause(folder):
    with pytest.raises(InputError, match="holds no data frame"):
        read_trials(folder / "function.rds")
    with pytest.raises(InputError, match="over the limit"):
        read_trials(folder / "sequence.rds")
    for name in ("gzip.rds", "plain.rds"):
        with pytest.raises(InputError, match="damaged"):
            read_trials(io.BytesIO((folder / name).read_bytes()[:150]))


def test_a_compressed_file_is_held_to_the_limit(monkeypatch):
    packed = gzip.compress(b"study,ai,n1i,ci,n2i\nA,1,10,2,10\n" + b"\n" * 2**20)
    monkeypatch.setattr(compressed, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacked, it is over the limit of 1 MB"):
        read_trials(io.BytesIO(packed))
