apiVersion: apps/v1
kind: Deployment
metadata:
  name: retinue-channels
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
      annotations: { prometheus.io/scrape: 'true', prometheus.io/port: '7401' }
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
      containers:
        - name: channels
          image: retinue.invalid/channels
          ports:
            - { name: health, containerPort: 7401 }
          envFrom:
            - configMapRef: { name: retinue }
            - secretRef: { name: retinue-channels-settings, optional: true }
          env:
            - { name: NATS_URL_FILE, value: /run/credentials/NATS_URL }
            - { name: DATABASE_URL_FILE, value: /run/credentials/DATABASE_URL }
            - { name: RETINUE_GATEWAY_URL, value: 'http://retinue-gateway' }
            - { name: RETINUE_MIGRATE, value: 'off' }
          startupProbe:
            httpGet: { path: /health/live, port: health }
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health/live, port: health }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /health/ready, port: health }
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: { cpu: 250m, memory: 192Mi }
            limits: { cpu: '2', memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: credentials, mountPath: /run/credentials, readOnly: true }
      volumes:
        - name: credentials
          secret: { secretName: retinue-channels, defaultMode: 288 } # 0440
