# The pool in a server.

STEPS+=(server pool_on_deno)

# Drives the example server on loopback, on each runtime that loads TypeScript.
step_server() {
  need_ci_tools
  need_tarball
  new_project server "$scratch"/*.tgz
  cp -r "$root"/examples/server.ts "$root"/examples/server .
  local check=(timeout -k 5 120 node "$root/_tools/ci/server/check.mjs")
  "${check[@]}" "$deno_path" run -A server.ts
  "${check[@]}" "$tools/node24/bin/node" server.ts
  "${check[@]}" "$tools/.bin/bun" server.ts
}

# The tarball step runs these programs on Node and Bun only.
step_pool_on_deno() {
  need_tarball
  new_project pool_on_deno "$scratch"/*.tgz
  for program in pool_{context,copies,output,task_files}.mjs; do
    echo "deno: $program"
    deno run -A "$program"
  done
}
