apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: retinue-channels
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
  policyTypes: [Ingress, Egress]
  egress:
    - ports:
        - port: 4222 # NATS
        - port: 5432 # PostgreSQL
    # It calls the API as the people who chat.
    - to:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: gateway }
      ports: [{ port: 7400 }]
    # Public addresses, for chat platforms and webhooks.
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
        - ipBlock: { cidr: '2000::/3' }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: retinue-gateway-from-channels
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: gateway }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
      ports: [{ port: 7400 }]
