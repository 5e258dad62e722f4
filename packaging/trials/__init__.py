"""The steps of `packaging/smoke`. They run in the build environment; what they try does not."""
