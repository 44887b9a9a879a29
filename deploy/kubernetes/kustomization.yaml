# Checked against the Kubernetes schemas, and not yet run on a cluster. See docs/guides/deploy.md.
# The Secret `host-token` is yours to make: there is no default.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: gridgavel

resources:
  - auctioneer.yaml
  - wsc.yaml
  - sequential.yaml
  - cost.yaml
  - wizard.yaml
  - page.yaml
  - study.yaml
  - network-policy.yaml

configMapGenerator:
  - name: settings
    literals:
      - STUDY=clock
      # What links begin with. These suit `kubectl port-forward`.
      - CONSOLE_URL=http://127.0.0.1:8000
      - PAGE_URL=http://127.0.0.1:8001

images:
  - {name: gridgavel-service, newName: registry.example.org/gridgavel-service, newTag: 0.1.0}
  - {name: gridgavel-study, newName: registry.example.org/gridgavel-study, newTag: 0.1.0}
  - {name: gridgavel-wsc, newName: registry.example.org/gridgavel-wsc, newTag: 0.1.0}
  - {name: gridgavel-sequential, newName: registry.example.org/gridgavel-sequential, newTag: 0.1.0}
  - {name: gridgavel-cost, newName: registry.example.org/gridgavel-cost, newTag: 0.1.0}
  - {name: gridgavel-wizard, newName: registry.example.org/gridgavel-wizard, newTag: 0.1.0}
