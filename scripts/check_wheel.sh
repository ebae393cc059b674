#!/bin/sh
# Usage: check_wheel.sh PYTHON
# Builds the wheel, installs it in a new environment, and fits from an empty folder.
# The dependencies are borrowed from PYTHON's environment, which saves installing TensorFlow again.
set -eu
python=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
libraries() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

# By way of the source archive, so that a file missing from either shows.
"$python" -m build --outdir "$work/dist" . >"$work/build.log" 2>&1 || { cat "$work/build.log"; exit 1; }
"$python" -m venv "$work/venv"
"$work/venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-deps "$work"/dist/*.whl
# A path in a .pth file is searched, but its own .pth files, such as the editable mogp's, are not read.
libraries "$python" >"$(libraries "$work/venv/bin/python")/borrowed.pth"

mkdir "$work/empty"
cd "$work/empty"
unset MOGP_DATA MOGP_RESULTS
"$work/venv/bin/python" -c 'import sys, mogp.cli; assert mogp.cli.__file__.startswith(sys.prefix)'
"$work/venv/bin/mogp" run config=jura_cadmium kernel=mosm seed=0
