# The package as users install it.

STEPS+=(tarball git_install jsr bundle browser)

# Runs each program in _tools/smoke on each runtime, against the packed tarball.
step_tarball() {
  need_ci_tools
  need_tarball
  new_project tarball "$scratch"/*.tgz
  import_every_path >types.ts
  "$tools/.bin/tsc" --noEmit --strict --module nodenext --target esnext types.ts
  for runtime in node20/bin/node node24/bin/node .bin/bun; do
    smoke "$tools/$runtime"
  done
  # With this flag, as on Node 22, a resource has a context frame but the stores are elsewhere.
  for program in *_context.mjs; do
    timeout -k 5 120 "$tools/node24/bin/node" --no-async-context-frame "$program"
  done
  for program in exports.mjs threads.mjs; do deno run -A "$program"; done
  # The separate modules, which bundlers get in place of the joined files.
  node --conditions=module exports.mjs
}

# Installs the last commit, as a user does from a git URL.
step_git_install() {
  new_project git "git+file://$root#$(git rev-parse HEAD)"
  smoke node
}

# Uses `jsr:` imports, from a loopback registry that `deno publish` uploads to.
step_jsr() { node _tools/ci/jsr/check.mjs "$deno_path" "$scratch/jsr"; }

# A bundle holds only what it uses, and a bundled pool works.
step_bundle() {
  need_ci_tools
  need_tarball
  new_project bundle "$scratch"/*.tgz
  node "$root/_tools/ci/bundle/check.mjs" "$scratch/bundled"
  node "$root/_tools/ci/bundle/purity.mjs"
}

# Drives Chromium through pages that Vite builds from the packed tarball.
step_browser() {
  need_ci_tools
  need_debian chromium chromium
  need_tarball
  new_project browser "$scratch"/*.tgz
  node "$root/_tools/ci/browser/check.mjs" "$(command -v chromium)"
}

need_tarball() {
  compgen -G "$scratch/*.tgz" >/dev/null || npm pack --pack-destination "$scratch"
}

# pinned_packages MANIFEST: its development dependencies, as arguments for `npm install`.
pinned_packages() {
  node -p 'Object.entries(require(process.argv[1]).devDependencies)
    .map((each) => each.join("@")).join(" ")' "$1"
}

# new_project NAME SOURCE: installs Bobbin in an empty folder, and moves there.
new_project() {
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --no-audit --no-fund "$2"
  cp "$root"/_tools/smoke/*.mjs .

  local files
  files=$(cd node_modules/@bobbin/kit && find . -type f)
  if grep -Ev '^\./(dist/.*\.(js|d\.ts)|(dist/node/)?package\.json|README\.md|LICENSE)$' <<<"$files" ||
    grep -E '_test\.|/(testdata|_tools|bench|examples)/' <<<"$files"; then
    echo "Cannot accept the package: the files above are tests, tools, or" \
      "source that no export imports" >&2
    return 1
  fi
}

# Prints a TypeScript module that uses the declarations of every export path.
import_every_path() {
  node -p 'Object.keys(require("./node_modules/@bobbin/kit/package.json").exports)
    .filter((path) => path !== "./package.json")
    .map((path, i) => `export * as m${i} from "@bobbin/kit${path.slice(1)}";`)
    .join("\n")'
}

# smoke RUNTIME
smoke() {
  for program in [!_]*.mjs; do
    echo "${1##*/} $("$1" --version): $program"
    timeout -k 5 120 "$1" "$program"
  done
}
