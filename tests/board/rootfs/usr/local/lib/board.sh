# SPDX-License-Identifier: MIT
# shellcheck shell=bash disable=SC2034
# For scripts on the board. Starting a program is slow there, so waiting uses only builtins.

model=/sys/kernel/debug/ads129x-model
spi=/sys/bus/spi/devices/spi0.0
# A pattern: the device gets a new number if it is bound while the old one is still open.
iio="$spi/iio:device*"

exec {never}<> <(:)

# pause SECONDS
pause() {
	read -r -t "$1" -u "$never" || :
}

# await SECONDS COMMAND...: until the command succeeds, for at most that much of the board's time
await() {
	local end=$((${EPOCHREALTIME/./} + $1 * 1000000))

	until "${@:2}"; do
		if ((${EPOCHREALTIME/./} > end)); then
			echo "still false after $1 s: ${*:2}"
			return 1
		fi
		pause 0.05
	done
}

# show FILE...: a line for each, with its name and its content
show() {
	local file

	for file; do
		echo "${file##*/} $(<"$file")"
	done
}

# as USER COMMAND...
as() {
	setpriv --reuid "$1" --regid "$1" --init-groups "${@:2}"
}

mount_host() {
	busybox mount -t 9p -o trans=virtio,msize=524288 host /host
}

# For one to two seconds. Linux's 9P transport does not survive that, so it is set up anew.
suspend_board() {
	local driver=/sys/bus/virtio/drivers/9pnet_virtio
	local devices=("$driver"/virtio*)

	busybox umount /host
	echo "${devices[0]##*/}" >$driver/unbind
	echo +2 >/sys/class/rtc/rtc0/wakealarm
	echo freeze >/sys/power/state
	echo "${devices[0]##*/}" >$driver/bind
	mount_host
}
