apiVersion: apps/v1
kind: Deployment
metadata: {name: formmill-flower}
spec:
  selector:
    matchLabels: {app: formmill-flower}
  template:
    metadata:
      labels: {app: formmill-flower}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      containers:
        - name: flower
          image: formmill
          args: [flower, --host, 0.0.0.0, --port, "5555"]
          envFrom: [{secretRef: {name: formmill}}]
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          ports: [{name: http, containerPort: 5555}]
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          readinessProbe:
            httpGet: {path: /healthcheck, port: http}
---
apiVersion: v1
kind: Service
metadata: {name: formmill-flower}
spec:
  selector: {app: formmill-flower}
  ports: [{name: http, port: 5555}]
