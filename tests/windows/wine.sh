#!/bin/bash
# Runs pytest with Windows' own Python under Wine. It needs wine (Debian's wine and wine64) and micromamba.
# Usage: wine.sh FOLDER [pytest's arguments]. The first call installs Python and the libraries into FOLDER.
set -euo pipefail
for tool in wine micromamba; do
    command -v $tool >/dev/null || { echo "make test-windows needs $tool" >&2; exit 1; }
done
mkdir -p "$1"
home=$(cd "$1" && pwd)
shift
cd "$(dirname "$0")/../.."
windows() { printf 'Z:%s' "$1" | tr / '\\'; }

# NumPy needs Microsoft's C library, which comes with conda-forge's Python, and not Wine's own.
export WINEPREFIX="$home/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=;ucrtbase=n,b"
export WINEPATH="$(windows "$home/python");$(windows "$home/python/Library/bin")"

if [ ! -e "$home/ready" ] || [ pyproject.toml -nt "$home/ready" ]; then
    [ -e "$home/python/python.exe" ] || micromamba create -q -y -p "$home/python" --platform win-64 -c conda-forge python=3.11
    python=${PYTHON:-python3}
    $python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" |
        $python -m pip install -q -r /dev/stdin --upgrade --platform win_amd64 --python-version 3.11 --only-binary=:all: \
            --target "$home/python/Lib/site-packages" colorama hypothesis pytest
    wine winecfg -v win10
    touch "$home/ready"
fi

PYTHONPATH=
for package in protocol selectors variators assessment launcher; do
    PYTHONPATH="${PYTHONPATH:+$PYTHONPATH;}$(windows "$PWD/$package")"
done
export PYTHONPATH
# Under Wine, Python cannot start with its streams in a file, so they are pipes.
: | wine "$home/python/python.exe" -m pytest -p no:cacheprovider "$@" 2>&1 | cat
