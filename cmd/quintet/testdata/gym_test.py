"""Tests of quintet.py, in a folder that has it, trace.csv, and quintet on the PATH."""
import json
import subprocess
import sys
import unittest

import numpy as np

import quintet


def episode(env, action, seed=None):
    observation, info = env.reset(seed=seed)
    observations, reward, energy, done = [observation], -info["slaves_energy_mj"], info["energy_mj"], False
    while not done:
        observation, r, done, truncated, info = env.step(action)
        assert observation in env.observation_space and observation.dtype == np.float32 and truncated is False
        observations.append(observation)
        reward, energy = reward + r, energy + info["energy_mj"]
    return np.array(observations), reward, energy, info["totals"]


class Tests(unittest.TestCase):
    def test_rewards_add_up(self):
        with quintet.Env("trace.csv", slaves=2, frames=9, miss_penalty=7) as env:
            self.assertEqual((env.observation_space.shape, list(env.action_space.nvec)), ((36,), [5, 5]))
            for action, missed in ([3, 4], 0), (np.zeros(2, int), 9):
                observations, reward, energy, totals = episode(env, action)
                # Nine frames and four periods more, of three slots each.
                self.assertEqual((len(observations), totals["frames"], totals["missed"]), (3 * 13 + 2, 9, missed))
                self.assertAlmostEqual(reward, -totals["slaves_energy_mj"] - 7 * missed)
                self.assertAlmostEqual(energy, totals["energy_mj"])

    def test_a_seed_fixes_the_episode(self):
        with quintet.Env(["trace.csv", "trace.csv"], frames=5) as env:
            first = episode(env, [3] * 4, seed=1)[0]
            others = [episode(env, [3] * 4, seed=seed)[0] for seed in range(2, 12)]
            env.reset()
            env.step(env.action_space.sample())  # given up halfway
            self.assertTrue(np.array_equal(first, episode(env, [3] * 4, seed=1)[0]))
            self.assertFalse(all(np.array_equal(first, other) for other in others))

    def test_the_chip_agrees_with_its_stats_and_with_replay(self):
        with quintet.Env("", chip=True, slaves=2, frames=5, stats="run.json", whole=True) as env:
            observations, _, energy, totals = episode(env, [3, 3])
            self.assertIn("5 of 5 displayed", env.summary)
            self.assertEqual(len(env.question["cores"]), 3)
            self.assertEqual(env.reset()[0].shape, observations[0].shape)
        with open("run.json") as file:
            stats = json.load(file)
        self.assertAlmostEqual(energy, sum(core["energy_mj"] for core in stats["cores"]), places=3)
        replayed = json.loads(subprocess.run(["quintet", "replay", "trace.csv", "--slaves=2", "--frames=5", "--stats=-",
                                              "--policy=exec:while read q; do echo '{\"fill\": [2, 2]}'; done"], capture_output=True, check=True).stdout)
        self.assertAlmostEqual(totals["slaves_energy_mj"] / totals["seconds"] / replayed["power_mw"]["slaves"], 1, delta=0.03)

    def test_errors(self):
        self.assertRaisesRegex(RuntimeError, "absent.csv", quintet.Env, "absent.csv")
        self.assertRaisesRegex(RuntimeError, "--slaves is 1 to 16", quintet.Env, "trace.csv", slaves=40)
        with quintet.Env("trace.csv") as env:
            self.assertRaisesRegex(RuntimeError, "reset", env.step, [1] * 4)
            env.reset()
            for action in [1] * 3, [5] * 4, [0.5] * 4:
                self.assertRaisesRegex(ValueError, "4 whole numbers from 0 to 4", env.step, action)

    def test_a_flag_with_no_effect_warns(self):
        for name, value in ("stats", "never.json"), ("policy", "pace"):
            with self.assertWarnsRegex(UserWarning, name):
                quintet.Env("trace.csv", **{name: value}).close()

    def test_it_is_a_gymnasium_env_where_there_is_one(self):
        script = """if True:
            import sys, types
            sys.modules["gymnasium"] = types.SimpleNamespace(Env=type("Theirs", (), {}))
            sys.modules["gymnasium.spaces"] = types.SimpleNamespace(Box=None, MultiDiscrete=None)
            import quintet
            assert quintet.Env.__base__.__name__ == "Theirs"
        """
        subprocess.run([sys.executable, "-c", script], check=True)


unittest.main()
