#!/bin/sh
# SPDX-License-Identifier: MIT
# Runs the ring's benchmark with an iox-roudi of its own. That has fixed paths in /tmp and
# /dev/shm, so both are private here.
set -eu

if [ "${1:-}" != --inside ]; then
	exec unshare --map-root-user --mount --ipc "$0" --inside "$@"
fi
exec 3<"$2"
mount -t tmpfs none /tmp
mount -t tmpfs none /dev/shm
iox-roudi --log-level error >/tmp/roudi.log 2>&1 &
roudi=$!
trap 'kill $roudi' EXIT
until [ -S /tmp/roudi ]; do
	kill -0 $roudi || { cat /tmp/roudi.log && exit 1; }
	sleep 0.1
done
/proc/self/fd/3
