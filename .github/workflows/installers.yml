name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: [packaging/**, pyproject.toml, .github/workflows/installers.yml]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build runs on systems as new as its own, so the oldest one builds it.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install Qt's libraries and the tools
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          xargs --arg-file packaging/linux/build-packages.txt sudo apt-get install -y
      - name: Install Inno Setup
        if: runner.os == 'Windows'
        run: choco upgrade innosetup --yes --no-progress
      - name: Build
        run: python packaging/build
      - name: Smoke test
        run: python packaging/smoke portable installer wheel git
      - uses: actions/upload-artifact@v5
        with:
          name: offaxis-${{ runner.os }}
          path: |
            dist/offaxis-*
            dist/*.deb
          if-no-files-found: error
          compression-level: 0
      - uses: actions/upload-artifact@v5
        if: ${{ !cancelled() }}
        with:
          name: screenshots-${{ runner.os }}
          path: build/installers/screenshots
