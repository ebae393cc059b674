#!/bin/sh
# Usage: environment.sh FOLDER PIP_ARGUMENT...
# Makes a virtual environment with a Python that GPflow supports, and installs into it.
set -eu
folder=$1
shift

supported() {
    "$1" -c 'import sys, ensurepip; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 12))' 2>/dev/null
}

create() {
    for python in ${PYTHON:+"$PYTHON"} python3 python3.12 python3.11 python3.10 python \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[012]*/bin/python; do
        if supported "$python"; then
            "$python" -m venv "$folder"
            return
        fi
    done
    if command -v uv >/dev/null; then
        uv venv --quiet --seed --allow-existing --python 3.12 "$folder"
        return
    fi
    echo "mogp needs Python 3.10, 3.11 or 3.12 with its venv module (Debian: python3-venv)." >&2
    echo "Install one of them, or uv, or name one with PYTHON=/path/to/python." >&2
    exit 1
}

[ -x "$folder/bin/pip" ] || create
echo "Installing into $folder; the first time takes a few minutes." >&2
"$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
