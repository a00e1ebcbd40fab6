# New replicas wait for this, while the old ones go on serving.
apiVersion: batch/v1
kind: Job
metadata:
  name: retinue-content-migration
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content-migration }
spec:
  backoffLimit: 6
  ttlSecondsAfterFinished: 3600
  template:
    metadata:
      labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content-migration }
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
        - name: migrate
          image: retinue.invalid/content
          args: [migrate]
          envFrom:
            - configMapRef: { name: retinue }
            - secretRef: { name: retinue-content-settings, optional: true }
          env:
            - { name: DATABASE_URL_FILE, value: /run/credentials/DATABASE_URL }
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
          secret: { secretName: retinue-content, defaultMode: 288 } # 0440
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: retinue-content-migration
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content-migration }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content-migration }
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - port: 5432 # PostgreSQL
