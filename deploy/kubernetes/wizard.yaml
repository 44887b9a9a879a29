apiVersion: apps/v1
kind: Deployment
metadata: {name: wizard}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: wizard}
  template:
    metadata:
      labels: {app.kubernetes.io/name: wizard, app.kubernetes.io/component: bidder}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: wizard
          image: gridgavel-wizard
          command:
            - gridgavel
            - station
            - private/clock.yaml
            - private/pool.yaml
            - private/sealed.yaml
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
metadata: {name: wizard}
spec:
  selector: {app.kubernetes.io/name: wizard}
  ports: [{name: http, port: 9001, targetPort: http}]
