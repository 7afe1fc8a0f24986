"""One job on a study, in a process of its own. It prints one JSON object, and runs on the last release too."""

import json
import resource
import sys
import time

import glidecast
import main


def timed(work):
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    more = work()
    figures = {"cpu_s": time.process_time() - cpu_s, "wall_s": time.perf_counter() - wall_s}
    return figures | (more if isinstance(more, dict) else {})


def command(file):
    main.main(["assess", file, "--json"])
    return {"cpu_s": time.process_time()}


def verdict(file):
    from glidecast.analysis.assessment.airport import assess_in_steps

    return timed(lambda: next(assess_in_steps(glidecast.load_study(file), glidecast.Monitor())))


def search(file):
    found = timed(lambda: {"legal": glidecast.search_sites(glidecast.load_study(file)).legal})
    return found | {"memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6}


def sample_of_search(file):
    """The map of a search with few positions, from its rules on."""
    from glidecast.analysis.siting import search_in_steps

    steps = search_in_steps(
        glidecast.with_settings(glidecast.load_study(file), {"siting.positions": 60}), glidecast.Monitor()
    )
    legal = int((next(steps).broken == 0).sum())
    return timed(lambda: next(site_map for site_map in steps if site_map.complete)) | {"legal": legal}


def remedies(file):
    return timed(lambda: glidecast.assess(glidecast.load_study(file), remedies=True))


def day(file):
    study, monitor = glidecast.load_study(file), glidecast.Monitor(threads=1)
    runs = [timed(lambda: glidecast.predict_point(study, monitor=monitor)) for _ in range(8)]
    return min(runs, key=lambda run: run["cpu_s"])


def warm_up(file):
    """Compile the kernels, if that has not been done."""
    study = glidecast.with_settings(glidecast.load_study(file), {"time.duration_s": 600, "siting.positions": 20})
    glidecast.assess(study)
    glidecast.search_sites(study)
    glidecast.explain_epoch(glidecast.predict_point(study), 0)
    return {}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2])))
