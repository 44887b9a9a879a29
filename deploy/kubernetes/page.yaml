apiVersion: apps/v1
kind: Deployment
metadata: {name: page}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: page}
  template:
    metadata:
      labels: {app.kubernetes.io/name: page, app.kubernetes.io/component: page}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: page
          image: gridgavel-service
          command:
            - gridgavel
            - page
            - --auctioneer=http://auctioneer:8000
            - --host=0.0.0.0
            - --port=8001
            - --log-format=json
          ports: [{name: http, containerPort: 8001}]
          startupProbe: {httpGet: {path: /health, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /health, port: http}, timeoutSeconds: 10}
          readinessProbe: {httpGet: {path: /health, port: http}, periodSeconds: 3}
          resources: {requests: {cpu: 100m, memory: 128Mi}}
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          volumeMounts: [{name: tmp, mountPath: /tmp}]
      volumes: [{name: tmp, emptyDir: {}}]
---
apiVersion: v1
kind: Service
metadata: {name: page}
spec:
  selector: {app.kubernetes.io/name: page}
  ports: [{name: http, port: 8001, targetPort: http}]
