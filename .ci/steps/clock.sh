# Times and delays when the system's clock is set.

STEPS+=(clock)

# Runs the tarball on each runtime under libfaketime, which moves the wall clock of every thread.
step_clock() {
  need_ci_tools
  need_debian faketime faketime
  need_tarball
  new_project clock "$scratch"/*.tgz
  cp "$root/_tools/clock/jumps.mjs" .
  jump_clock "$tools/node20/bin/node"
  jump_clock "$tools/node24/bin/node"
  jump_clock "$tools/.bin/bun"
  jump_clock "$deno_path" run -A
}

# jump_clock COMMAND...
jump_clock() {
  echo "$*"
  echo +0 >offset
  timeout -k 5 120 env LD_PRELOAD="$(echo /usr/lib/*/faketime/libfaketimeMT.so.1)" \
    FAKETIME_TIMESTAMP_FILE="$PWD/offset" FAKETIME_NO_CACHE=1 FAKETIME_DONT_FAKE_MONOTONIC=1 \
    "$@" jumps.mjs
}
