#!/bin/sh
# Usage: find_python.sh VERSION FOLDER
# Prints the path of a Python of that version, such as 3.14. If the machine has none, it installs
# one into the folder, from conda-forge or with uv.
set -eu
version=$1
folder=$2

for python in "python$version" "$folder/bin/python" \
    "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
    if "$python" -c 'import sys, ensurepip; print(sys.executable)' 2>/dev/null; then
        exit
    fi
done
for tool in micromamba mamba conda; do
    if command -v "$tool" >/dev/null; then
        "$tool" create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge \
            "python=$version" >&2
        echo "$folder/bin/python"
        exit
    fi
done
if command -v uv >/dev/null; then
    export UV_PYTHON_INSTALL_DIR="$folder"
    uv python install --quiet --no-bin "$version" >&2
    exec uv python find --managed-python "$version"
fi
echo "There is no Python $version. Install it, or micromamba, conda or uv, which can fetch it." >&2
exit 1
