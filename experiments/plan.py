"""A sweep's runs, with their data, checked before any is fitted."""

import inspect
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from hydra.errors import HydraException
from hydra.utils import get_object

from ..common.errors import InputError
from ..datasets.task import Task
from ..inference import Recipe, check
from .config.overrides import Config
from .config.sweep import Sweep, numerical
from .scoring.metrics import score
from .store import digest
from .store.files import Store, record_name
from .store.record import Record

TaskMaker = Callable[[int], Sequence[Task]]  # of the seed


@dataclass
class Job:
    """A run that is wanted, and its record once there is one."""

    task: Task
    config: Config
    name: str  # in the store
    data: str  # digests
    code: str
    solver: str = ""
    record: Record | None = None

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
    recipes = [Recipe.from_config(config) for config in sweep.configs]
    code = cache(digest.of_code)

    @cache
    def tasks(dataset: str, seed: int) -> list[tuple[Task, str]]:
        made = make_tasks(seed) if make_tasks else load_tasks(json.loads(dataset), seed)
        return [(task, digest.of_task(task)) for task in made]

    jobs = []
    for config, recipe in zip(sweep.configs, recipes, strict=True):
        settings = numerical(config)
        for task, data in tasks(json.dumps(settings.get("dataset")), recipe.seed):
            key = digest.of_run(settings, data)
            name = record_name(sweep.name, config["choices"]["kernel"], task.name, recipe.seed, key)
            job = Job(task, config, name, data, code(recipe.kernel["_target_"]))
            if store and (record := store.load(name)):
                # Labels, the sweep around a run and the metrics may have changed since.
                metrics = score(task, record.prediction) if record.prediction else {}
                job.record = replace(record, config=config, metrics=metrics)
            jobs.append(job)
    return Plan(sweep, jobs)


def pending(plan: Plan, force: bool = False) -> list[Job]:
    """The jobs to fit, each with its solver. One that cannot be fitted is refused here."""
    jobs = [job for job in plan.jobs if force or not job.done]
    solvers: dict[str, str] = {}
    for job in jobs:
        key = digest.of_run({**numerical(job.config), "seed": None}, job.data)
        if key not in solvers:
            task, recipe = job.task, Recipe.from_config(job.config)
            solvers[key] = check(task.x_train, task.y_train, recipe, task.sigma)
        job.solver = solvers[key]
    return jobs


def load_tasks(dataset: Config | None, seed: int) -> list[Task]:
    """Call a dataset config's `_target_`."""
    if dataset is None:
        raise InputError("Name an experiment, as in config=jura_cadmium; `mogp list` shows them.")
    options = {key: value for key, value in dataset.items() if key not in ("_target_", "about")}
    target = dataset.get("_target_")
    try:
        function = get_object(target or "")
    except (ImportError, ValueError, HydraException) as error:
        raise InputError(
            f"Cannot import the dataset's _target_ {target}: {error.__cause__ or error}. "
            "Your own module has to be installed, or in the --config-dir folder."
        ) from error
    try:
        inspect.signature(function).bind(seed=seed, **options)
    except TypeError as error:
        raise InputError(f"The dataset's options do not suit {target}: {error}.") from error
    tasks = function(seed=seed, **options)
    if not (isinstance(tasks, list | tuple) and tasks and all(isinstance(t, Task) for t in tasks)):
        raise InputError(f"{target} has to return a list of mogp.datasets.task.Task.")
    return list(tasks)
