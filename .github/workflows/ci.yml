name: CI

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: .ci/run

  macos:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --locked --no-fail-fast
      - run: target/debug/luadiff fuzz --count 2000

  # Here the oracles have musl, and reflua still imitates glibc.
  alpine:
    runs-on: ubuntu-latest
    container: rust:alpine
    timeout-minutes: 45
    steps:
      - run: apk add --no-cache bash build-base coreutils git
      - uses: actions/checkout@v7
      - run: cargo test --locked --no-fail-fast
      - run: target/debug/luadiff fuzz --count 2000

  # Each crate is built from its package alone. Then the Action runs as a user's workflow has it.
  package:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: cargo package --locked --workspace
      - run: cargo build --locked -p luadiff && scripts/faulty-lua mylua
      - uses: ./
        with:
          luadiff: target/debug/luadiff
          target: mylua/lua
          baseline: mylua/lua
          count: 500

  workflows:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v7
      - uses: docker://rhysd/actionlint:1.7.12
      - run: shellcheck action/* .ci/try-action .ci/try-musl

  # Its tool takes minutes to build, so this is not part of .ci/run.
  interface:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: scripts/check-interface

  # Its instrumented build takes minutes. In .ci/run, `cargo test` replays the same seeds on the same targets.
  fuzz-targets:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
        with:
          workspaces: fuzz
      - run: FUZZ_SEED=1 scripts/fuzz 5

  # A count gives the same programs every time, so a failure here is the change's own doing.
  campaign:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: cargo build --release --locked -p luadiff
      - run: target/release/luadiff fuzz --count 50000 --out campaign
      - if: ${{ !cancelled() && hashFiles('campaign/summary.md') != '' }}
        run: cat campaign/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: campaign
          path: campaign
