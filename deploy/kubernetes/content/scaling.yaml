apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: retinue-content
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: retinue-content }
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        # A replica does its work on one thread, so the target is a share of one core, not of the request.
        target: { type: AverageValue, averageValue: 600m }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: retinue-content
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: content }
  maxUnavailable: 1
  # Replicas that wait for a database must not hold up a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
