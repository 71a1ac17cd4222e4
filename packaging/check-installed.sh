#!/bin/sh
# Uses an installed MT Studio as a new user would, away from the checkout.
# usage: check-installed.sh /absolute/path/to/mtstudio
set -eu
program=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export MTSTUDIO_CACHE_DIR="$scratch/cache" MTSTUDIO_CONFIG_DIR="$scratch/config"
# Nothing listens at this proxy, so any download would fail.
export http_proxy=http://127.0.0.1:9 https_proxy=http://127.0.0.1:9 no_proxy=
[ -n "${DISPLAY:-}" ] || export QT_QPA_PLATFORM=offscreen

"$program" demo --screenshot window.png | grep "Mw 4.40  9 km"
"$program" demo --out event
"$program" invert event --model ak135 --noise 0.5 --out report | grep -E "^  Mw +4\.[345]"
"$program" new event/Data event/Resp --out new | grep "^Earthquake, grade"
"$program" batch event --out batch --model wus | grep "1 solved and 0 failed"
"$program" catalogue batch/catalogue.sqlite --out all.xml
test -s window.png -a -s report/report.pdf -a -s all.xml
echo "$program works"
