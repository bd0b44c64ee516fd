#!/usr/bin/env bash
# Submits to a standalone cluster, with the driver on this machine unless DEPLOY_MODE is cluster.
#   MASTER=spark://HOST:7077 submit/standalone.sh solve --matrix hdfs:///A.npy --amplitudes hdfs:///b.npy --out hdfs:///out
set -euo pipefail
# shellcheck source=submit/common.sh
source "$(dirname "$0")/common.sh"

options=(--master "${MASTER:?set MASTER to spark://HOST:PORT}" ${TOTAL_CORES:+--total-executor-cores "$TOTAL_CORES"}
  ${DEPLOY_MODE:+--deploy-mode "$DEPLOY_MODE"})
choose_sizes
submit "$@"
