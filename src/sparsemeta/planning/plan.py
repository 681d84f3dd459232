"""All that a run's studies declare, and the look-ups that the rules make in it.

The workflow's files fill it as they are read. After that it is only asked questions.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from sparsemeta.planning import code, plugins, stage_inputs
from sparsemeta.planning.figures import PlannedFigure
from sparsemeta.planning.simulations import Simulation
from sparsemeta.planning.stage_files import StageFiles
from sparsemeta.planning.studies import Study

Content = Mapping[str, Any]


class Plan:
    def __init__(self, results: str) -> None:
        self.files = StageFiles(results)
        self.simulations: dict[str, Simulation] = {}
        self.studies: dict[str, Study] = {}
        self._code: dict[str, Callable[[], Content]] = {}
        self._settings: dict[str, Callable[[], Content]] = {}

    def code(self, module: str, reads: Iterable[Path] = (), with_plugins: bool = False) -> str:
        """Declare the file that stands for a module's code, and return its path.

        `reads` are files of the package that the module opens. `with_plugins` loads the config's
        plug-in methods for it.
        """

        def content() -> Content:
            found = code.of_module(module, reads)
            if with_plugins:
                found["plugins"] = plugins.planned(methods=list(plugins.METHODS))
            return found

        return self.code_later(module, content)

    def code_later(self, job: str, content: Callable[[], Content]) -> str:
        """The same, for a job whose code is more than its module's."""
        self._code[job] = content
        return self.files.code(job)

    def settings(self, job: str, /, **settings: Any) -> str:
        """Declare the file of a job's settings, and return its path."""
        return self.settings_later(job, lambda: settings)

    def settings_later(self, job: str, settings: Callable[[], Content]) -> str:
        """The same, for settings that are worth working out only if the job is wanted."""
        self._settings[job] = settings
        return self.files.settings(job)

    def code_text(self, job: str) -> str:
        if job in self._code:
            return json.dumps(self._code[job]())
        match job.split("/"):
            case [key, "simulate"]:
                return json.dumps(stage_inputs.simulate_code(self.simulations[key]))
            case [key, "fit", bundle]:
                return json.dumps(stage_inputs.fit_code(self.simulations[key], bundle))
            case [key, "score"]:
                return json.dumps(stage_inputs.score_code(self.simulations[key]))
            case [key, "aggregate", solvers]:
                return json.dumps(stage_inputs.aggregate_code(self.simulations[key], solvers))
        raise KeyError(f"no job {job} is planned")

    def settings_text(self, job: str) -> str:
        if job in self._settings:
            return json.dumps(self._settings[job]())
        match job.split("/"):
            case [key, "simulate", shard]:
                return json.dumps(stage_inputs.simulate_settings(self.simulations[key], shard))
            case [key, "fit", bundle]:
                return json.dumps(stage_inputs.fit_settings(self.simulations[key], bundle))
            case [key, "score", group]:
                return json.dumps(stage_inputs.score_settings(self.simulations[key], group))
            case [key, "aggregate", solvers]:
                run = self.simulations[key]
                stored = os.path.relpath(f"{self.files.results}/{key}", run.folder)
                return json.dumps(stage_inputs.aggregate_settings(run, solvers, stored))
        raise KeyError(f"no job {job} is planned")

    def simulation_in(self, folder: str) -> Simulation:
        return next(run for run in self.simulations.values() if run.folder == folder)

    def page_in(self, folder: str) -> Study:
        return next(each for each in self.studies.values() if each.title and each.folder == folder)

    def simulations_of(self, names: Iterable[str]) -> list[Simulation]:
        return [run for name in names for run in self.studies[name].simulations]

    @cached_property
    def figures(self) -> dict[str, tuple[Study, PlannedFigure]]:
        """Each figure that can be asked for, with its study, by the path of its PNG file."""
        return {
            figure.png: (study, figure)
            for study in self.studies.values()
            for figure in study.figures.by_stem.values()
        }
