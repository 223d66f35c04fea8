# shellcheck shell=bash
# Sourced by the rigs. What they download or build is kept outside the checkout, and is shared by
# all checkouts.
tools=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/tactus
# The Deno that runs under Wine and on ARM.
rig_deno=${TACTUS_RIG_DENO:-2.9.6}

# require PROGRAM...: ends the script unless all of them are installed.
require() {
  local program
  for program; do
    command -v "$program" >/dev/null && continue
    echo "Cannot run ${0##*/} as $program is missing: on Debian, tools/setup installs it" >&2
    exit 127
  done
}

# fill FOLDER COMMAND...: runs the command in a new FOLDER, unless it has succeeded there before.
# A second caller waits for the first, and what an interrupted caller left is thrown away.
fill() {
  local folder=$1
  shift
  [[ -e $folder/.filled ]] && return
  mkdir -p "${folder%/*}"
  (
    flock 9
    [[ -e $folder/.filled ]] && exit
    rm -rf "$folder"
    mkdir "$folder"
    cd "$folder"
    # A server that the command starts must not inherit the lock.
    "$@" 9>&- </dev/null >&2
    touch .filled
  ) 9>"$folder.lock"
}

# unpack_deno PLATFORM VERSION: puts one of Deno's own builds from npm in the current folder.
unpack_deno() {
  require npm
  npm pack --loglevel=error "@deno/$1@$2" >/dev/null
  tar xzf ./*.tgz --strip-components=1
  rm ./*.tgz
  chmod +x deno*
}
