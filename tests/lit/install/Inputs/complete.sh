#!/usr/bin/env bash
# complete.sh SCRIPT: prints what the completion in SCRIPT offers for a few command lines.
# shellcheck source=compiler/package/completion.bash disable=SC1091
source "$1"

offer() {
  COMP_WORDS=(mkc "$@")
  COMP_CWORD=$#
  _mkc mkc "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
  echo "${COMPREPLY[*]}"
}

offer mi
offer dump k
offer dump mc --format t
offer chain.csv --no
