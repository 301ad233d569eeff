"""Quintet's scheduler as a reinforcement-learning environment, with Gymnasium's reset and step.

    env = quintet.Env(["a.csv", "b.csv"], slaves=4, frames=60)  # episodes of replay
    env = quintet.Env("clip.264", chip=True, slaves=4)          # each episode is a run on the chip
    env = quintet.Env()                                         # in --policy "exec:python3 agent.py"

It needs only numpy. Where Gymnasium is installed, Env is a gymnasium.Env.
"""
import contextlib
import functools
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np

try:
    from gymnasium import Env as _Base
    from gymnasium.spaces import Box, MultiDiscrete
except ImportError:
    class _Base:
        def reset(self, *, seed=None, options=None):
            pass

        def __enter__(self):
            return self

        def __exit__(self, *exception):
            self.close()

    class _Space:
        def seed(self, seed=None):
            self.np_random = np.random.default_rng(seed)

        def __contains__(self, x):
            return self.contains(x)

    class Box(_Space):
        def __init__(self, low, high, shape, dtype):
            self.low, self.high, self.shape, self.dtype = np.full(shape, low, dtype), np.full(shape, high, dtype), shape, dtype
            self.seed()

        def sample(self):
            return self.np_random.uniform(self.low, self.high).astype(self.dtype)

        def contains(self, x):
            return np.shape(x) == self.shape and bool(np.all((self.low <= x) & (x <= self.high)))

    class MultiDiscrete(_Space):
        def __init__(self, nvec):
            self.nvec, self.shape, self.dtype = np.array(nvec, np.int64), (len(nvec),), np.int64
            self.seed()

        def sample(self):
            return self.np_random.integers(self.nvec)

        def contains(self, x):
            return np.shape(x) == self.shape and all(v in range(n) for v, n in zip(x, self.nvec))

# An observation has these figures for each frame, and then these for each slave.
FRAME = ("slots_left", "ready", "undecoded", "waiting", "kilobytes", "is_i", "is_p", "is_b")
SLAVE = ("busy", "megacycles")
_LARGEST = 1e6


@functools.lru_cache(maxsize=4096)
def _answer(action, slaves, points):
    if len(action) != slaves or not all(a in range(1 + points) for a in action):
        raise ValueError(f"an action is {slaves} whole numbers from 0 to {points}, not {action}")
    return json.dumps({"fill": [int(a) - 1 for a in action]}).encode() + b"\n"


def _info(question):
    return {key: question[key] for key in ("energy_mj", "slaves_energy_mj", "displayed", "missed", "totals") if key in question}


def _drain(process):
    """Ends a process's input, and returns the rest of its output once it has ended."""
    with contextlib.suppress(BrokenPipeError):
        process.stdin.close()
    with process:
        return process.stdout.read().decode(errors="replace")


