# Jobs in Redis.

STEPS+=(redis)

# The BullMQ backend: the whole suite on Deno, and a short pass from the tarball elsewhere.
step_redis() {
  need_debian redis-server redis-server
  need_ci_tools
  npm run test:redis
  need_tarball
  new_project redis "$scratch"/*.tgz
  npm install --no-audit --no-fund --ignore-scripts \
    $(pinned_packages "$root/_tools/redis/package.json")
  cp "$root"/_tools/redis/*.mjs .
  for runtime in node20/bin/node node24/bin/node .bin/bun; do
    echo "${runtime##*/} $("$tools/$runtime" --version): BullMQ"
    timeout -k 5 120 "$tools/$runtime" smoke.mjs
  done
  echo "node 20: the oldest BullMQ and ioredis that the manual names"
  npm install --no-audit --no-fund --ignore-scripts bullmq@6.7.0 ioredis@5.11.1
  timeout -k 5 120 "$tools/node20/bin/node" smoke.mjs
}
