#!/bin/sh
# Installs Unhiss for this user, on Linux or macOS. With --uninstall, removes it again.
# Presets, profiles and settings are never touched.
set -eu

case "${1:-}" in
'') action=put ;;
--uninstall) action=take ;;
*)
    echo "Usage: $0 [--uninstall]" >&2
    exit 2
    ;;
esac
if [ "$(id -u)" = 0 ] && [ -n "${SUDO_USER:-}" ]; then
    echo "Run this without sudo: it installs into your own home folder." >&2
    exit 1
fi
cd "$(dirname "$0")"
system=$(uname)
programs=${HOME:?is not set, so your plugin folders are unknown}/.local/bin
data=${XDG_DATA_HOME:-$HOME/.local/share}

# put FILE DESTINATION. An older copy goes only once the new one is whole, and is never written
# over: a running host may have it mapped into memory.
put() {
    [ -e "$1" ] || return 0
    mkdir -p "$(dirname "$2")"
    rm -rf "$2.partial"
    if ! cp -R "$1" "$2.partial"; then
        rm -rf "$2.partial"
        echo "Could not write $2. Check its folder's permissions and the free space." >&2
        exit 1
    fi
    if [ "$system" = Darwin ]; then
        xattr -dr com.apple.quarantine "$2.partial" 2>/dev/null || true
    fi
    rm -rf "$2"
    mv "$2.partial" "$2"
    echo "Installed $2"
}

# take FILE DESTINATION
take() {
    [ -e "$2" ] || return 0
    rm -rf "$2"
    echo "Removed $2"
}

# A menu entry cannot count on the PATH. Its Exec line has two layers of escapes.
put_menu_entry() {
    [ -e unhiss-standalone ] || return 0
    mkdir -p "$(dirname "$1")"
    quoted=$(printf '%s' "$programs/unhiss-standalone" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    printf '%s\n' '[Desktop Entry]' 'Type=Application' 'Name=Unhiss' \
        'Comment=Removes noise from an audio input as it plays' "Exec=\"$quoted\"" \
        'Icon=audio-input-microphone' 'Categories=AudioVideo;Audio;' >"$1"
}

if [ $action = put ] && ! { [ -d Unhiss.vst3 ] && [ -f unhiss ]; }; then
    echo "Unhiss's files are not beside this script. Unpack the whole archive first." >&2
    exit 1
fi

if [ "$system" = Darwin ]; then
    plugins=$HOME/Library/Audio/Plug-Ins
    $action Unhiss.vst3 "$plugins/VST3/Unhiss.vst3"
    $action Unhiss.clap "$plugins/CLAP/Unhiss.clap"
    $action unhiss_ladspa.so "$plugins/LADSPA/unhiss_ladspa.so"
    $action Unhiss.app "$HOME/Applications/Unhiss.app"
else
    if [ $action = put ]; then
        put_menu_entry "$data/applications/unhiss.desktop"
    else
        take - "$data/applications/unhiss.desktop"
        if [ -x "$programs/unhiss" ]; then
            "$programs/unhiss" microphone --uninstall || true
        fi
    fi
    $action Unhiss.vst3 "$HOME/.vst3/Unhiss.vst3"
    $action Unhiss.clap "$HOME/.clap/Unhiss.clap"
    $action unhiss_ladspa.so "$HOME/.ladspa/unhiss_ladspa.so"
    $action unhiss-standalone "$programs/unhiss-standalone"
fi
$action unhiss "$programs/unhiss"
$action unhiss.1 "$data/man/man1/unhiss.1"
$action completions/unhiss.bash "$data/bash-completion/completions/unhiss"
$action completions/unhiss.fish "$data/fish/vendor_completions.d/unhiss.fish"

if [ $action = take ]; then
    echo "Unhiss is uninstalled. Your presets, profiles and settings are still there."
    exit 0
fi
echo "Rescan the plugins in your host, and look for Unhiss among the effects."
case ":$PATH:" in
*":$programs:"*) ;;
*) echo "To use the command by its name, add $programs to your PATH." ;;
esac
