# shellcheck shell=bash
# What the launcher and the templates share. For spark-submit, SPARK_HOME must name a Spark 3.5 or 4 on Java 17 or later.

home=${home:-$(CDPATH='' cd -- "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)}
site=${SPARK_PROPERTIES:-${SPARK_CONF_DIR:-${SPARK_HOME-}/conf}/spark-defaults.conf}
options=()

# settings FILE prints each key and value of a properties file, with a space between them.
settings() {
  [ ! -r "$1" ] || sed -nE 's/[[:space:]]+$//; s/^[[:space:]]*([^#![:space:]=:][^[:space:]=:]*)[[:space:]]*[=:]?[[:space:]]*/\1 /p' "$1"
}

# of_site KEY prints the site's value.
of_site() {
  settings "$site" | awk -v key="$1" '$1 == key { value = substr($0, length(key) + 2) } END { print value }'
}

# choose KEY WANTED FALLBACK sets what the user wants, or else the fallback unless the site has a value.
choose() {
  if [ -n "$2" ]; then
    options+=(--conf "$1=$2")
  elif [ -n "${3-}" ] && [ -z "$(of_site "$1")" ]; then
    options+=(--conf "$1=$3")
  fi
}

# extra_jars prints the jars of PHASEFLOW_JARS, a list of files and folders with colons, with commas between them.
extra_jars() {
  local entries entry file list=''
  IFS=: read -r -a entries <<<"${PHASEFLOW_JARS-}"
  for entry in ${entries[@]+"${entries[@]}"}; do
    [ -e "$entry" ] || { echo "error: PHASEFLOW_JARS names $entry, which does not exist" >&2; return 2; }
    for file in "$entry" "$entry"/*.jar; do
      [ ! -f "$file" ] || list+=${list:+,}$file
    done
  done
  echo "$list"
}

# prepare PHASEFLOW-ARGUMENTS... makes the array "command" of the options so far. Ours go underneath the site's.
prepare() {
  local key value word previous='' jars java_options arguments=()
  [ -x "${SPARK_HOME-}/bin/spark-submit" ] ||
    { echo "failed: ${SPARK_HOME-}/bin/spark-submit is missing; set SPARK_HOME to your Spark installation" >&2; exit 1; }
  if [ -z "${jar-}" ]; then
    jar=$home/lib/phaseflow-job.jar
    [ -f "$jar" ] || jar=$home/spark-jobs/target/phaseflow-job.jar
    [ -f "$jar" ] || "$home/submit/phaseflow" --version >&2
  fi
  while read -r key value; do choose "$key" '' "$value"; done < <(settings "$home/conf/spark-defaults.conf")
  jars=$(extra_jars) || exit
  value=$(of_site spark.jars)
  choose spark.jars "${jars:+$jars${value:+,$value}}"
  java_options=$(of_site spark.driver.extraJavaOptions)
  for word in "$@"; do
    [ "$previous" != --conf ] || word=--conf=$word
    # Spark hands its settings to the job. Among the arguments, a secret would show in the driver's pod.
    case $word in
      --conf) ;;
      --conf=spark.driver.extraJavaOptions=*) java_options=${word#*=*=} ;;
      --conf=*) options+=(--conf "${word#*=}") ;;
      *) arguments+=("$word") ;;
    esac
    previous=$word
  done
  # The job itself passes the vector flags on to its executors.
  command=("$SPARK_HOME/bin/spark-submit" ${SPARK_PROPERTIES:+--properties-file "$SPARK_PROPERTIES"} ${options[@]+"${options[@]}"}
    --driver-java-options "--add-modules=jdk.incubator.vector -Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0 $java_options ${PHASEFLOW_JAVA_OPTS-}"
    --class io.phaseflow.spark.Main "$jar" ${arguments[@]+"${arguments[@]}"})
}

# The sizes of a template's driver and executors.
choose_sizes() {
  choose spark.driver.memory "${DRIVER_MEMORY-}" 2g
  choose spark.executor.memory "${EXECUTOR_MEMORY-}" 8g
  choose spark.executor.cores "${EXECUTOR_CORES-}" 4
}

# A fixed number of executors, all of which the job waits for, unless the site allocates them dynamically.
choose_executors() {
  [ -n "${EXECUTORS-}" ] || [ "$(of_site spark.dynamicAllocation.enabled)" != true ] || return 0
  choose spark.executor.instances "${EXECUTORS-}" 4
  choose spark.scheduler.minRegisteredResourcesRatio '' 1
}

# quietly COMMAND... becomes that JVM, without its warnings about the Vector API and Unsafe. Main writes past the filter.
quietly() {
  export PHASEFLOW_STDERR=8 PHASEFLOW_TERMINAL=no
  if [ -t 2 ] && [ "${TERM:-dumb}" != dumb ]; then PHASEFLOW_TERMINAL=yes; fi
  exec "$@" 8>&2 2> >(exec grep --line-buffered -a -v -E \
    '^WARNING: (Using incubator modules|.*sun\.misc\.Unsafe|Please consider reporting this to the maintainers|package sun\.)' >&2)
}

# run_remotely PATTERN runs the command, whose driver is in the cluster. It sets "submitted" to its exit code,
# and "reported" to the last word that followed the pattern in what it printed. Stack traces are left out.
run_remotely() {
  local log
  log=$(mktemp)
  submitted=0
  "${command[@]}" 2>&1 | tee "$log" | { grep --line-buffered -a -v -E '^[[:space:]]+(at |\.\.\. [0-9]+ more)' || true; } || submitted=$?
  reported=$(sed -nE "s/.*$1 ([0-9A-Z]+).*/\1/p" "$log" | tail -n 1)
  rm -f "$log"
}

# A standalone master tells only whether the driver succeeded, and only to a client that waits and does not use REST.
on_standalone() {
  command=("${command[0]}" --conf spark.standalone.submit.waitAppCompletion=true --conf spark.master.rest.enabled=false "${command[@]:1}")
  run_remotely 'State of driver [^ ]+ is'
  [ "$reported" != FINISHED ] || exit 0
  echo "failed: the driver ended as ${reported:-unknown}; see result.json in --out if there is one, or else the driver's stderr on its worker" >&2
  exit 1
}

# submit PHASEFLOW-ARGUMENTS... ends with the job's own exit code, also from a driver in the cluster.
submit() {
  prepare "$@"
  case " ${command[*]} =$(of_site spark.submit.deployMode)-site " in
    *" --deploy-mode client "*) ;;
    *" --deploy-mode cluster "* | *"deployMode=cluster "* | *" =cluster-site "*)
      case " ${command[*]} " in *" --master spark://"*) on_standalone ;; esac
      run_remotely 'phaseflow exit code'
      exit "${reported:-$submitted}"
      ;;
  esac
  quietly "${command[@]}"
}
