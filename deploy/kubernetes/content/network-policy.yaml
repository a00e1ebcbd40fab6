apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: retinue-content
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content }
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - port: 4222 # NATS
        - port: 5432 # PostgreSQL
