"""Lab 4's worked example beside python-control and solve_ivp: python -m tests.benchmarks.simulation.

Every time includes building the model, and is the median of rounds in which the contenders take turns.
"""

import statistics
import time
import tracemalloc

import control
import numpy as np
from scipy.integrate import solve_ivp

from drivelab.simulation import Sine, Step
from tests.simulation.models import J1, J2, B, K, diagram, network

T = np.linspace(0, 1, 10_001)


def python_control():
    A = [[-B / J1, B / J1, -1 / J1], [B / J2, -B / J2, 1 / J2], [K, -K, 0]]
    return control.forced_response(
        control.ss(A, [[1 / J1], [0], [0]], np.eye(3), 0), T, np.full_like(T, 20)
    ).outputs[2]


def ivp(torque, load, friction):
    def rates(t, x):
        shaft = x[2] + B * (x[0] - x[1])
        return (torque(t) - shaft - friction * np.sign(x[0])) / J1, (shaft - load) / J2, K * (x[0] - x[1])

    return solve_ivp(rates, (0, 1), [0, 0, 0], t_eval=T).y[2]


def ours(*arguments):
    return {
        each.__name__: lambda each=each: each(*arguments).simulate(1)["Ms"] for each in (diagram, network)
    }


RACES = {
    "linear step": {
        "python-control": python_control,
        "solve_ivp": lambda: ivp(lambda t: 20, 0, 0),
        **ours(Step(20), 0, 0),
    },
    "step with friction": {"solve_ivp": lambda: ivp(lambda t: 20, 10, 2), **ours(Step(20))},
    "sine with sticking": {
        "solve_ivp": lambda: ivp(lambda t: 20 * np.sin(10 * np.pi * t), 10, 2),
        **ours(Sine(20, 5)),
    },
}


def medians(contenders, rounds=15):
    times = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            run()  # so that each is timed with warm caches, as under a slider
            start = time.perf_counter()
            run()
            times[name].append(1000 * (time.perf_counter() - start))
    return {name: statistics.median(each) for name, each in times.items()}


def main():
    print(
        "| run | solver | ms | times faster than the first | shaft torque, off the network's by |\n"
        + "|---" * 5
        + "|"
    )
    for race, contenders in RACES.items():
        times, exact = medians(contenders), contenders["network"]()
        for name, run in contenders.items():
            off = abs(run() - exact).max() / abs(exact).max()
            print(
                f"| {race} | {name} | {times[name]:.3g} | {next(iter(times.values())) / times[name]:.3g} | {off:.0e} |"
            )
    print("\n| duration with friction, s | ms | peak memory, MB |\n|---|---|---|")
    for seconds in (1, 10, 100):

        def run(seconds=seconds):
            return network(Step(20)).simulate(seconds, 10_000 * seconds + 1)

        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {seconds} | {medians({'': run}, 5)['']:.3g} | {peak:.3g} |")


if __name__ == "__main__":
    main()
