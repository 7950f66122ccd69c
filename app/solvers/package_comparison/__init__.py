"""What each metered customer would pay under each retail package, and what the retailer would keep.

`prepare` checks the spec, `solve` bills all customers a month at a time, and `publish` picks each one's
cheapest package and its offer. `rebuild` checks those choices, and `certify` bills every day again.
"""

from app.schemas.package_comparison import PackageComparisonResult, PackageComparisonSpec
from app.solvers.base import Solver
from app.solvers.package_comparison.certify import certify
from app.solvers.package_comparison.prepare import prepare
from app.solvers.package_comparison.publish import publish
from app.solvers.package_comparison.rebuild import rebuild
from app.solvers.package_comparison.solve import solve
from app.solvers.package_comparison.warn import warn

SOLVER = Solver(
    PackageComparisonSpec, PackageComparisonResult, prepare, solve, certify, warn, publish, rebuild=rebuild
)
