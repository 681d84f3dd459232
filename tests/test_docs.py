"""The manual agrees with the code, and its links lead somewhere."""

import re
import runpy
import tomllib
from pathlib import Path

import pytest
import typer
import yaml

import sparsemeta
from sparsemeta.cli.main import app
from sparsemeta.estimators.registry import default_keywords
from sparsemeta.readers.layout import KEYWORDS

ROOT = Path(__file__).parents[1]
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "config/README.md", *MANUAL]


def read(path):
    return (ROOT / path).read_text(encoding="utf-8")


def unnamed(names, page):
    return [name for name in names if f"`{name}`" not in read(page)]


@pytest.mark.parametrize("file", ["docs/update_methods.py", "docs/update_metrics.py"])
def test_a_generated_table_is_up_to_date(file):
    script = runpy.run_path(str(ROOT / file))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["updated"](page), f"run: python {file}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^:#)]*)#?([^:)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_page_is_in_the_navigation():
    sections = yaml.safe_load(read("mkdocs.yml"))["nav"]
    listed = [page for section in sections for pages in section.values() for page in pages]
    assert [page.name for page in MANUAL if page.name not in listed] == []


def test_the_public_surface_is_named():
    members = [name for name in vars(sparsemeta.Result) if not name.startswith("_")]
    keywords = [*KEYWORDS, *default_keywords()]
    assert unnamed([*sparsemeta.__all__, *members, *keywords], "docs/library.md") == []
    in_reference = re.findall(r"^::: sparsemeta\.(\w+)", read("docs/library.md"), flags=re.M)
    assert sorted(in_reference) == sorted(sparsemeta.__all__)

    keys = yaml.safe_load(read("workflow/schemas/config.schema.yaml"))["properties"]
    studies = [path.stem for path in ROOT.glob("workflow/studies/*.smk")]
    commands = typer.main.get_command(app).commands
    assert unnamed([*keys, *studies, *commands], "docs/results.md") == []


def test_every_flag_is_described():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for c in commands for option in c.params for flag in option.opts if "--" in flag}
    assert flags - set(re.findall(r"--[\w-]+", "".join(map(read, MANUAL)))) == set()


def test_the_citation_is_of_this_release():
    release = tomllib.loads(read("pyproject.toml"))["project"]["version"]
    assert yaml.safe_load(read("CITATION.cff"))["version"] == release
