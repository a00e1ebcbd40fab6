# Copy this folder and put in your own names. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: retinue
resources:
  - namespace.yaml
  - ingress.yaml
  - ../common
  - ../setup
  - ../gateway
  - ../identity
  - ../billing
  - ../secrets
  - ../orchestrator
  # The extensions. Take out one that you do not want.
  - ../content
  - ../channels
images:
  - { name: retinue.invalid/setup, newName: registry.example.com/retinue/setup, newTag: 0.1.0 }
  - { name: retinue.invalid/gateway, newName: registry.example.com/retinue/gateway, newTag: 0.1.0 }
  - { name: retinue.invalid/identity, newName: registry.example.com/retinue/identity, newTag: 0.1.0 }
  - { name: retinue.invalid/billing, newName: registry.example.com/retinue/billing, newTag: 0.1.0 }
  - { name: retinue.invalid/secrets, newName: registry.example.com/retinue/secrets, newTag: 0.1.0 }
  - { name: retinue.invalid/orchestrator, newName: registry.example.com/retinue/orchestrator, newTag: 0.1.0 }
  - { name: retinue.invalid/content, newName: registry.example.com/retinue/content, newTag: 0.1.0 }
  - { name: retinue.invalid/channels, newName: registry.example.com/retinue/channels, newTag: 0.1.0 }
configMapGenerator:
  - name: retinue
    behavior: merge
    literals:
      - RETINUE_PUBLIC_URL=https://retinue.example.com
      # The addresses of your ingress controller's pods.
      - RETINUE_TRUSTED_PROXIES=192.0.2.0/24
