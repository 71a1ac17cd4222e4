#!/bin/sh
# Installs a wheel or a git URL into a new environment, and tries it there.
# usage: check-wheel.sh dist/mtstudio-*.whl | git+file:///path/to/clone
set -eu
environment=$(mktemp -d)
trap 'rm -rf "$environment"' EXIT
"${PYTHON:-python3}" -m venv "$environment"
"$environment/bin/python" -m pip install --quiet --no-compile "$1"
sh "$(dirname "$0")/check-installed.sh" "$environment/bin/mtstudio"
