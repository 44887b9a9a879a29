apiVersion: batch/v1
kind: Job
metadata: {name: study}
spec:
  backoffLimit: 0 # a second try would be a second auction
  template:
    metadata:
      labels: {app.kubernetes.io/name: study, app.kubernetes.io/component: study}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: study
          image: gridgavel-study
          # It waits for the auctioneer. A bidder that is not yet up is called again until round 1 closes.
          command:
            - sh
            - -c
            - |
              until python -S /health.py; do sleep 1; done
              exec gridgavel run "studies/$STUDY.yaml" --auctioneer=http://auctioneer:8000
          env:
            - {name: GRIDGAVEL_TOKEN, valueFrom: {secretKeyRef: {name: host-token, key: token}}}
            - {name: GRIDGAVEL_PUBLIC_URL, valueFrom: {configMapKeyRef: {name: settings, key: PAGE_URL}}}
            - {name: STUDY, valueFrom: {configMapKeyRef: {name: settings, key: STUDY}}}
          resources: {requests: {cpu: 100m, memory: 128Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: runs, mountPath: /data/runs}, {name: tmp, mountPath: /tmp}]
      volumes: [{name: runs, emptyDir: {}}, {name: tmp, emptyDir: {}}]
