# shellcheck shell=bash
# Shared by the scripts. Each `need_` function installs what is missing, and says so.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

say() { echo "$*" >&2; }

die() {
    say "error: $*"
    exit 2
}

need_rust() {
    command -v cargo >/dev/null || die "Rust is missing: install it with rustup, then try again"
}

# Each argument is both a command and its Debian package.
need_commands() {
    local name missing=() as_root=()
    for name in "$@"; do
        command -v "$name" >/dev/null || missing+=("$name")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null || die "please install ${missing[*]}, then try again"
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    say "Installing ${missing[*]} with apt-get"
    ${as_root[@]+"${as_root[@]}"} sh -c \
        'apt-get update -qq; DEBIAN_FRONTEND=noninteractive apt-get install -qqy "$@"' \
        sh "${missing[@]}" >&2
}

# Puts the versions that scripts/requirements.txt pins first on PATH.
need_python_tools() {
    local tools=$target/tools pins=$root/scripts/requirements.txt
    if ! cmp -s "$pins" "$tools/requirements.txt" || [ ! -x "$tools/bin/python3" ]; then
        say "Installing $(xargs <"$pins") in $tools"
        python3 -m venv "$tools"
        "$tools/bin/python3" -m pip install --quiet --disable-pip-version-check -r "$pins" >&2
        cp "$pins" "$tools/requirements.txt"
    fi
    PATH=$(cd "$tools/bin" && pwd):$PATH
}

# The argument is an obspure binary.
need_z3() {
    "$1" setup >/dev/null || say "Going on with any other Z3 that obspure can find"
}