class Env(_Base):
    """A step is a slot, a third of a frame period. An action gives each slave 0 to sleep,
    or 1 + an operating point, at which it takes ready slices by deadline until the next step.

    inputs        traces, or with chip, one video ("" is the built-in clip). None attaches to the Quintet that started us
    window        how many frames an observation holds
    miss_penalty  what a missed frame takes off the reward, which is otherwise minus the slaves' energy in mJ
    whole         have self.question hold frames and cores too, for an observe or reward of your own. That halves the speed
    binary        the quintet command; by default $QUINTET, or the one on the PATH
    flags         those of quintet replay or quintet run, such as slaves=4, frame_cycles=40e6 or ideal=True
    """

    metadata = {"render_modes": []}

    def __init__(self, inputs=None, *, chip=False, window=4, miss_penalty=50.0, whole=False, binary=None, **flags):
        self._process = None
        self.window, self.miss_penalty, self.chip, self.summary = window, miss_penalty, chip, ""
        self._greeting = json.dumps({"observe": window, "brief": not whole}).encode() + b"\n"
        if inputs is None:
            if flags or chip or sys.stdin.isatty():
                raise ValueError('Env needs traces or a video, unless Quintet runs it as --policy "exec:..." and has the flags')
            self._command = None
            self._in, self._out = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
            os.dup2(2, 1)  # so that print cannot break the protocol
            self._greet()
        else:
            if flags.get("policy") is not None:
                warnings.warn("policy has no effect: the agent is the policy", stacklevel=2)
            if flags.get("stats") is not None and not chip and flags.get("episodes") is None:
                warnings.warn('stats is never written for endless episodes of replay: use info["totals"]', stacklevel=2)
            files = [inputs] if isinstance(inputs, (str, os.PathLike)) else inputs
            self._command = [binary or os.environ.get("QUINTET", "quintet")]
            self._command += ["run"] if chip else ["replay", f"--episodes={2**31 - 1}"]
            self._command += [f"--{name.replace('_', '-')}={value}" for name, value in flags.items() if value is not None]
            self._command += ["--policy=exec:-"] + [os.path.abspath(name) for name in files if name]
            self._start()
        self.action_space = MultiDiscrete([1 + len(self.points)] * self.slaves)
        self.observation_space = Box(-_LARGEST, _LARGEST, (window * len(FRAME) + self.slaves * len(SLAVE),), np.float32)

    def observe(self, question):
        """The frames with slices to decode, the one that is due first at the front, and then the slaves."""
        return np.array(question["observation"], np.float32)

    def reward(self, question):
        return -question["slaves_energy_mj"] - self.miss_penalty * question["missed"]

    def reset(self, *, seed=None, options=None):
        """Start an episode. A seed fixes its trace and start point, and those of the episodes after it.
        Raises EOFError if the Quintet that started us has no more."""
        super().reset(seed=seed)
        if self._command and not self._process or self.chip and not self._fresh:
            self.close()
            self._start()
        # The Quintet that started us has a seed of its own for the first episode, which may be its only one.
        if not self._fresh or seed is not None and self._command and not self.chip:
            if not self.question["done"]:
                self._ask(b'{"reset":true}\n')
            self._ask(b"{}\n" if seed is None else b'{"seed":%d}\n' % (seed % 2**53))
        self._fresh = False
        return self.observe(self.question), _info(self.question)

    def step(self, action):
        """Returns the observation, the reward, whether the episode has ended, False, and the question's figures."""
        if self._fresh or self.question["done"]:
            raise RuntimeError("call reset before step")
        q = self._ask(_answer(tuple(action.tolist() if isinstance(action, np.ndarray) else action), self.slaves, len(self.points)))
        if q["done"] and self.chip:
            self.close()
        return self.observe(q), self.reward(q), q["done"], False, _info(q)

    def close(self):
        """End Quintet. After a whole run on the chip, it first writes its files, and summary gets what it printed."""
        process, self._process = self._process, None
        if not process:
            return
        finished = self.chip and self.question["done"]
        if not finished:
            process.terminate()
        printed = _drain(process)
        with self._errors:
            if finished and process.returncode:
                raise self._failure()
        self.summary = printed if finished else ""

    def _start(self):
        self._errors, self.question = tempfile.TemporaryFile(), {"done": False}
        # In a session of its own, it outlives a Ctrl-C that the caller catches.
        self._process = subprocess.Popen(self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors, start_new_session=True)
        self._in, self._out = self._process.stdout, self._process.stdin
        self._greet()

    def _greet(self):
        first = self._read()
        self.points, self.slaves, self._fresh = first["points"], len(first["cores"]) - 1, True
        self._ask(self._greeting)

    def _ask(self, answer):
        try:
            self._out.write(answer)
            self._out.flush()
        except BrokenPipeError:
            pass  # _read says why
        self.question = self._read()
        return self.question

    def _read(self):
        line = self._in.readline()
        if line.startswith(b"{"):
            return json.loads(line.decode())
        if not self._command:
            raise EOFError("Quintet has no more episodes")
        process, self._process = self._process, None
        _drain(process)
        with self._errors:
            raise self._failure()

    def _failure(self):
        self._errors.seek(0)
        return RuntimeError(self._errors.read().decode(errors="replace").strip() or "quintet ended")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit("python3 quintet.py TRACE.csv ... measures the steps a second")
    with Env(sys.argv[1:], frames=60) as env:
        steps, done, began = 30_000, True, time.perf_counter()
        for _ in range(steps):
            if done:
                env.reset()
            done = env.step([len(env.points)] * env.slaves)[2]
        print(f"{steps / (time.perf_counter() - began):.0f} steps a second")
