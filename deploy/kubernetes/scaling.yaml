# The backlog is counted in PostgreSQL. Redis holds only a window of it, and none of the work that is running.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: formmill-worker}
spec:
  scaleTargetRef: {name: formmill-worker}
  minReplicaCount: 1
  maxReplicaCount: 32
  pollingInterval: 15
  triggers:
    - type: postgresql
      authenticationRef: {name: formmill-database}
      metadata:
        query: SELECT count(*) FROM stages WHERE state IN ('waiting', 'ready', 'running')
        targetQueryValue: "30" # unfinished pages for each worker
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata: {name: formmill-database}
spec:
  secretTargetRef:
    - {parameter: connection, name: formmill, key: FORMMILL_DATABASE_URL}
