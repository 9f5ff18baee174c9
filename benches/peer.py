"""Times one peer in a process of its own. The file that names it is overwritten with its time and answers."""

import pickle
import sys
import time
from pathlib import Path

from jobs import RACES

exchange = Path(sys.argv[1])
name, index, setup = pickle.loads(exchange.read_bytes())
times = []
# One more, since the first imports and compiles.
for _ in range(setup.repeats + 1):
    started = time.perf_counter()
    answers = RACES[name].peers[index].compute(setup)
    times.append(time.perf_counter() - started)
exchange.write_bytes(pickle.dumps((min(times), answers)))
