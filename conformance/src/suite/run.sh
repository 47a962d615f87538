#!/bin/sh
# Runs the cases beside this file, and prints the name of each that fails.
# Usage: sh run.sh COMMAND [ARG]...
# The command runs in a scratch folder, so give it by its full path or a name in PATH.

if [ $# -eq 0 ] || ! command -v "$1" >/dev/null; then
    echo "usage: sh run.sh COMMAND [ARG]..." >&2
    exit 2
fi
cases=$(cd "$(dirname "$0")" && pwd) && [ -r "$cases/index.tsv" ] && scratch=$(mktemp -d) || exit 2
trap 'rm -rf "$scratch"' EXIT
trap 'exit 2' INT TERM
mkdir "$scratch/work" && cd "$scratch/work" || exit 2

# The shell gives a status above 125 for a signal, and for a command that did not start.
ends_rightly() {
    if [ "$ending" != error ]; then [ "$status" -eq "$ending" ]; return; fi
    [ "$status" -gt 0 ] && [ "$status" -le 125 ] || return
    [ "$basis" = manual ] || LC_ALL=C grep -qF -e "$(head -n 1 "$cases/$name.err")" ../err
}

passed=0 failed=0
while read -r name basis ending _; do
    [ "$name" = "#" ] && continue
    cp "$cases/$name.lua" script.lua || exit 2
    # Ten seconds of processor time end a case that loops.
    (ulimit -t 10; exec "$@" script.lua) >../out 2>../err </dev/null
    status=$?
    if cmp -s ../out "$cases/$name.out" && ends_rightly; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        echo "$name"
    fi
done <"$cases/index.tsv"

echo "$passed passed, $failed failed" >&2
[ "$failed" -eq 0 ] && [ "$passed" -gt 0 ]
