"""The TensorFlow graph that training calls at each step, traced once and shared between fits.

Tracing a graph takes about a second, which is as long as a small fit. So a process keeps its latest
graphs, and uses one again for any kernel of the same outline: the same classes, options and shapes,
with only the parameters' values and step sizes changed. A shared graph holds no variables. It is
traced on a copy of the kernel whose parameters are its input, so that no fit can affect another.
"""

import hashlib
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import is_dataclass
from functools import partial
from typing import Any

import numpy as np

from ...common import Array
from ...kernels.backend import config_pb2, gpflow, step_of, tf, value_of

KEPT = 16  # graphs, each of which takes a few megabytes
Describe = Callable[..., tuple[dict[str, tf.Tensor], Any]]
Evaluate = Callable[[dict[str, Array], Any], tuple[float, dict[str, Array]]]

_kept = threading.local()  # a graph has state, so threads cannot share one
_BOOKKEEPING = ("_name", "_name_scope", "_scope_name")  # a `tf.Module` has these, and "_self_…"


def assign(variables: Sequence[tf.Variable], vector: Array) -> None:
    """Set the variables from one flat vector of their values."""
    for variable, values in zip(variables, _pieces(variables, vector), strict=True):
        variable.assign(values)


class Chain:
    """One graph that maps parameters to parts, has NumPy evaluate them, and applies the chain rule.

    Args:
        describe: Maps the modules to their parts by name, and to a note for `evaluate`.
        modules: Whatever has the trainable variables.
        parameters: The parameter of each variable, if the graph is to be shared. If not, a call
            overwrites the variables.
    """

    def __init__(
        self,
        describe: Describe,
        modules: Sequence[gpflow.Module],
        parameters: Sequence[gpflow.Parameter] | None = None,
    ) -> None:
        variables, self._call = _variables(modules), dict[str, Any]()

        def shared(vector: tf.Tensor) -> tf.Tensor:
            def described() -> Any:
                pairs = zip(parameters or [], pieces, strict=True)
                return describe(*deepcopy(modules, {id(p): value_of(p, v) for p, v in pairs}))

            pieces = _pieces(variables, vector)
            return self._gradient(described, pieces)

        def private(vector: tf.Tensor) -> tf.Tensor:
            assign(variables, vector)
            return self._gradient(partial(describe, *modules), variables)

        size = sum(variable.shape.num_elements() for variable in variables)
        self._step = _in_session(shared, size) if parameters else _as_function(private, size)

    def __call__(self, vector: Array, evaluate: Evaluate) -> tuple[float, Array]:
        """Return the value that `evaluate` gives at these parameters, and its gradient in them."""
        call: dict[str, Any] = {"evaluate": evaluate}
        self._call = call
        try:
            gradient = self._step(vector)
        finally:
            self._call = {}
        if "error" in call:
            raise call.pop("error")
        return call["value"], gradient

    def _gradient(self, describe: Callable[[], Any], sources: list[Any]) -> tf.Tensor:
        """Trace the way from the sources to the parts, out to NumPy, and back again."""
        with tf.GradientTape() as tape:
            tape.watch(sources)
            parts, self._note = describe()
        self._names, tensors = list(parts), list(parts.values())
        by_part = tf.numpy_function(self._between, tensors, [tf.float64] * len(tensors))
        for gradient, tensor in zip(by_part, tensors, strict=True):
            gradient.set_shape(tensor.shape)
        by_source = tape.gradient(tensors, sources, by_part, unconnected_gradients="zero")
        return tf.concat([tf.reshape(each, [-1]) for each in by_source], axis=0)

    def _between(self, *arrays: Array) -> list[Array]:
        call, parts = self._call, dict(zip(self._names, map(np.asarray, arrays), strict=True))
        try:
            call["value"], gradients = call["evaluate"](parts, self._note)
            return [np.asarray(gradients[name], dtype=float) for name in parts]
        except BaseException as error:  # TensorFlow would turn it into one of its own
            call["error"] = error
            return [np.zeros(part.shape) for part in parts.values()]


