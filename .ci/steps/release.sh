# The two promises, checked by running: what was written against the release, or stored by it,
# works with today's tarball.

STEPS+=(release)

# The commit of the last release. Git fetches a commit only by its whole hash.
RELEASED=2622affa0962778f71dec878fdbb4b89609474fa

step_release() {
  need_debian redis-server redis-server
  need_ci_tools
  need_tarball
  need_released_source
  local released=$scratch/released runtime
  (cd "$released" && npm pack --silent)

  new_project release "$scratch"/*.tgz
  rm ./*.mjs
  cp "$released"/_tools/smoke/*.mjs .
  # This one imports every key of the export map as a module, and "./package.json" is none.
  # names.mjs takes its place.
  rm exports.mjs
  for runtime in node20/bin/node node24/bin/node .bin/bun; do
    smoke "$tools/$runtime"
  done

  npm install --no-audit --no-fund --ignore-scripts "released@file:$(echo "$released"/*.tgz)" \
    $(pinned_packages "$released/_tools/redis/package.json")
  cp "$root"/_tools/release/*.mjs "$root/_tools/redis/server.mjs" .
  timeout -k 5 120 node names.mjs
  timeout -k 5 120 node stored_jobs.mjs
  timeout -k 5 120 node mixed_jobs.mjs
}

# Unpacks the released commit in $scratch/released. A shallow clone has to fetch it first.
need_released_source() {
  if ! git -C "$root" cat-file -e "$RELEASED^{commit}" 2>/dev/null &&
    ! git -C "$root" fetch --quiet --no-tags origin "$RELEASED"; then
    echo "Cannot check the release: commit $RELEASED is neither in this clone nor at its origin" >&2
    return 1
  fi
  mkdir -p "$scratch/released"
  git -C "$root" archive "$RELEASED" | tar -x -C "$scratch/released"
}
