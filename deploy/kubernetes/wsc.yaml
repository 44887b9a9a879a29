apiVersion: apps/v1
kind: Deployment
metadata: {name: wsc}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: wsc}
  template:
    metadata:
      labels: {app.kubernetes.io/name: wsc, app.kubernetes.io/component: bidder}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: wsc
          image: gridgavel-wsc
          command:
            - gridgavel
            - station
            - private/clock.yaml
            - --host=0.0.0.0
            - --port=9001
            - --log-format=json
          ports: [{name: http, containerPort: 9001}]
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
metadata: {name: wsc}
spec:
  selector: {app.kubernetes.io/name: wsc}
  ports: [{name: http, port: 9001, targetPort: http}]
