"""The plan of a sweep: which runs it needs, with their data, and which are already stored.

Runs are checked here before any is fitted, so that a bad setting is reported at once.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from ..common import InputError, logger
from ..common.targets import with_options
from ..datasets.task import Task
from ..inference.solvers import Problem, Solver
from ..inference.solvers.choice import choose
from ..inference.solvers.variational import AS_STRUCTURAL, Variational
from ..tables.panel import IMAGES
from .config import Config, RunConfig, Sweep
from .scoring import score
from .store import Record, Store, digest
from .store.names import run_key, run_name

TaskMaker = Callable[[int], Sequence[Task]]  # maps a seed to its tasks


@dataclass
class Job:
    """A run that a sweep needs: one config on one task.

    Attributes:
        task: The training data and the held-out values.
        config: The run's settings.
        name: Its name in the store.
        data: The digest (hash) of the task.
        code: The digest of the numerical code that would fit it.
        record: Its outcome, once it has been loaded from the store or fitted.
        solver: The solver that will fit it. This exists only once `pending` has set it.
    """

    task: Task
    config: RunConfig
    name: str
    data: str
    code: str
    record: Record | None = None
    solver: Solver = field(init=False)

    @property
    def done(self) -> bool:
        """Whether it has a successful record that was fitted by the present numerical code."""
        return self.record is not None and not self.record.error and self.record.code == self.code


@dataclass(frozen=True)
class Plan:
    """A sweep and the runs that it needs.

    Attributes:
        sweep: The configs that were asked for.
        jobs: A job for each config and task, in the sweep's order, whether done or not.
    """

    sweep: Sweep
    jobs: list[Job]


def make_plan(sweep: Sweep, store: Store | None, make_tasks: TaskMaker | None = None) -> Plan:
    """Load a sweep's data, and return a job for each config and task. Nothing is fitted.

    A job whose run is stored gets that record, with its predictions scored afresh.

    Args:
        sweep: The configs to run.
        store: Where to look for earlier runs, or None to look nowhere.
        make_tasks: Maps a seed to its tasks. By default they come from each config's `dataset`.

    Raises:
        InputError: If a dataset cannot be loaded, or the module of a user's kernel or solver is
            missing or has a syntax error.
    """

    @cache
    def tasks(dataset: str, seed: int) -> list[tuple[Task, str]]:
        made = make_tasks(seed) if make_tasks else load_tasks(json.loads(dataset), seed)
        return [(task, digest.of_task(task)) for task in made]

    jobs = []
    for config in sweep.configs:
        recipe = config.recipe
        for task, data in tasks(json.dumps(config.dataset), recipe.seed):
            name = run_name(sweep.name, config, task.name, data)
            job = Job(task, config, name, data, digest.of_code(task, recipe))
            if store and (record := store.load(name)):
                # Labels, the sweep around a run and the metrics may have changed since.
                metrics = score(task, record.prediction) if record.prediction else {}
                job.record = replace(record, config=config.values, metrics=metrics)
            jobs.append(job)
    return Plan(sweep, jobs)


def pending(plan: Plan, force: bool = False) -> list[Job]:
    """Return the jobs that are not done, or with `force` all of them, and set each one's solver.

    Raises:
        InputError: If a job's data, kernel and solver do not suit each other.
    """
    jobs = [job for job in plan.jobs if force or not job.done]
    solvers: dict[str, Solver] = {}
    for job in jobs:
        key, task = run_key({**job.config.values, "seed": None}, job.data), job.task
        if key not in solvers:
            recipe = job.config.recipe
            laws = tuple(kind.likelihood or recipe.likelihood for kind in task.kinds)
            problem = Problem(task.x_train, task.y_train, recipe, task.sigma, likelihoods=laws)
            solvers[key] = choose(replace(problem, images=task.layout == IMAGES, holes=task.x_test))
        job.solver = solvers[key]
    if any(job.config.recipe.automatic and isinstance(job.solver, Variational) for job in jobs):
        logger.info(AS_STRUCTURAL)
    return jobs


def load_tasks(dataset: Config | None, seed: int) -> list[Task]:
    """Return a dataset's tasks, by calling its config's `_target_` with the seed and the options.

    Raises:
        InputError: If there is no dataset, an option is wrong, or the function does not return a
            list of at least one `Task`.
    """
    if dataset is None:
        raise InputError("Name an experiment, as in config=jura_cadmium; `mogp list` shows them.")
    tasks = with_options(dataset, "dataset", seed=seed)(seed=seed)
    if not (isinstance(tasks, list | tuple) and tasks and all(isinstance(t, Task) for t in tasks)):
        raise InputError(f"{dataset['_target_']} has to return a list of mogp.datasets.task.Task.")
    return list(tasks)
