#!/bin/sh
# Puts MT Studio in this user's menus, and associates its files with it.
# usage: install-desktop.sh [PROGRAM]    default: the mtstudio beside this script
set -eu
here=$(cd "$(dirname "$0")" && pwd)
program=${1:-$here/mtstudio}
[ -x "$program" ] || { echo "$program is not the mtstudio program" >&2; exit 2; }
program=$(cd "$(dirname "$program")" && pwd)/$(basename "$program")
data=${XDG_DATA_HOME:-$HOME/.local/share}
icon=$here/icon.svg
[ -f "$icon" ] || icon=$here/../resources/icon.svg

mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
{ grep -v '^Exec=' "$here/mtstudio.desktop"; printf 'Exec="%s" %%F\n' "$program"; } \
    >"$data/applications/mtstudio.desktop"
cp "$here/mtstudio-mime.xml" "$data/mime/packages/"
cp "$icon" "$data/icons/hicolor/scalable/apps/mtstudio.svg"
! command -v update-mime-database >/dev/null || update-mime-database "$data/mime"
! command -v update-desktop-database >/dev/null || update-desktop-database "$data/applications"
"$program" prepare
