# A tag such as v0.1.0 publishes a release, with an archive and a wheel for each platform. Started by hand, it only builds.
name: release
on:
  push: {tags: ["v[0-9]+.[0-9]+.[0-9]+*"]}
  workflow_dispatch:
permissions: {contents: read}
defaults:
  run: {shell: bash}
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu}
          - {runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu}
          - {runner: macos-15-intel, target: x86_64-apple-darwin}
          - {runner: macos-15, target: aarch64-apple-darwin}
          - {runner: windows-2025, target: x86_64-pc-windows-msvc}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with: {persist-credentials: false}
      - uses: actions/setup-python@v5
        with: {python-version: "3.13"}
      - run: rustup update --no-self-update stable && rustup default stable
      - run: engine/release dist
      - name: Check that the archive has the name that engine/install looks for
        if: github.event_name == 'push'
        run: ls "dist/xeric-${GITHUB_REF_NAME#v}-${{ matrix.target }}.tar.gz"
      - uses: actions/upload-artifact@v4
        with: {name: "${{ matrix.target }}", path: dist, if-no-files-found: error}

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-24.04
    permissions: {contents: write}
    steps:
      - uses: actions/download-artifact@v4
        with: {merge-multiple: true}
      - run: sha256sum xeric-* >SHA256SUMS
      - env: {GH_TOKEN: "${{ github.token }}"}
        run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes xeric-* SHA256SUMS

  install:
    if: github.event.repository.visibility == 'public'
    needs: publish
    strategy:
      fail-fast: false
      matrix: {runner: [ubuntu-24.04, macos-15, windows-2025]}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with: {persist-credentials: false}
      - uses: ./
        with: {release: "${{ github.ref_name }}"}
      - run: xeric mutants --all tests/samples/cart
