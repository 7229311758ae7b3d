# The tarball in the tools that users have.

STEPS+=(manifest recipes)

toolchains=$root/_tools/toolchains/node_modules

# The manifest is sound, and every export path has types however TypeScript resolves it.
step_manifest() {
  new_toolchain_project manifest
  "$toolchains/.bin/publint" run --strict "$scratch"/*.tgz
  # It takes a second for each path, so it gets one of each kind. We are ES modules only, on purpose.
  "$toolchains/.bin/attw" "$scratch"/*.tgz --format table-flipped --no-definitely-typed \
    --ignore-rules cjs-resolves-to-esm --entrypoints . sync sync/wait-group jobs/bullmq

  import_every_path >types.ts
  local resolution
  for resolution in esnext:node10 nodenext:nodenext esnext:bundler; do
    echo "tsc $("$toolchains/.bin/tsc" --version): ${resolution#*:}"
    "$toolchains/.bin/tsc" --noEmit --strict --target esnext --types node --skipDefaultLibCheck \
      --module "${resolution%:*}" --moduleResolution "${resolution#*:}" types.ts
  done

  # esbuild drops unused code only file by file, so it must get the separate modules.
  local size
  size=$(echo 'export { encodeBase64 } from "@bobbin/kit";' |
    "$toolchains/.bin/esbuild" --bundle --minify --format=esm --platform=node | wc -c)
  echo "esbuild: encodeBase64 is $size bytes"
  ((size < 4000))
}

# The recipes of docs/runtimes.md. Vitest and `require` need a later Node 20 than our oldest.
step_recipes() {
  need_ci_tools
  new_toolchain_project recipes
  node "$root/_tools/toolchains/recipes.mjs"
  "$tools/node24/bin/node" "$root/_tools/toolchains/recipes.mjs"
}

# new_toolchain_project NAME: a new project, which finds the toolchains in the folder above it.
new_toolchain_project() {
  need_packages _tools/toolchains --ignore-scripts
  need_tarball
  mkdir "$scratch/$1"
  ln -s "$toolchains" "$scratch/$1/node_modules"
  new_project "$1/app" "$scratch"/*.tgz
}
