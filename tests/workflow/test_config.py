"""A bad config is refused before any work, with a message that names what is wrong."""

import pytest
import yaml
from snakemake.utils import update_config

from sparsemeta.planning.configuration import ConfigError, checked


@pytest.fixture
def check(project):
    defaults = [project / "config/config.yaml", *project.glob("config/studies/*.yaml")]

    def with_defaults(text):
        config = {}
        for layer in [*(path.read_text(encoding="utf-8") for path in defaults), text]:
            update_config(config, yaml.safe_load(layer))
        return checked(config, project / "workflow/schemas")

    return with_defaults


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicate: 10", "unknown key 'replicate'; did you mean 'replicates'"),
        ("design: {tau: [0]}", "design: unknown key 'tau'; did you mean 'tau2'"),
        ("options: {levle: 0.9}", "options: unknown key 'levle'"),
        ("methods: [DL, REMLL]", "methods: unknown method 'REMLL'"),
        ("methods: DL", "methods: 'DL' is not of type 'array'"),
        ("replicates: 0", "replicates: 0 is less than"),
        ("replicates: 2.5", "replicates: 2.5 is not"),
        ("seed: -1", "seed: -1 is less than"),
        ("design: {tau2: [-0.1]}", "design.tau2: -0.1 is less than"),
        ("design: {tau2: [.nan]}", "design.tau2: 'nan' is not"),
        ("design: {k: [1]}", "design.k: 1 is less than"),
        ("design: {k: []}", "design.k: "),
        ("design: {risk: [rare]}", "design.risk: 'rare' is not one of"),
        ("design: {event_dist: [beta_binomial]}", "design: 'rho' is a required"),
        ("options: {level: 95}", "options: level 95.0 must lie between 0 and 1"),
        ("name: ../elsewhere", "name: "),
        ("name: published", "name: "),
    ],
)
@pytest.mark.slow
def test_a_bad_setting_is_named(check, text, message):
    with pytest.raises(ConfigError) as refusal:
        check(text)
    assert message in str(refusal.value)


def test_settings_are_read_as_users_write_them(check):
    config = check("{methods: [dl, HE, DL], replicates: '1e3', design: {k: ['5'], tau2: [1]}}")
    assert config["methods"] == ["DL", "HO"]
    assert check("keep_fits: 'true'")["keep_fits"] is True
    assert repr([config["replicates"], config["design"]["k"], config["design"]["tau2"]]) == (
        "[1000, [5], [1.0]]"
    )


def test_every_shipped_config_passes(check, project):
    for path in project.glob("config/*.yaml"):
        text = path.read_text(encoding="utf-8")
        assert check(text)["name"] == yaml.safe_load(text)["name"]


def test_no_study_lets_a_misspelt_key_through(check, project):
    for path in project.glob("config/studies/*.yaml"):
        for study in yaml.safe_load(path.read_text(encoding="utf-8")):
            with pytest.raises(ConfigError, match=f"{study}: unknown key 'replicatse'"):
                check(f"{study}: {{replicatse: 10}}")


def test_the_workflow_reports_every_problem_at_once_and_starts_nothing(fresh):
    settings = ["replicate=10", "methods=[DL,XYZ]", "seed=-1"]
    printed = fresh.snakemake("--cores", "1", "--config", *settings, succeeds=False)
    for problem in ("'replicate'", "'XYZ'", "seed: -1"):
        assert problem in printed
    assert "Traceback" not in printed
    assert not (fresh / "results").exists()
