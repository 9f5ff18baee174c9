# shellcheck shell=bash disable=SC2034
# Sourced by the scripts that build airlife. AIRLIFE_PROFILE=dev builds sooner, and runs slower.
profile=${AIRLIFE_PROFILE:-release}
profile_folder=${profile/#dev/debug}
