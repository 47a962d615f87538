name: Release

# A tag publishes the archives. A run by hand only builds and tries them.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-musl, runner: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-musl, runner: ubuntu-24.04-arm }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: aarch64-apple-darwin, runner: macos-15 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    env:
      PLATFORM: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable && rustup target add "$PLATFORM"
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq && sudo apt-get install -qq -y musl-tools
          echo TARGET_CC=musl-gcc >> "$GITHUB_ENV"
          echo C_LIBRARY=/usr/share/doc/musl/copyright >> "$GITHUB_ENV"
      - run: cargo build --release --locked --target "$PLATFORM"
      - run: scripts/archive "$PLATFORM" "target/$PLATFORM/release" archives ${C_LIBRARY:+--c-library "$C_LIBRARY"}
      # Without musl on the machine, only a static command and static oracles can run.
      - if: runner.os == 'Linux'
        run: sudo apt-get remove -qq -y musl
      - name: Try the archives
        run: |
          for archive in archives/*.tar.gz; do tar -xzf "$archive" -C "$RUNNER_TEMP"; done
          cd "$RUNNER_TEMP"
          luadiff=luadiff-$PLATFORM/luadiff
          if [[ $GITHUB_REF_TYPE == tag ]]; then [[ $("$luadiff" --version) == "luadiff ${GITHUB_REF_NAME#v} "* ]]; fi
          "$luadiff" fuzz --target "reflua-$PLATFORM/reflua" --count 5000
          "$luadiff" suite --fail-on message
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: archives

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          path: archives
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          awk -v version="${GITHUB_REF_NAME#v}" '/^## / { is_ours = ($2 == version); next } is_ours' CHANGELOG.md > notes.md
          test -s notes.md
          gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --verify-tag --notes-file notes.md
