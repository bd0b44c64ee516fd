# Works on a sweep every night, and goes on where the last run ended. Set IMAGE in both places, and the bucket.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: phaseflow-sweep
spec:
  schedule: "0 1 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 1
      template:
        spec:
          serviceAccountName: spark
          restartPolicy: Never
          containers:
            - name: submit
              image: IMAGE
              command: [/opt/phaseflow/submit/kubernetes.sh]
              args:
                - sweep
                - /opt/phaseflow/conf/sweeps/auto-priors.conf
                - --out=s3a://BUCKET/priors
                - --conf=spark.kubernetes.driver.secretKeyRef.AWS_ACCESS_KEY_ID=s3:access-key
                - --conf=spark.kubernetes.driver.secretKeyRef.AWS_SECRET_ACCESS_KEY=s3:secret-key
              env:
                - {name: IMAGE, value: IMAGE}
                - {name: MASTER, value: "k8s://https://kubernetes.default.svc"}
                - {name: SPARK_HOME, value: /opt/spark}
                - name: NAMESPACE
                  valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
