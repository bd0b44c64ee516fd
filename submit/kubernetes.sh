#!/usr/bin/env bash
# Submits to Kubernetes, with the driver in a pod. IMAGE is built from kubernetes/Dockerfile, and
# kubernetes/account.yaml has the service account. Give every file as a URI, or by its path in the image.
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

if [ "${1-}" = sweep ] && [[ "${command[*]} $(settings "$site")" != *spark.kubernetes.driver.volumes.* ]]; then
  for word in "${@:2}"; do
    if [ -f "$word" ] && [[ $word != /opt/phaseflow/* ]]; then
      echo "error: the driver's pod cannot see $word; give it as a URI, or by its path in the image, under /opt/phaseflow" >&2
      exit 2
    fi
  done
fi

server=${MASTER#k8s://}
[[ $server == *://* ]] || server=https://$server
kubectl=(kubectl --server "$server" --namespace "$namespace")
account=${SERVICE_ACCOUNT:-$(of_site spark.kubernetes.authenticate.driver.serviceAccountName)}
account=${account:-spark}
if command -v kubectl >/dev/null && [[ $("${kubectl[@]}" get serviceaccount "$account" 2>&1 || true) == *NotFound* ]]; then
  echo "error: the namespace $namespace has no service account $account; run kubectl --namespace $namespace apply -f $home/submit/kubernetes/account.yaml" >&2
  exit 2
fi
run_remotely 'exit code:'

# spark-submit exits with 0 however the driver ends (SPARK-26365), so the pod is asked, or else what Spark logged of it.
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
