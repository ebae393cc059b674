"""A sweep's runs, with their data, checked before any is fitted."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from ..common import InputError
from ..common.targets import with_options
from ..datasets.task import Task
from ..inference import check
from ..inference.solvers.base import Solver
from .config import Config, RunConfig, Sweep
from .scoring import score
from .store import Record, Store, digest
from .store.names import run_key, run_name

TaskMaker = Callable[[int], Sequence[Task]]  # of the seed


@dataclass
class Job:
    """A run that is wanted, and its record once there is one."""

    task: Task
    config: RunConfig
    name: str  # in the store
    data: str  # digests
    code: str
    record: Record | None = None
    solver: Solver = field(init=False)  # set by `pending`

    @property
    def done(self) -> bool:
        """Whether it has succeeded, with the numerical code as it is now."""
        return self.record is not None and not self.record.error and self.record.code == self.code


@dataclass(frozen=True)
class Plan:
    sweep: Sweep
    jobs: list[Job]


def make_plan(sweep: Sweep, store: Store | None, make_tasks: TaskMaker | None = None) -> Plan:
    """A job per config and task, with its stored record. Tasks come from `dataset` by default."""
    code = cache(digest.of_code)

    @cache
    def tasks(dataset: str, seed: int) -> list[tuple[Task, str]]:
        made = make_tasks(seed) if make_tasks else load_tasks(json.loads(dataset), seed)
        return [(task, digest.of_task(task)) for task in made]

    jobs = []
    for config in sweep.configs:
        recipe = config.recipe
        targets = recipe.kernel["_target_"], recipe.inference.get("_target_", "mogp")
        for task, data in tasks(json.dumps(config.dataset), recipe.seed):
            name = run_name(sweep.name, config, task.name, data)
            job = Job(task, config, name, data, code(*targets))
            if store and (record := store.load(name)):
                # Labels, the sweep around a run and the metrics may have changed since.
                metrics = score(task, record.prediction) if record.prediction else {}
                job.record = replace(record, config=config.values, metrics=metrics)
            jobs.append(job)
    return Plan(sweep, jobs)


def pending(plan: Plan, force: bool = False) -> list[Job]:
    """The jobs to fit, each with its solver. One that cannot be fitted is refused here."""
    jobs = [job for job in plan.jobs if force or not job.done]
    solvers: dict[str, Solver] = {}
    for job in jobs:
        key, task = run_key({**job.config.values, "seed": None}, job.data), job.task
        if key not in solvers:
            solvers[key] = check(task.x_train, task.y_train, job.config.recipe, task.sigma)
        job.solver = solvers[key]
    return jobs


def load_tasks(dataset: Config | None, seed: int) -> list[Task]:
    """Call a dataset config's `_target_`."""
    if dataset is None:
        raise InputError("Name an experiment, as in config=jura_cadmium; `mogp list` shows them.")
    tasks, target = with_options(dataset, "dataset", seed=seed)(seed=seed), dataset["_target_"]
    if not (isinstance(tasks, list | tuple) and tasks and all(isinstance(t, Task) for t in tasks)):
        raise InputError(f"{target} has to return a list of mogp.datasets.task.Task.")
    return list(tasks)
