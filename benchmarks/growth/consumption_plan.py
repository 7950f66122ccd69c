"""The sizes along which `consumption-plan` must grow in proportion."""

from benchmarks.plan_specs import customer_base

GROWTH = {
    "customers": (lambda customers: customer_base(customers, 24), 4_000),
    "slots": (lambda slots: customer_base(100, slots), 876),
}
LARGE = {"10,000 customers × 96 slots": lambda: customer_base(10_000, 96)}
