# Until this has run, workers and serve stop with "run formmill db upgrade", and Kubernetes starts them again.
apiVersion: batch/v1
kind: Job
metadata: {name: formmill-migrate}
spec:
  ttlSecondsAfterFinished: 60
  template:
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: migrate
          image: formmill
          args: [db, upgrade]
          envFrom: [{secretRef: {name: formmill}}]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
