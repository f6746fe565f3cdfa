# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Completion for ecgctl. Commands and options come from its help, so they are never out of date.

_ecgctl() {
	local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
	local program=${COMP_WORDS[0]} command='' bus=system words='' i

	for ((i = 1; i < COMP_CWORD; i++)); do
		case ${COMP_WORDS[i]} in
		--bus) bus=${COMP_WORDS[++i]} ;;
		-*) ;;
		*) command=${command:-${COMP_WORDS[i]}} ;;
		esac
	done

	if [[ $before == --bus ]]; then
		words='system user'
	elif [[ $word == -* ]]; then
		words="--bus --help --version $("$program" ${command:+"$command"} --help 2>/dev/null |
			grep -oE -- '--[a-z][a-z0-9-]+')"
	elif [[ -z $command ]]; then
		words=$("$program" --help | awk '/^  [a-z]/ { print $1 }')
	elif [[ $before == "$command" ]]; then
		case $command in
		get | set) words=$("$program" --bus "$bus" get 2>/dev/null | awk '{ print $1 }') ;;
		scenario) words=$("$program" --bus "$bus" scenario 2>/dev/null | cut -c3-) ;;
		record) words='last next rhythm finish' ;;
		study) words='hrv qt late-potentials respiration exercise' ;;
		esac
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word" | sort -u)
}

complete -o default -F _ecgctl ecgctl
