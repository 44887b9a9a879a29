apiVersion: apps/v1
kind: Deployment
metadata: {name: auctioneer}
spec:
  # A store has one auctioneer, so the old pod must go before the new one starts.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: auctioneer}
  template:
    metadata:
      labels: {app.kubernetes.io/name: auctioneer, app.kubernetes.io/component: auctioneer}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: auctioneer
          image: gridgavel-service
          command:
            - gridgavel
            - serve
            - --host=0.0.0.0
            - --port=8000
            - --store=store/auctions.db
            - --log-format=json
          env:
            - {name: GRIDGAVEL_TOKEN, valueFrom: {secretKeyRef: {name: host-token, key: token}}}
            - {name: GRIDGAVEL_PUBLIC_URL, valueFrom: {configMapKeyRef: {name: settings, key: CONSOLE_URL}}}
          ports: [{name: http, containerPort: 8000}]
          startupProbe: {httpGet: {path: /health, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /health, port: http}, timeoutSeconds: 10}
          readinessProbe: {httpGet: {path: /ready, port: http}, periodSeconds: 3}
          resources: {requests: {cpu: 100m, memory: 256Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: store, mountPath: /data/store}, {name: tmp, mountPath: /tmp}]
      volumes: [{name: store, persistentVolumeClaim: {claimName: store}}, {name: tmp, emptyDir: {}}]
---
apiVersion: v1
kind: Service
metadata: {name: auctioneer}
spec:
  selector: {app.kubernetes.io/name: auctioneer}
  ports: [{name: http, port: 8000, targetPort: http}]
---
# SQLite needs a block device or a local disk, and not a network file system.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: store}
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 5Gi}}
