"""Speed and memory beside peers. Each module has a `main`; `python -m benchmarks [NAME ...]` runs them."""
