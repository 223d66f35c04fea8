name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  # Every check and suite: JACK, PipeWire, ALSA in QEMU, Wine and the oldest Deno.
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # tools/setup and the rigs take their packages from Debian.
      image: node:20-bookworm
      # JACK and Chromium need more shared memory than a container gets.
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v4
      # .ci/run takes actionlint from conda-forge.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: bash .ci/run

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.x

      # Before RtMidi is installed, as Windows must do without it. A runner has no looped ports, so
      # the tests that need some are skipped here and run under Wine.
      - name: Run the portable tests, the command's, and those of Windows' own WinMM
        run: deno task test --on desktop

      - name: Install RtMidi from Homebrew
        if: runner.os == 'macOS'
        run: brew install rtmidi
      - name: Install RtMidi from MSYS2
        if: runner.os == 'Windows'
        id: msys2
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          install: mingw-w64-ucrt-x86_64-rtmidi
      - name: Put RtMidi on the PATH
        if: runner.os == 'Windows'
        env:
          MSYS2: ${{ steps.msys2.outputs.msys2-location }}
        run: printf '%s\\ucrt64\\bin\n' "$MSYS2" >> "$GITHUB_PATH"

      - name: Open the real RtMidi
        env:
          # An RtMidi that is not found fails the run instead of skipping the test.
          TACTUS_REQUIRE_NATIVE: "1"
        run: deno task test tests/package/smoke_test.ts
      - name: Run the conformance suite on CoreMIDI's virtual ports
        if: runner.os == 'macOS'
        env:
          TACTUS_REQUIRE_NATIVE: "1"
        run: deno task test tests/conformance/coremidi_test.ts
