# shellcheck shell=bash
# Completion for mkc. It reads the commands, flags and choices from --help, so it is never out of date.
# CLI11 lays that out in one way before its version 2.5, and in another since.

_mkc() {
  local program=$1 current=$2 previous=$3 command=solve commands help words=''
  commands=$("$program" --help | sed -n '/^S[uU][bB]/,$s/^  \([a-z][a-z]*\) .*/\1/p')
  grep -qxF -- "${COMP_WORDS[1]}" <<<"$commands" && command=${COMP_WORDS[1]}
  help=$("$program" "$command" --help)
  if [[ $current == -* ]]; then
    words=$(grep -oE '^ {2,10}-[-a-zA-Z]+(, *-[-a-z]+)?' <<<"$help" | tr , '\n')
  elif ((COMP_CWORD == 1)); then
    words=$commands
  elif [[ $previous == dump || $previous =~ ^--[a-z]+$ ]]; then
    words=$(sed -n "s/^ *${previous/dump/PASS} \([a-z]*|[a-z|]*\).*/\1/p" <<<"$help" | tr '|' '\n')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  # The first word may be a file too. Elsewhere Bash offers files when nothing else fits.
  ((COMP_CWORD > 1)) || mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
}

complete -o default -o filenames -F _mkc mkc
