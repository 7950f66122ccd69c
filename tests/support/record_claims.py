"""Writes the example of each verify route: the first worked example of the model's page, with its result.

python -m tests.support.record_claims
"""

import json
import re

from app.catalog import MODELS
from app.solvers.pipeline import solve_document
from tests.support.service import ROOT

if __name__ == "__main__":
    for name, model in MODELS.items():
        page = (ROOT / f"docs/models/{name}.md").read_text()
        spec = json.loads(re.search(rf"^```json spec={name}\n(.*?)^```", page, re.M | re.S)[1])
        result = solve_document(model.solver, spec)
        path = ROOT / f"app/examples/{name}/claims/manual.json"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f'{{\n  "spec": {json.dumps(spec)},\n  "result": {json.dumps(result)}\n}}\n')
