# Jobs in a SQLite file.

STEPS+=(sqlite)

# The SQLite backend: faults with real processes on Deno, and a shorter pass from the tarball on each
# other runtime and on all of them at once.
step_sqlite() {
  need_ci_tools
  need_debian prlimit util-linux
  # The tests mostly wait, so they run side by side while the driver for Node 20 compiles.
  local started=() status=0
  need_better_sqlite3 &
  started+=($!)
  deno run -A _tools/sqlite/chaos.mjs 10000 1 &
  started+=($!)
  DENO_JOBS=3 deno test -A --no-check --parallel --import-map _tools/import_map.json \
    _tools/sqlite/*_suite.ts || status=1
  for pid in "${started[@]}"; do wait "$pid" || status=1; done
  ((status == 0))

  need_tarball
  new_project sqlite "$scratch"/*.tgz
  ln -s "$root/_tools/sqlite/node_modules/better-sqlite3" node_modules/
  cp "$root"/_tools/sqlite/*.mjs .
  local commands=("[\"$deno_path\", \"run\", \"-A\"]") seed=1
  for runtime in node20/bin/node node24/bin/node .bin/bun; do
    echo "${runtime##*/} $("$tools/$runtime" --version): SQLite"
    timeout -k 5 120 "$tools/$runtime" smoke.mjs
    commands+=("[\"$tools/$runtime\"]")
    timeout -k 5 300 "$tools/node24/bin/node" chaos.mjs 1250 $((++seed)) "${commands[-1]}"
  done
  echo "All runtimes on one file"
  timeout -k 5 300 "$tools/node24/bin/node" chaos.mjs 1250 $((++seed)) "${commands[@]}"
}

# Where no binary can be downloaded it is compiled, and optimizing would take minutes.
need_better_sqlite3() {
  local PATH=$tools/node20/bin:$PATH
  node -e 'new (require("./_tools/sqlite/node_modules/better-sqlite3"))(":memory:")' 2>/dev/null ||
    CFLAGS=-O0 CXXFLAGS=-O0 nice npm ci --prefix _tools/sqlite --include=dev --no-audit --no-fund
}
