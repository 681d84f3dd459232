# What happens as a run starts and ends, and what it shows meanwhile.

from contextlib import ExitStack
from functools import partial

from snakemake_logger_plugin_sparsemeta import LogHandler
from sparsemeta.planning import resuming, reuse
from sparsemeta.planning.forecast import Forecast, NoRoomError, work_of
from sparsemeta.planning.progress import Display
from sparsemeta.reporting.links import link_pages

FORECAST = Forecast(lambda: work_of(workflow.dag.needrun_jobs(), PLAN.simulations))
RUNNING = ExitStack()
LogHandler.make_display = partial(Display, FORECAST)


def drop_default_rate_limit():
    """Under one, each finished job leaves the scheduler another timer to answer every second."""
    rate = workflow.scheduling_settings.max_jobs_per_timespan
    if rate and (rate.max_jobs, rate.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


onstart:
    drop_default_rate_limit()
    try:
        FORECAST.check_room(RESULTS)
    except NoRoomError as error:
        raise WorkflowError(str(error)) from None
    reuse.set_aside(workflow.dag.needrun_jobs())
    RUNNING.enter_context(
        resuming.noting(config["name"], str(workflow.workdir_init), list(log))
    )


onsuccess:
    RUNNING.close()
    reuse.discard(RESULTS)
    link_pages(REPORTS)


onerror:
    RUNNING.close()
    link_pages(REPORTS)
    logger.warning(
        f"The run stopped. The same command goes on from here. Its log: {', '.join(log)}"
    )
