#!/bin/sh
# Installs the system libraries that Qt needs on Linux, or prints the line that does.
set -u
[ "$(uname -s)" = Linux ] || exit 0
PATH=$PATH:/sbin:/usr/sbin

# library, then its package for apt, dnf and pacman
table='libEGL.so.1 libegl1 libglvnd-egl libglvnd
libGL.so.1 libgl1 libglvnd-glx libglvnd
libdbus-1.so.3 libdbus-1-3 dbus-libs dbus
libfontconfig.so.1 libfontconfig1 fontconfig fontconfig
libglib-2.0.so.0 libglib2.0-0 glib2 glib2
libX11-xcb.so.1 libx11-xcb1 libX11-xcb libx11
libxcb-cursor.so.0 libxcb-cursor0 xcb-util-cursor xcb-util-cursor
libxcb-icccm.so.4 libxcb-icccm4 xcb-util-wm xcb-util-wm
libxcb-image.so.0 libxcb-image0 xcb-util-image xcb-util-image
libxcb-keysyms.so.1 libxcb-keysyms1 xcb-util-keysyms xcb-util-keysyms
libxcb-randr.so.0 libxcb-randr0 libxcb libxcb
libxcb-render-util.so.0 libxcb-render-util0 xcb-util-renderutil xcb-util-renderutil
libxcb-shape.so.0 libxcb-shape0 libxcb libxcb
libxcb-sync.so.1 libxcb-sync1 libxcb libxcb
libxcb-xfixes.so.0 libxcb-xfixes0 libxcb libxcb
libxcb-xkb.so.1 libxcb-xkb1 libxcb libxcb
libxkbcommon.so.0 libxkbcommon0 libxkbcommon libxkbcommon
libxkbcommon-x11.so.0 libxkbcommon-x11-0 libxkbcommon-x11 libxkbcommon-x11'

if command -v apt-get >/dev/null; then
    column=2 font=fonts-dejavu-core
    install='apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -y -qq'
elif command -v dnf >/dev/null; then
    column=3 font=dejavu-sans-fonts install='dnf install -y'
elif command -v pacman >/dev/null; then
    column=4 font=ttf-dejavu install='pacman -S --needed --noconfirm'
else
    column=1 font=a-font install=
fi

present=$(ldconfig -p 2>/dev/null)
missing=$(
    echo "$table" | while read -r line; do
        case $present in *"${line%% *} "*) ;; *) echo "$line" | cut -d' ' -f$column ;; esac
    done
    find /usr/share/fonts -name '*.[ot]t[fc]' 2>/dev/null | grep -q . || echo $font
)
[ -n "$missing" ] || exit 0
missing=$(echo "$missing" | sort -u | xargs)

if [ -z "$install" ]; then
    echo "The window needs these, from your system's packages: $missing" >&2
elif [ "$(id -u)" = 0 ] && sh -c "$install $missing"; then
    :
elif sudo -n true 2>/dev/null && sudo -n sh -c "$install $missing"; then
    :
else
    printf '\nThe window needs system libraries. Install them with:\n\n    %s\n\n' \
        "sudo sh -c '$install $missing'" >&2
fi
