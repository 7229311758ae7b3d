# The checksum example.

STEPS+=(example)

# The example lists every regular file, with the hashes that xxhsum finds.
step_example() {
  need_debian xxhsum xxhash
  env -u npm_config_loglevel npm start -- node_modules >"$scratch/sums"
  xxhsum --check --strict --quiet "$scratch/sums"
  diff <(cut -c19- "$scratch/sums" | sort) <(find node_modules -type f | sort)
}
