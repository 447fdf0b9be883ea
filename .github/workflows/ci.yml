name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      # It installs what the tests need from Debian, such as the Mosquitto broker.
      - run: bash .ci/run
