#!/usr/bin/env bash
# Submits to YARN, with the driver on this machine, or with DEPLOY_MODE=cluster in a container; then give files as URIs.
#   HADOOP_CONF_DIR=/etc/hadoop/conf EXECUTORS=20 submit/yarn.sh sweep conf/sweeps/raf-success.conf --out hdfs:///sweeps/raf
set -euo pipefail
# shellcheck source=submit/common.sh
source "$(dirname "$0")/common.sh"

options=(--master yarn --deploy-mode "${DEPLOY_MODE:-client}")
choose spark.yarn.queue "${QUEUE-}"
choose_sizes
choose_executors
submit "$@"
