name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      # Ubuntu lacks the Debian packages that .ci/run would build these with.
      - run: rustup target add aarch64-unknown-linux-gnu armv7-unknown-linux-gnueabihf
      - uses: mamba-org/setup-micromamba@v2
      - run: echo "$HOME/micromamba-bin" >>"$GITHUB_PATH"
      - run: .ci/run
  macos:
    runs-on: macos-14
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: make example
      - run: make test
