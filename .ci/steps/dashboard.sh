# The dashboard.

STEPS+=(dashboard)

# The inlined page is up to date, Chromium drives it on every action, and promtool reads its metrics.
step_dashboard() {
  deno task dashboard --check
  need_ci_tools
  need_debian chromium chromium
  need_debian promtool prometheus
  need_tarball
  new_project dashboard "$scratch"/*.tgz
  timeout -k 5 300 node "$root/_tools/ci/dashboard/check.mjs" "$(command -v chromium)"
}
