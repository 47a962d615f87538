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
