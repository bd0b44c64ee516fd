# From the unpacked archive:  docker build -f submit/kubernetes/Dockerfile -t IMAGE .
# Put the jars of your store's connector in a folder named connectors first.
ARG SPARK_IMAGE=apache/spark:4.1.2
FROM ${SPARK_IMAGE}
COPY lib/phaseflow-job.jar /opt/phaseflow/phaseflow-job.jar
COPY conf /opt/phaseflow/conf
COPY submit /opt/phaseflow/submit
COPY connectors /opt/spark/jars
