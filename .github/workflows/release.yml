# Tests every push on the three systems, and builds an archive for each. A tag such as v1.2.0 drafts a release from them.
name: Test and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: apt-get update -qq && apt-get install -y -qq python3-venv && rustup component add clippy rustfmt
      - run: .ci/run

  archive:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, name: linux-x86_64 }
          - { runner: ubuntu-22.04-arm, name: linux-aarch64 }
          - { runner: macos-latest, name: macos-aarch64 }
          - { runner: windows-latest, name: windows-x86_64, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      ARCHIVE: deltaview-${{ matrix.name }}
      SUFFIX: ${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable && rustup default stable
      - run: cargo test --locked --no-fail-fast
      - run: cargo build --locked --release --bin deltaview
      - run: cargo build --locked --profile small --no-default-features --bin deltaview-apply
      - name: Pack
        run: |
          mkdir "$ARCHIVE"
          cp "target/release/deltaview$SUFFIX" "target/small/deltaview-apply$SUFFIX" README.md LICENSE "$ARCHIVE"
          cp -R docs assets themes "$ARCHIVE"
          if [ "$RUNNER_OS" = Windows ]; then 7z a "$ARCHIVE.zip" "$ARCHIVE"; else tar -czf "$ARCHIVE.tar.gz" "$ARCHIVE"; fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.ARCHIVE }}
          path: ${{ env.ARCHIVE }}.*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [checks, archive]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: sha256sum deltaview-* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes deltaview-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