def chain(
    describe: Describe, modules: Sequence[gpflow.Module], context: object
) -> tuple[Chain, Array]:
    """Return a graph for the modules, and the factors by which to multiply its input and output.

    Args:
        describe: As for `Chain`.
        modules: The kernel, and anything else with trainable parameters.
        context: All else that `describe` depends on, or None if that is not known. The graph is
            then not shared, nor is it if a module holds something that cannot be compared.
    """
    found, graphs = dict[int, gpflow.Parameter](), vars(_kept).setdefault("graphs", {})
    if context is not None:
        # A user's kernel may fail on a tensor in a parameter's place. If it has a fault of its own,
        # that is raised again below.
        with suppress(Exception):
            key = _outline([modules, context], found)
            owners = {id(each.unconstrained_variable): each for each in found.values()}
            parameters = [owners[id(variable)] for variable in _variables(modules)]
            graphs[key] = graphs.pop(key, None) or Chain(describe, modules, parameters)
            if len(graphs) > KEPT:
                del graphs[next(iter(graphs))]
            return graphs[key], np.concatenate([step_of(each) for each in parameters], axis=None)
    return Chain(describe, modules), np.ones(())


def _as_function(step: Callable[[tf.Tensor], tf.Tensor], size: int) -> Callable[[Array], Array]:
    """Trace a step in the usual way, which lets it use variables and any tensors."""
    shape = tf.TensorSpec([size], tf.float64)
    traced = tf.function(step, autograph=False).get_concrete_function(shape)
    return lambda vector: traced(tf.constant(vector)).numpy()


def _in_session(step: Callable[[tf.Tensor], tf.Tensor], size: int) -> Callable[[Array], Array]:
    """Trace a step for a session's bare call, which takes half as long as that of a function."""
    with tf.Graph().as_default() as graph:
        vector = tf.compat.v1.placeholder(tf.float64, [size])
        options = config_pb2.CallableOptions(feed=[vector.name], fetch=[step(vector).name])
    # The operations are too small to be worth handing to another thread.
    config = config_pb2.ConfigProto(inter_op_parallelism_threads=-1, device_count={"GPU": 0})
    config.experimental.executor_type = "SINGLE_THREADED_EXECUTOR"
    call = tf.compat.v1.Session(graph=graph, config=config)._make_callable_from_options(options)
    return lambda vector: call(vector)[0]


class _Incomparable(Exception):
    """Raised for an object of which it cannot be told whether another would give the same graph."""


def _variables(modules: Sequence[gpflow.Module]) -> list[tf.Variable]:
    return [variable for module in modules for variable in module.trainable_variables]


def _pieces(variables: Sequence[tf.Variable], vector: tf.Tensor) -> list[tf.Tensor]:
    """Cut a flat vector into tensors of the variables' shapes."""
    pieces = tf.split(vector, [variable.shape.num_elements() for variable in variables])
    return [tf.reshape(one, like.shape) for one, like in zip(pieces, variables, strict=True)]


def _outline(item: Any, parameters: dict[int, gpflow.Parameter]) -> Any:
    """Return a key for all of the item but its parameters' values, and collect those by `id`."""
    if isinstance(item, gpflow.Parameter):
        if step_of(item) is None or item.prior is not None or not item.trainable:
            raise _Incomparable
        parameters[id(item)] = item  # its place among them tells which attributes are one object
        return type(item.transform), tuple(item.shape), list(parameters).index(id(item))
    if item is None or isinstance(item, bool | int | float | str | slice | type):
        return item if isinstance(item, type) else repr(item)
    if isinstance(item, np.ndarray | np.generic) and item.dtype != object:
        return item.shape, item.dtype, hashlib.sha256(item.tobytes()).digest()
    if isinstance(item, list | tuple):
        return tuple(_outline(each, parameters) for each in item)
    if isinstance(item, dict):
        return tuple((name, _outline(each, parameters)) for name, each in item.items())
    if isinstance(item, gpflow.Module) or is_dataclass(item):
        own = {k: v for k, v in vars(item).items() if k not in _BOOKKEEPING and k[:6] != "_self_"}
        return type(item), _outline(own, parameters)
    raise _Incomparable
