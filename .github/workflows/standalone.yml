name: Standalone programs

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux on offer, since the program needs a C library at least as new as its builder's.
          - { os: ubuntu-22.04, program: dist/pcgviewer/pcgviewer }
          - { os: windows-latest, program: dist/pcgviewer/pcgviewer.exe }
          - { os: macos-latest, program: dist/pcgviewer.app/Contents/MacOS/pcgviewer }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - if: runner.os == 'Linux'
        run: >-
          sudo apt-get update && sudo apt-get install -y xvfb xauth ffmpeg libportaudio2 libegl1 libgl1 libdbus-1-3
          libxcb-cursor0 libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0
          libxcb-xfixes0 libxcb-xkb1 libxkbcommon-x11-0
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress -y
      - run: python -m pip install ".[standalone]"
      - run: python packaging/standalone/build.py
      - run: python packaging/smoke.py ${{ matrix.program }} --all-methods
      - uses: actions/upload-artifact@v4
        with:
          name: pcgviewer-${{ runner.os }}
          if-no-files-found: error
          path: |
            dist/*.deb
            dist/*-setup.exe
            dist/*.dmg
