# One process to a pod. KEDA sets the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata: {name: formmill-worker}
spec:
  selector:
    matchLabels: {app: formmill-worker}
  template:
    metadata:
      labels: {app: formmill-worker}
    spec:
      terminationGracePeriodSeconds: 330 # longer than a stage may take
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: worker
          image: formmill
          args: [worker, --concurrency, "1", --alive-file, /tmp/alive]
          envFrom: [{secretRef: {name: formmill}}]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 3Gi} # for the odd outsize page
          livenessProbe:
            exec: {command: [sh, -c, "find /tmp/alive -mmin -2 | grep -q alive"]}
            initialDelaySeconds: 60
            periodSeconds: 30
