"""The action's steps, in the environment that a runner gives them. `qomn` must be on the PATH."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
QOMN = shutil.which("qomn")
FEW = "--id precedence"


class Action(unittest.TestCase):
    def setUp(self):
        self.assertIsNotNone(QOMN, "qomn is not on the PATH")
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def step(self, name, status, **environment):
        """Returns its outputs, its summary and its log."""
        outputs, summary = self.folder / "outputs", self.folder / "summary"
        outputs.write_text("")
        summary.write_text("")
        runner = {"GITHUB_OUTPUT": outputs, "GITHUB_STEP_SUMMARY": summary, "QOMN": QOMN}
        ran = subprocess.run(
            [sys.executable, HERE / "action.py", name],
            cwd=self.folder,
            env=os.environ | runner | {"RUNNER_TEMP": self.folder} | environment,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(ran.returncode, status, ran.stdout + ran.stderr)
        found = re.findall(r"(.+)<<(\w+)\n(.*)\n\2\n", outputs.read_text())
        return {key: value for key, _, value in found}, summary.read_text(), ran.stdout

    def wrong_engine(self):
        (self.folder / "my engine.py").write_text(
            "import sys\nfor _ in sys.stdin: print('::error::mine', flush=True)"
        )
        return f"{shlex.quote(sys.executable)} 'my engine.py'"

    def test_a_right_engine_passes(self):
        outputs, summary, _ = self.step("grade", 0, INPUT_ENGINE="qomn engine", INPUT_ARGUMENTS=FEW)
        self.assertEqual(outputs["passed"], "true")
        self.assertIn("| `exact` | **pass** |", summary)
        reports = Path(outputs["reports"])
        self.assertTrue(json.loads((reports / "report.json").read_text())["ok"])
        self.assertIn("<testsuite", (reports / "report.xml").read_text())

    def test_a_wrong_engine_fails_and_gives_the_runner_no_commands(self):
        inputs = {"INPUT_ENGINE": self.wrong_engine(), "INPUT_ARGUMENTS": FEW}
        outputs, summary, log = self.step("grade", 1, INPUT_LEVEL="core", **inputs)
        self.assertEqual(outputs["passed"], "false")
        self.assertIn("| `core` | **FAIL** |", summary)
        self.assertNotIn("`full`", summary)
        self.assertRegex(log, r"(?s)\A::stop-commands::(\w+)\n.*::error::mine.*\n::\1::\n\Z")

    def test_known_failures_do_not_fail(self):
        engine = shlex.split(self.wrong_engine())
        one = json.loads(
            subprocess.check_output([QOMN, "corpus", "export", *FEW.split()]).splitlines()[0]
        )
        only = f"--id {one['id']}"
        inputs = {"INPUT_ENGINE": shlex.join(engine), "INPUT_ARGUMENTS": only}
        self.step("grade", 1, **inputs)
        (self.folder / "known.txt").write_text(one["id"])
        self.step("grade", 0, INPUT_KNOWN_FAILURES="known.txt", **inputs)

    def test_proofs_are_asked_for_and_can_fail_the_job(self):
        inputs = {"INPUT_ARGUMENTS": FEW, "INPUT_PROVE": "true"}
        outputs, summary, _ = self.step("grade", 0, INPUT_ENGINE="qomn engine", **inputs)
        self.assertIn("## QOMN proofs: pass", summary)
        self.assertIn("| proved | 47 |", summary)
        results = json.loads(Path(outputs["reports"], "proofs.json").read_text())["results"]
        self.assertEqual((outputs["passed"], len(results)), ("true", 47))

        inputs |= {"INPUT_PROVE_ARGUMENTS": "plan_bmi"}
        engine = "qomn engine --backend interp"
        outputs, summary, _ = self.step("grade", 1, INPUT_ENGINE=engine, **inputs)
        self.assertEqual(outputs["passed"], "false")
        self.assertRegex(summary, r"(?s)\*\*pass\*\*.*proofs: FAIL.*\| unsupported \| 1 \|")
        self.assertIn("\n    unsupported: plan_bmi: ", summary)

        engine = shlex.join([sys.executable, str(HERE.parents[1] / "examples/python/engine.py")])
        _, summary, _ = self.step("grade", 2, INPUT_ENGINE=engine, INPUT_LEVEL="core", **inputs)
        self.assertIn("    error: the engine offers no code", summary)

    def test_no_shell_reads_the_command(self):
        inputs = {"INPUT_ENGINE": "qomn engine $(touch made) ; touch made", "INPUT_ARGUMENTS": FEW}
        self.step("grade", 1, **inputs)
        self.assertFalse((self.folder / "made").exists())

    def test_a_wrong_call_is_explained_in_the_summary(self):
        for cause, inputs in {
            "is empty": {},
            "No closing quotation": {"INPUT_ENGINE": "'qomn engine"},
            "no-such-engine": {"INPUT_ENGINE": "no-such-engine"},
            "true or false": {"INPUT_ENGINE": "qomn engine", "INPUT_PROVE": "yes"},
            "needs `prove": {"INPUT_ENGINE": "qomn engine", "INPUT_PROVE_ARGUMENTS": "plan_bmi"},
            "highest": {"INPUT_ENGINE": "qomn engine", "INPUT_LEVEL": "highest"},
        }.items():
            _, summary, log = self.step("grade", 2, **inputs)
            self.assertRegex(summary, f"not graded\n\n    .*{cause}")
            self.assertRegex(log, f"::error::.*{cause}")

    def test_it_prefers_a_wheel_then_the_path_then_a_build(self):
        wheel = self.folder / "wheels/qomn-1-py3-none-any.whl"
        wheel.parent.mkdir()
        with zipfile.ZipFile(wheel, "w") as contents:
            contents.writestr("qomn-1.data/scripts/qomn", "from the wheel")
            contents.writestr(
                "qomn-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: qomn\nVersion: 1"
            )
            contents.writestr("qomn-1.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any")
            contents.writestr("qomn-1.dist-info/RECORD", "")
        for named in (wheel, "wheels"):
            outputs, _, _ = self.step("locate", 0, INPUT_WHEEL=named)
            self.assertEqual(Path(outputs["qomn"]).read_text(), "from the wheel")
        self.step("locate", 2, INPUT_WHEEL="missing.whl")

        self.assertEqual(self.step("locate", 0)[0], {"qomn": str(Path(QOMN).resolve())})
        outputs, _, _ = self.step("locate", 0, PATH="")
        self.assertRegex(outputs["cache-key"], "^qomn-.*-[0-9a-f]{64}$")
        _, summary, _ = self.step("build", 2, PATH="", ROOT=outputs["root"])
        self.assertIn("no Rust", summary)


if __name__ == "__main__":
    unittest.main()
