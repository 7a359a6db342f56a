# Needs KEDA, a PostgreSQL and a Redis of your own, and a Secret named formmill: see docs/cluster.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [migrate.yaml, worker.yaml, serve.yaml, flower.yaml, scaling.yaml]
images:
  - {name: formmill, newName: registry.example.com/formmill, newTag: 0.1.0}
