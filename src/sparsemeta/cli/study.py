"""`sparsemeta study`."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from sparsemeta.planning.deployment import workflow_root

_DEFAULTS = "profiles/default"
_SNAKEMAKE = [sys.executable, "-m", "snakemake"]
_USAGE = """\
Usage: sparsemeta study [SNAKEMAKE ARGUMENTS]

Runs the simulation studies, writing results/ and reports/ in the current directory.

  sparsemeta study --cores 4                                   Chapter 8 of Martin (2020)
  sparsemeta study --cores 2 --configfile config/smoke.yaml    a quick trial
  sparsemeta study --cores 4 --config replicates=200
  sparsemeta study --profile workflow/profiles/slurm --configfile config/thesis.yaml
  sparsemeta study --resume                                    go on with a run that was killed

A path under config/ or workflow/ that is not found here means the packaged one, in
{root}
`{python} -m snakemake --help` lists all the arguments.\
"""


def command() -> None:
    """Run the simulation studies in this directory. Takes Snakemake's arguments."""
    # Typer's parser would drop a `--`, which Snakemake needs between a list and a target.
    arguments = sys.argv[sys.argv.index("study") + 1 :]
    root = workflow_root()
    if not arguments or {"-h", "--help"} & set(arguments):
        print(_USAGE.format(root=root, python=sys.executable))
        return
    if "--resume" in arguments:
        if len(arguments) > 1:
            sys.exit("--resume takes no other arguments: it repeats those of the killed run.")
        arguments = _release_killed_run()
    else:
        located = [_located(argument, root) for argument in arguments]
        # Left to look for it, Snakemake would take any folder here named `default` for a profile.
        profile = next(p for p in (Path.cwd() / _DEFAULTS, root / _DEFAULTS) if p.is_dir())
        arguments = [f"--snakefile={root / 'Snakefile'}", f"--workflow-profile={profile}", *located]
    os.execv(sys.executable, _SNAKEMAKE + arguments)


def _release_killed_run() -> list[str]:
    """Clear what the latest killed run left, go to where it started, and return its arguments."""
    from sparsemeta.planning import resuming

    if not (runs := resuming.noted()):
        sys.exit("No run was killed in this folder. After any other stop, repeat your command.")
    if problem := resuming.still_running():
        sys.exit(problem)
    run = runs[-1]
    print(f"Resuming: snakemake {shlex.join(run.arguments)}", file=sys.stderr)
    if run.slurm_job_name:
        subprocess.run(["scancel", f"--name={run.slurm_job_name}"], check=False)
    os.chdir(run.started_in)
    unlock = subprocess.run([*_SNAKEMAKE, "--unlock", *run.arguments], capture_output=True)
    if unlock.returncode:
        sys.exit(unlock.stderr.decode(errors="replace"))
    return run.arguments


def _located(argument: str, root: Path) -> str:
    flag, equals, value = argument.partition("=")
    if flag.startswith("--") and equals:
        return f"{flag}={_located(value, root)}"
    if not argument.removeprefix("./").startswith(("config/", "workflow/")):
        return argument
    # Absolute either way, since a profile's scripts are called after `--directory` takes effect.
    found = [path for path in (Path.cwd() / argument, root / argument) if path.exists()]
    return str(found[0]) if found else argument
