#!/usr/bin/env bash
# Installs the solvers that the benchmark compares with, on Debian.
exec bash "$(dirname "$0")/../scripts/install-debian.sh" \
  libopenblas0-pthread python3-scipy python3-slepc4py python3-slepc4py-real openmpi-bin
