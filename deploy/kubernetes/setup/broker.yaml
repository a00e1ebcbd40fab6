# Makes the streams. No other pod has the credential of NATS's admin.
apiVersion: batch/v1
kind: Job
metadata:
  name: retinue-setup
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: setup }
spec:
  backoffLimit: 6
  ttlSecondsAfterFinished: 3600
  template:
    metadata:
      labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: setup }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: broker
          image: retinue.invalid/setup
          args: [broker, --settings, /run/credentials] # It names the extensions, if there are any.
          envFrom:
            - configMapRef: { name: retinue }
            - secretRef: { name: retinue-setup-settings, optional: true }
          env:
            - { name: NATS_URL_FILE, value: /run/credentials/NATS_URL }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { cpu: '1', memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: credentials, mountPath: /run/credentials, readOnly: true }
      volumes:
        - name: credentials
          secret: { secretName: retinue-setup, defaultMode: 288 } # 0440
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: retinue-setup
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: setup }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: setup }
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - port: 4222 # NATS
