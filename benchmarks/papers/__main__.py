"""Reproduce the papers: python -m benchmarks.papers [MODULE ...]"""

import pkgutil
import sys
from importlib import import_module

from benchmarks import papers

found = [module.name for module in pkgutil.iter_modules(papers.__path__) if module.name != "__main__"]
for name in sys.argv[1:] or found:
    module = import_module(f"benchmarks.papers.{name.replace('-', '_')}")
    print(f"\n## {module.__doc__}\n\n| The paper | Computed | Holds |\n|---|---|---|")
    for finding in module.findings():
        print(f"| {finding.claim} | {finding.computed} | {'yes' if finding.holds else 'no'} |")
