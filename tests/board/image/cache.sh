# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# The cache of slow builds, shared by every checkout of this user.

# settings FILE: the file without comments, so that rewording one rebuilds nothing.
settings() {
	grep -v -e '^#' -e '^$' "$1"
}

# cached NAME KEY BUILD: prints the directory for KEY, first calling BUILD in it if need be.
cached() {
	local dir
	dir=${XDG_CACHE_HOME:-$HOME/.cache}/ecgd/$1-$(sha256sum <<<"$2" | cut -c1-12)

	mkdir -p "$(dirname "$dir")"
	exec 9>"$dir.lock"
	flock 9
	if [ ! -e "$dir/.complete" ]; then
		echo "Building $1 in $dir" >&2
		rm -rf "$dir"
		mkdir "$dir"
		(cd "$dir" && "$3") >&2 9>&-
		touch "$dir/.complete"
	fi
	echo "$dir"
}
