"""Kubernetes manifests, Compose files and Terraform plans to a graph of workloads."""
