"""The two-cell model done plainly, sharing no code with the package."""

import numpy as np


def dense_rates(channels, traffic, flexibility, threshold):
    """Transition rates between all states (i, j): Keffer (1997), 4.6 to 4.10."""
    size = channels + 1
    rates = np.zeros((size, size, size, size))
    for i in range(size):
        for j in range(size):
            towards_first = np.sign(j - i) * flexibility if max(i, j) >= threshold else 0
            if i < channels:
                rates[i, j, i + 1, j] = traffic * (1 + towards_first)
            if j < channels:
                rates[i, j, i, j + 1] = traffic * (1 - towards_first)
            if i:
                rates[i, j, i - 1, j] = i
            if j:
                rates[i, j, i, j - 1] = j
    return rates.reshape(size**2, size**2)


def by_state_reduction(rates):
    """Grassmann, Taksar and Heyman's elimination, which never subtracts."""
    rates, count = rates.copy(), len(rates)
    for last in range(count - 1, 0, -1):
        first = max(last - int(count**0.5) - 1, 0)
        rates[first:last, last] /= rates[last, :last].sum()
        rates[first:last, first:last] += np.outer(rates[first:last, last], rates[last, first:last])
    law = np.ones(count)
    for state in range(1, count):
        law[state] = law[:state] @ rates[:state, state]
    return law / law.sum()


def call_by_call(channels, traffic, flexibility, threshold, variant, events, seed=0):
    """Counts of what happened to simulated calls, by (flexible, outcome)."""
    busy, counts = [0, 0], {}
    draws = np.random.default_rng(seed).random((events, 3)).tolist()
    for event, kind, coin in draws:
        event *= 2 * (traffic + channels)
        cell, event = divmod(event, traffic + channels)
        own, other = int(cell), 1 - int(cell)
        if event >= traffic:
            busy[own] -= event - traffic < busy[own]
            continue
        flexible = kind < flexibility
        tie = variant == 2 and busy[own] == busy[other] and coin < 0.5
        moves = flexible and busy[own] >= threshold and (busy[other] < busy[own] or tie)
        chosen = other if moves else own
        outcome = "blocked" if busy[chosen] == channels else "moved" if moves else "stayed"
        busy[chosen] += outcome != "blocked"
        counts[flexible, outcome] = counts.get((flexible, outcome), 0) + 1
    return counts
