name: Nightly campaign

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:
    inputs:
      time:
        description: How long each shard runs, at most 5h
        default: 1h

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: |
          cargo build --release --locked
          mkdir built
          cp target/release/luadiff target/release/reflua built/
      # The baseline is the reflua of the last release.
      - run: |
          git worktree add "$RUNNER_TEMP/release" "$(tail -n 1 scripts/releases)"
          cargo build --release --locked -p reflua --manifest-path "$RUNNER_TEMP/release/Cargo.toml"
          cp "$RUNNER_TEMP/release/target/release/reflua" built/reflua-released
      - uses: actions/upload-artifact@v7
        with:
          name: luadiff
          path: built

  shard:
    needs: build
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: luadiff
      # The shards share the run's id as their seed, so each night has new programs.
      # Regressions (exit code 1) are for the merge job to report.
      - env:
          TIME: ${{ inputs.time || '1h' }}
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
        run: |
          chmod +x luadiff reflua reflua-released
          ./luadiff fuzz --target ./reflua --baseline ./reflua-released \
            --time "$TIME" --seed "$GITHUB_RUN_ID" --shard "$SHARD" --out shard || [ $? -eq 1 ]
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: shard
          overwrite: true

  merge:
    needs: [build, shard]
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: artifacts
      - run: |
          chmod +x artifacts/luadiff/luadiff
          artifacts/luadiff/luadiff merge artifacts/shard-* --out campaign
      - if: ${{ !cancelled() && hashFiles('campaign/summary.md') != '' }}
        run: cat campaign/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: campaign
          path: campaign
          overwrite: true

  # `cargo test` proves only a sample of the suite's cases.
  suite:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: Swatinem/rust-cache@v2
      - run: SUITE_PROOF=/ cargo test --release --locked -p luadiff --lib suite::tests::cases
      - run: |
          cargo build --release --locked -p luadiff
          for dialect in 5.1 5.2 5.3 5.4 5.5; do
            target/release/luadiff suite --target "target/release/luadiff lua --dialect $dialect"
          done

  fuzz-targets:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        target: [lexer, parser, vm_stack, differential, strings, chunk, syntax]
    env:
      RUSTUP_TOOLCHAIN: nightly
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install nightly --profile minimal
      # A cache cannot be replaced, so each night saves a new one and restores the latest.
      - uses: actions/cache@v5
        with:
          path: fuzz/corpus
          key: fuzz-corpus-${{ matrix.target }}-${{ github.run_id }}
          restore-keys: fuzz-corpus-${{ matrix.target }}-
      - run: scripts/fuzz 1800 ${{ matrix.target }}
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: fuzz-${{ matrix.target }}
          path: fuzz/artifacts
          overwrite: true
