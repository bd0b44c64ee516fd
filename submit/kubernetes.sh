#!/usr/bin/env bash
# Submits to Kubernetes, with the driver in a pod. IMAGE is a Spark image on Java 17 or later that has the job jar at
# /opt/phaseflow/phaseflow-job.jar, and the connector of your store. Give every file as a URI.
#   MASTER=k8s://https://HOST:6443 IMAGE=... submit/kubernetes.sh solve --matrix s3a://BUCKET/A --amplitudes s3a://BUCKET/b --out s3a://BUCKET/out
set -euo pipefail
# shellcheck source=submit/common.sh
source "$(dirname "$0")/common.sh"

jar=local:///opt/phaseflow/phaseflow-job.jar
pod=phaseflow-$(date +%s)-$$-driver
namespace=${NAMESPACE:-$(of_site spark.kubernetes.namespace)}
image=${IMAGE:-$(of_site spark.kubernetes.container.image)}
options=(--master "${MASTER:?set MASTER to k8s://URL}" --deploy-mode cluster --name phaseflow)
choose spark.kubernetes.container.image "${image:?set IMAGE to your Spark image}"
choose spark.kubernetes.namespace "${namespace:=default}"
choose spark.kubernetes.authenticate.driver.serviceAccountName "${SERVICE_ACCOUNT-}" spark
choose spark.kubernetes.driver.pod.name "$pod"
choose spark.kubernetes.submission.waitAppCompletion true
choose_sizes
choose_executors
prepare "$@"
run_remotely 'exit code:'

# spark-submit exits with 0 however the driver ends (SPARK-26365), so the pod is asked, or else what Spark logged of it.
server=${MASTER#k8s://}
[[ $server == *://* ]] || server=https://$server
kubectl=(kubectl --server "$server" --namespace "$namespace")
if [ "$submitted" -eq 0 ] && command -v kubectl >/dev/null; then
  "${kubectl[@]}" logs "$pod" --container spark-kubernetes-driver --tail 20 || true
  code=$("${kubectl[@]}" get pod "$pod" --output \
    'jsonpath={.status.containerStatuses[?(@.name=="spark-kubernetes-driver")].state.terminated.exitCode}') || true
  [[ ! $code =~ ^[0-9]+$ ]] || reported=$code
fi
[ -z "$reported" ] || exit "$reported"
[ "$submitted" -eq 0 ] || exit "$submitted"
echo "failed: how the pod $pod ended is not known; install kubectl, or see whether --out has a result.json" >&2
exit 1
