"""The coming days' load from the meters alone, with a band and an accuracy from the method's past errors.

The forecast itself is `desk/forecasting`, which declarations and backtests share. `trials.py` makes it for
past days too. A forecast cannot be proved, so `certify.py` repeats it, and works out the band and the
accuracy again from those trials, by other code than `solve.py`.
"""

from app.schemas.load_forecast import LoadForecastResult, LoadForecastSpec
from app.solvers.base import Solver
from app.solvers.desk.forecasting.load import warm_up
from app.solvers.load_forecast.certify import certify
from app.solvers.load_forecast.prepare import prepare
from app.solvers.load_forecast.publish import publish
from app.solvers.load_forecast.rebuild import rebuild
from app.solvers.load_forecast.solve import solve
from app.solvers.load_forecast.warn import warn

SOLVER = Solver(
    spec=LoadForecastSpec,
    result=LoadForecastResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=warm_up,
    rebuild=rebuild,
)
