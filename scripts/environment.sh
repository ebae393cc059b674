#!/bin/sh
# Usage: environment.sh FOLDER PIP_ARGUMENT...
# Makes a virtual environment, with the Python that $PYTHON names or else one that it finds, and
# installs into it.
set -eu
folder=$1
shift

supported() {
    "$1" -c 'import sys, ensurepip; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 14))' 2>/dev/null
}

refuse() {
    echo "mogp needs Python 3.10 to 3.14 with its venv module (Debian: python3-venv). $1" >&2
    exit 1
}

create() {
    if [ -n "${PYTHON:-}" ]; then
        supported "$PYTHON" || refuse "PYTHON=$PYTHON is not one."
        "$PYTHON" -m venv "$folder"
        return
    fi
    # The older ones come first, since on a Mac only they get GPflow.
    for python in python3.12 python3.11 python3.10 python3 python python3.13 python3.14 \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[0-4]*/bin/python; do
        if supported "$python"; then
            "$python" -m venv "$folder"
            return
        fi
    done
    command -v uv >/dev/null || refuse "Install one, or uv, or name one with PYTHON=/path/to/python."
    uv venv --quiet --seed --allow-existing --python 3.12 "$folder"
}

[ -x "$folder/bin/pip" ] || create
echo "Installing into $folder; the first time takes a few minutes." >&2
"$folder/bin/python" -m pip install --quiet --disable-pip-version-check "$@" >&2
