# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Completion for ecgctl. The words come from the program's own tables, so they are never out of date.

_ecgctl() {
	local word=${COMP_WORDS[COMP_CWORD]} candidate

	[[ $word == = ]] && word=
	COMPREPLY=()
	while IFS= read -r candidate; do
		[[ $candidate == "$word"* ]] && COMPREPLY+=("$candidate")
	done < <("${COMP_WORDS[0]}" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
	return 0
}

complete -o default -F _ecgctl ecgctl
