name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  # The tests on the real @std packages from JSR. `npm test` uses stand-ins from npm.
  std:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.9.6
      - run: deno task test

  # Every other check. In Debian, since Ubuntu's Chromium is a snap.
  checks:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - name: Get the binary that `deno compile` builds on, so that its check is not skipped
        run: |
          curl -fsSLo /tmp/denort.zip https://github.com/denoland/deno/releases/download/v2.9.6/denort-x86_64-unknown-linux-gnu.zip
          unzip /tmp/denort.zip -d /tmp
      - run: DENORT_BIN=/tmp/denort .ci/run

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [std, checks]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.9.6
      - name: The tag names the version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      - run: deno install
      - run: deno publish
