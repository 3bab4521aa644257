"""The output of `terraform show -json`, for a plan or a state.

`resources.yaml` holds all that is known of types.
"""
