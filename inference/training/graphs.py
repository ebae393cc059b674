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
from typing import Any

import numpy as np

from ...common import Array
from ...kernels.backend import config_pb2, gpflow, step_of, tf, value_of

KEPT = 16  # graphs, each of which takes a few megabytes
Describe = Callable[..., tuple[dict[str, tf.Tensor], Any]]
Evaluate = Callable[[dict[str, Array], Any], tuple[float, dict[str, Array]]]
Chain = Callable[[Array, Evaluate], tuple[float, Array]]

_kept = threading.local()  # a graph has state, so threads cannot share one
_BOOKKEEPING = ("_name", "_name_scope", "_scope_name")  # a `tf.Module` has these, and "_self_…"


def assign(variables: Sequence[tf.Variable], vector: Array) -> None:
    """Set the variables from one flat vector of their values."""
    for variable, values in zip(variables, _pieces(variables, vector), strict=True):
        variable.assign(values)


def chain(
    describe: Describe, modules: Sequence[gpflow.Module], context: object
) -> tuple[Chain, Array]:
    """Return a way to differentiate through the modules, and the factors on its input and output.

    The result takes a vector of parameters, and a function that evaluates their parts in NumPy. It
    returns that function's value, and its gradient in the vector.

    Args:
        describe: Maps the modules to their parts by name, and to a note for that function.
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
            graphs[key] = graphs.pop(key, None) or SharedGraph(describe, modules, parameters)
            if len(graphs) > KEPT:
                del graphs[next(iter(graphs))]
            return graphs[key], np.concatenate([step_of(each) for each in parameters], axis=None)
    return _own_graphs(describe, modules), np.ones(())


class SharedGraph:
    """One graph that maps parameters to parts, calls out to NumPy, and applies the chain rule.

    It runs on the caller's thread, by a session's bare call. That takes half as long as the call of
    a `tf.function`, which matters to a step of a few milliseconds.

    Args:
        describe: As for `chain`.
        modules: The modules to copy. They are not changed, nor kept.
        parameters: Their parameters, in the order of the vector.
    """

    def __init__(
        self,
        describe: Describe,
        modules: Sequence[gpflow.Module],
        parameters: list[gpflow.Parameter],
    ) -> None:
        self._call: dict[str, Any] = {}
        with tf.Graph().as_default() as graph:
            vector = tf.compat.v1.placeholder(tf.float64, [_size(parameters)])
            pieces = _pieces(parameters, vector)
            with tf.GradientTape() as tape:
                tape.watch(pieces)
                values = {id(p): value_of(p, v) for p, v in zip(parameters, pieces, strict=True)}
                parts, self._note = describe(*deepcopy(modules, values))
            self._names, tensors = list(parts), list(parts.values())
            by_part = tf.numpy_function(self._between, tensors, [tf.float64] * len(tensors))
            for each, tensor in zip(by_part, tensors, strict=True):
                each.set_shape(tensor.shape)
            gradient = _pulled_back(tape, tensors, pieces, by_part)
        config = config_pb2.ConfigProto(inter_op_parallelism_threads=-1, device_count={"GPU": 0})
        config.experimental.executor_type = "SINGLE_THREADED_EXECUTOR"
        session = tf.compat.v1.Session("", graph, config)
        if hasattr(session, "_make_callable_from_options"):  # private, but quicker to call
            options = config_pb2.CallableOptions(feed=[vector.name], fetch=[gradient.name])
            self._step = session._make_callable_from_options(options)
        else:
            self._step = session.make_callable([gradient], [vector])

    def __call__(self, vector: Array, evaluate: Evaluate) -> tuple[float, Array]:
        """Return the value that `evaluate` gives at these parameters, and its gradient in them."""
        call: dict[str, Any] = {"evaluate": evaluate}
        self._call = call
        try:
            (gradient,) = self._step(vector)
        except tf.errors.OpError as error:
            # A Ctrl-C during the graph's first half is raised in TensorFlow's own Python code.
            if "KeyboardInterrupt" in error.message:
                raise KeyboardInterrupt from None
            raise
        finally:
            self._call = {}
        if "error" in call:
            raise call.pop("error")
        return call["value"], gradient

    def _between(self, *arrays: Array) -> list[Array]:
        call, parts = self._call, dict(zip(self._names, map(np.asarray, arrays), strict=True))
        try:
            call["value"], gradients = call["evaluate"](parts, self._note)
            return [np.asarray(gradients[name], dtype=float) for name in parts]
        except BaseException as error:  # TensorFlow would turn it into one of its own
            call["error"] = error
            return [np.zeros_like(part) for part in parts.values()]


def _own_graphs(describe: Describe, modules: Sequence[gpflow.Module]) -> Chain:
    """Trace two graphs on the modules' own variables, which a call overwrites.

    The evaluation runs between them and not within one, so it may use TensorFlow too.
    """
    variables, notes = _variables(modules), []

    def forward(vector: tf.Tensor) -> dict[str, tf.Tensor]:
        assign(variables, vector)
        parts, note = describe(*modules)
        notes.append(note)
        return parts

    def backward(gradients: dict[str, tf.Tensor]) -> tf.Tensor:
        with tf.GradientTape() as tape:
            parts, _ = describe(*modules)
        return _pulled_back(tape, [parts[k] for k in gradients], variables, [*gradients.values()])

    shape = tf.TensorSpec([_size(variables)], tf.float64)
    first = tf.function(forward, autograph=False).get_concrete_function(shape)
    shapes = {k: tf.TensorSpec(t.shape, t.dtype) for k, t in first.structured_outputs.items()}
    second = tf.function(backward, autograph=False).get_concrete_function(shapes)

    def call(vector: Array, evaluate: Evaluate) -> tuple[float, Array]:
        parts = {name: part.numpy() for name, part in first(tf.constant(vector)).items()}
        value, gradients = evaluate(parts, notes[0])
        return value, second({name: tf.constant(gradients[name]) for name in parts}).numpy()

    return call


def _pulled_back(tape: tf.GradientTape, parts: list, sources: list, by_part: list) -> tf.Tensor:
    """Return the gradient in the sources, as one flat vector, given that in the parts."""
    by_source = tape.gradient(parts, sources, by_part, unconnected_gradients="zero")
    return tf.concat([tf.reshape(each, [-1]) for each in by_source], axis=0)


def _size(variables: Sequence[tf.Variable]) -> int:
    return sum(variable.shape.num_elements() for variable in variables)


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
