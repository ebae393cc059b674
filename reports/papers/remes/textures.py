"""The figure of a grey image of a texture, with its hidden parts filled by each kernel."""

import numpy as np

from ....common import Array
from ....datasets.layout import stack
from ...figures import maps, style
from ...figures.realisation import Realisation, Run

COLUMNS = 3


def figures(first: Realisation) -> style.Figures:
    """Yield one figure, which shows the training pixels, the true image and each kernel's filling.

    Pixels with no value are blue. A kernel's title gives its mean absolute error on each hidden
    region, in standard deviations of the image.
    """
    task = first.task
    height, width = task.truth["shape"]
    training = _painted(np.full((height, width), np.nan), task.x_train, task.y_train)
    truth = _painted(training, task.x_test, task.y_test)
    images = [("training data", training), ("truth", truth)]
    images += [(_caption(run), _filled(run, training, truth)) for run in first.fitted]

    columns = 2 if len(images) == 4 else COLUMNS
    tall = (style.WIDTH / columns - 0.35) * float(np.clip(height / width, 0.3, 1.6)) + 0.45
    figure, panels = style.wrapped(len(images), columns, tall, sharex=True, sharey=True)
    darkest, lightest = np.nanquantile(truth, [0.005, 0.995])
    scale = maps.colours(darkest, lightest, "gray")
    for axes, (name, image) in zip(panels, images, strict=True):
        maps.show(axes, image, np.arange(width), np.arange(height), scale)
        axes.set(title=style.folded(name, 30), facecolor=style.SKY, ylim=(height - 0.5, -0.5))
    figure.supxlabel(task.inputs[1])
    figure.supylabel(task.inputs[0])
    subject = "the blue pixels filled in, with MAE in standard deviations"
    yield "predictions", style.titled(figure, first.title(subject))


def _filled(run: Run, training: Array, truth: Array) -> Array:
    """Return the training image with every hidden pixel predicted by this run."""
    image = _painted(training, run.task.x_test, run.prediction.value)
    # A hole with no picture under it is not scored, so the run keeps no prediction there.
    erased = stack(np.argwhere(np.isnan(truth)))
    return _painted(image, erased, run.model.predict(erased).value) if len(erased) else image


def _painted(image: Array, x: Array, values: Array) -> Array:
    """Return a copy of the image with the values at the pixels x, given as row and column."""
    image = image.copy()
    image[x[:, 0].astype(int), x[:, 1].astype(int)] = values
    return image


def _caption(run: Run) -> str:
    errors = (f"{name} {metrics['mae']:.2f}" for name, metrics in run.record.metrics.items())
    return f"{run.name}: {', '.join(errors)}"
