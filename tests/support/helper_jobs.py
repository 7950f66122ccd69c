"""Jobs for a helper process, apart from the tests so that it imports little."""

import time


def until_exists(_settings, _database, path, answer):
    while not path.exists():
        time.sleep(0.01)
    return answer
