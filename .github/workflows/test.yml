name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  # Every check and suite: JACK, ALSA in QEMU, the package and the command.
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # tools/setup and tools/alsa-vm take their packages from Debian.
      image: node:20-bookworm
      # JACK and Chromium need more shared memory than a container gets.
      options: --init --shm-size=2g
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.x

      - name: Run the portable tests
        run: >-
          deno task test
          tests/clock tests/message tests/codec tests/scan tests/state tests/schedule
          tests/port tests/file tests/transport tests/conformance/loopback_test.ts
          tests/examples/loopback_test.ts tests/examples/stream_driver_test.ts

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
