apiVersion: apps/v1
kind: Deployment
metadata: {name: formmill-serve}
spec:
  selector:
    matchLabels: {app: formmill-serve}
  template:
    metadata:
      labels: {app: formmill-serve}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: serve
          image: formmill
          args: [serve, --host, 0.0.0.0, --port, "8000"]
          envFrom: [{secretRef: {name: formmill}}]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          ports: [{name: http, containerPort: 8000}]
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 1Gi}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          livenessProbe:
            tcpSocket: {port: http} # not /healthz: a restart does not mend the database
            initialDelaySeconds: 30
---
apiVersion: v1
kind: Service
metadata: {name: formmill-serve}
spec:
  selector: {app: formmill-serve}
  ports: [{name: http, port: 8000}]
