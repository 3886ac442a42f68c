"""The steps of `action.yml`: `locate`, `build` or `grade`. Each reads the runner's environment."""

import hashlib
import json
import os
import platform
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = "qomn.exe" if os.name == "nt" else "qomn"
WINDOWS_TARGET = "x86_64-pc-windows-gnu"
VERDICTS = ("proved", "refuted", "unknown", "unsupported", "error")
LINES_OF_REASONS = 60


class Refusal(Exception):
    """The step was called wrongly, or could not do its work."""


def given(name: str) -> str:
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def words(name: str) -> list[str]:
    """An input, split as a shell would. On Windows a backslash is part of a path."""
    lexer = shlex.shlex(given(name), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.name == "nt":
        lexer.escape = ""
    try:
        return list(lexer)
    except ValueError as error:
        raise Refusal(f"cannot split the input `{name}`: {error}") from error


def append(file_variable: str, text: str) -> None:
    with open(os.environ[file_variable], "a", encoding="utf-8") as file:
        file.write(text)


def set_output(name: str, value: object) -> None:
    end = secrets.token_hex()
    append("GITHUB_OUTPUT", f"{name}<<{end}\n{value}\n{end}\n")


def new_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="qomn-", dir=os.environ["RUNNER_TEMP"]))


def source_digest() -> str:
    digest = hashlib.sha256()
    for folder, folders, files in os.walk(SOURCE):
        folders[:] = sorted(set(folders) - {".git", "target", "node_modules", "__pycache__"})
        for path in sorted(Path(folder, name) for name in files):
            digest.update(path.relative_to(SOURCE).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def install_wheel(wheel: str) -> Path:
    root = new_folder()
    # Of a folder, pip takes the wheel that fits this machine. It never asks a registry.
    what = ["--find-links", wheel, "qomn"] if Path(wheel).is_dir() else ["--", wheel]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--target", str(root)]
    if subprocess.run([*pip, *what], check=False).returncode != 0:
        raise Refusal(f"cannot install the wheel {wheel}")
    return root / "bin" / PROGRAM


def locate() -> int:
    """Says where qomn is. With a `cache-key`, it has yet to be restored or built there."""
    if wheel := given("wheel"):
        set_output("qomn", install_wheel(wheel))
    elif found := shutil.which("qomn"):
        set_output("qomn", Path(found).resolve())
    else:
        root = Path(os.environ["RUNNER_TEMP"], "qomn-built")
        # A program built here needs this system's C library.
        system = os.environ.get("ImageOS", platform.system())
        set_output("cache-key", f"qomn-{system}-{platform.machine()}-{source_digest()}")
        set_output("root", root)
        set_output("qomn", root / "bin" / PROGRAM)
    return 0


def build() -> int:
    if not shutil.which("cargo"):
        raise Refusal("there is no qomn on the PATH and no Rust to build one; give a `wheel`")
    command = ["cargo", "install", "--locked", "--path", str(SOURCE), "--root", os.environ["ROOT"]]
    if os.name == "nt":
        subprocess.run(["rustup", "target", "add", WINDOWS_TARGET], cwd=SOURCE, check=True)
        command += ["--target", WINDOWS_TARGET]
    # The cached program will meet other CPUs.
    environment = os.environ | {"TARGET_CPU": "x86-64", "RUSTFLAGS": ""}
    return subprocess.run(command, cwd=SOURCE, env=environment, check=False).returncode


def show(output: bytes) -> None:
    """It quotes the engine, whose words must not be taken for commands to the runner."""
    token = secrets.token_hex()
    sys.stdout.buffer.write(f"::stop-commands::{token}\n".encode() + output)
    sys.stdout.buffer.write(f"\n::{token}::\n".encode())
    sys.stdout.flush()


def as_code(lines: list[str]) -> str:
    return "".join(f"    {line}\n" for line in lines)


def grade() -> int:
    qomn, engine, reports = os.environ["QOMN"], words("engine"), new_folder()
    if not engine:
        raise Refusal("the input `engine` is empty")
    wants_proofs, proof_words = given("prove").lower() or "false", words("prove-arguments")
    if wants_proofs not in ("true", "false"):
        raise Refusal("the input `prove` must be true or false")
    if proof_words and wants_proofs == "false":
        raise Refusal("the input `prove-arguments` needs `prove: true`")
    report = reports / "report.json"
    flags = [f"--{name}={given(name)}" for name in ("level", "known-failures") if given(name)]
    flags += [*words("arguments"), "--format=json", f"--output={report}"]
    ran = subprocess.run(
        [qomn, "conform", *flags, "--", *engine],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    show(ran.stdout)

    if not report.exists():
        set_output("passed", "false")
        raise Refusal(ran.stdout.decode(errors="replace").strip().removeprefix("error: "))
    for form, name in (("junit", "report.xml"), ("html", "report.html"), ("markdown", "report.md")):
        convert = [qomn, "report", str(report), "--format", form, "--output", str(reports / name)]
        subprocess.run(convert, check=True)
    append("GITHUB_STEP_SUMMARY", (reports / "report.md").read_text(encoding="utf-8"))
    set_output("reports", reports)
    status = ran.returncode
    if wants_proofs == "true":
        status = prove([qomn, "prove", *proof_words], engine, reports) or status
    set_output("passed", "true" if status == 0 else "false")
    return status


def prove(command: list[str], engine: list[str], reports: Path) -> int:
    flags = ["--json", f"--out={reports / 'findings'}"]
    ran = subprocess.run([*command, *flags, "--", *engine], capture_output=True, check=False)
    show(ran.stderr)
    summary = f"\n## QOMN proofs: {'pass' if ran.returncode == 0 else 'FAIL'}\n\n"
    if ran.stdout:
        (reports / "proofs.json").write_bytes(ran.stdout)
        counts = Counter(result["verdict"] for result in json.loads(ran.stdout)["results"])
        rows = "".join(f"| {verdict} | {counts[verdict]} |\n" for verdict in VERDICTS)
        summary += f"| Verdict on the offered code | Plans |\n|---|--:|\n{rows}\n"
    reasons = ran.stderr.decode(errors="replace").splitlines()
    summary += as_code(reasons[:LINES_OF_REASONS])
    if len(reasons) > LINES_OF_REASONS:
        summary += "\nThe log has the rest.\n"
    append("GITHUB_STEP_SUMMARY", summary)
    return ran.returncode


def main() -> int:
    try:
        return {"locate": locate, "build": build, "grade": grade}[sys.argv[1]]()
    except Refusal as refusal:
        lines = str(refusal).splitlines()
        append("GITHUB_STEP_SUMMARY", f"## QOMN conformance was not graded\n\n{as_code(lines)}")
        print("::error::" + "%0A".join(line.replace("%", "%25") for line in lines))
        return 2


if __name__ == "__main__":
    sys.exit(main())
