apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: retinue-channels
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: retinue-channels }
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
  name: retinue-channels
  labels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: retinue, app.kubernetes.io/component: channels }
  maxUnavailable: 1
  # Replicas that wait for a database must not hold up a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
