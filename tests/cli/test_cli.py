import json
import subprocess
import sys
from pathlib import Path

import pytest

import schlaufen as sl
from schlaufen._cli import main


def nyakatoke_arguments(data):
    folder = data / "nyakatoke"
    return [
        str(folder / "arcs.csv"),
        "--nodes",
        str(folder / "nodes.csv"),
        "--groups",
        "wealth",
        "religion",
    ]


def test_the_main_job(data, capsys):
    assert main(["test", *nyakatoke_arguments(data), "--benefit", "transitivity"]) == 0
    printed = capsys.readouterr().out
    assert "365.287" in printed
    assert "p = 0.0001" in printed


def test_the_main_job_with_controls(data, capsys):
    command = ["test", *nyakatoke_arguments(data), "--dyads", str(data / "nyakatoke" / "dyads.csv")]
    command += ["--controls", "kinship", "log(distance)", "reciprocity"]
    command += ["--benefit", "transitivity", "-n", "499", "--seed", "1", "--json"]
    assert main(command) == 1
    assert "--missing-controls fixed" in capsys.readouterr().err
    assert main([*command, "--missing-controls", "fixed"]) == 0
    assert 6 < json.loads(capsys.readouterr().out)["zscore"] < 7.5


def test_json(data, capsys):
    main(
        [
            "test",
            *nyakatoke_arguments(data),
            "--statistic",
            "reciprocity_index",
            "--seed",
            "3",
            "--json",
        ]
    )
    result = json.loads(capsys.readouterr().out)
    assert (round(result["statistic"], 6), result["pvalue"], result["seed"]) == (0.444444, 1e-4, 3)


VILLAGE = Path(__file__).parents[2] / "examples" / "simulated_village"
FILES = [str(VILLAGE / "arcs.csv"), "--nodes", str(VILLAGE / "nodes.csv"), "--groups", "wealth"]
COMMANDS = {
    "test": (["--benefit", "support", "-n", "99"], "pvalue"),
    "catalog": (["--statistics", "diameter", "bridging", "-n", "99"], "statistics"),
    "explain": (["--benefit", "support", "-n", "19"], "nulls"),
    "sensitivity": (
        ["--benefit", "support", "-n", "19", "--n-classes", "2", "--steps", "2"],
        "traits",
    ),
    "estimate": (["--benefit", "transitivity", "--seed", "1"], "coefficients"),
    "fit": (["age", "--bins", "age=2"], "homophily"),
    "sample": (["-n", "2"], "draws"),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_writes_json_and_a_plot(command, tmp_path):
    extra, key = COMMANDS[command]
    outputs = ["--json", "-o", str(tmp_path / "out.json"), "--plot", str(tmp_path / "plot.png")]
    assert main([command, *FILES, *extra, *outputs]) == 0
    assert key in json.loads((tmp_path / "out.json").read_text())
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_controls(command, capsys):
    controls = ["--dyads", str(VILLAGE / "dyads.csv"), "--controls", "log(distance)", "reciprocity"]
    assert main([command, *FILES, *COMMANDS[command][0], *controls, "--json"]) == 0
    assert "log(distance)" in capsys.readouterr().out


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"example: schlaufen {command}" in capsys.readouterr().out


def test_estimate_gives_what_the_function_gives(capsys):
    command = ["estimate", *FILES, "--benefit", "reciprocity", "--benefit", "transitivity"]
    command += ["--null", "degrees", "--max-draws", "15000", "--seed", "2", "--workers", "1"]
    assert main([*command, "--json"]) == 0
    network = sl.read_network(VILLAGE / "arcs.csv", nodes=VILLAGE / "nodes.csv", groups="wealth")
    expected = sl.estimate(
        network, ["reciprocity", "transitivity"], null="degrees", max_draws=15_000, rng=2
    )
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


def test_estimate_pools_networks_and_writes_latex(capsys):
    command = ["estimate", *FILES, "--benefit", "reciprocity", "--split", "religion"]
    assert main([*command, "--seed", "1", "--latex"]) == 0
    printed = capsys.readouterr().out
    assert "reciprocity ($\\gamma$) & " in printed
    assert "Networks & " in printed


def test_sample_writes_the_samplers_draws_and_no_formula(tmp_path, capsys):
    (tmp_path / "arcs.csv").write_text("from,to\n=1+1,007\n-3,@x\n")
    assert main(["sample", str(tmp_path / "arcs.csv"), "--seed", "1", "-n", "5"]) == 0
    labels, draws = (
        ["'=1+1", "007", "-3", "'@x"],
        sl.Sampler(sl.read_network(tmp_path / "arcs.csv"), rng=1).draw(5),
    )
    expected = [
        f"{number},{labels[i]},{labels[j]}" for number, draw in enumerate(draws, 1) for i, j in draw
    ]
    assert capsys.readouterr().out.splitlines() == ["draw,source,target", *expected]


def test_a_warning_is_one_line(capsys):
    assert (
        main(["test", *FILES, "--benefit", "support", "-n", "9", "--split", "religion", "--latex"])
        == 0
    )
    printed = capsys.readouterr()
    assert printed.err.startswith("schlaufen: warning: dropped")
    assert "\\toprule" in printed.out


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["test", "absent.csv", "--benefit", "support"], 1, "no file absent.csv"),
        (["test", *FILES], 1, "--benefit NAME or --statistic NAME"),
        (
            ["test", *FILES, "--benefit", "trust", "-o", "out.txt", "--plot", "plot.pdf"],
            1,
            "choose from",
        ),
        (["fit", *FILES, "age"], 1, "--bins age=4"),
        (["fit", *FILES, "--plot", "plot.doc"], 1, ".png"),
        (["fit", *FILES, "-o", "no/such/folder.txt"], 1, "cannot write"),
        (["sample", "arcs.csv", "-o", "./arcs.csv"], 1, "overwrite"),
        (["fit", *FILES, "--dyads", "dyads.csv", "-o", "./dyads.csv"], 1, "overwrite"),
        (["fit", *FILES, "--controls", "kinship"], 1, "kinship"),
        (["explain", *FILES], 2, "--benefit --statistic"),
        (["estimate", *FILES], 2, "--benefit"),
        (["estimate", *FILES, "--benefit", "bridging", "--plot", "plot.pdf"], 1, "bridging"),
        (["fit", *FILES, "--null", "none"], 2, "invalid choice"),
        ([], 2, "COMMAND"),
    ],
)
def test_an_error_is_one_line_and_leaves_no_file(
    arguments, code, message, tmp_path, monkeypatch, capfd
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as exit_:
        sys.exit(main(arguments))
    out, err = capfd.readouterr()
    assert (exit_.value.code, out, err.count("\n")) == (code, "", 1)
    assert message in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("arguments", "code"), [(["fit", "absent.csv"], 1), ([], 2)])
def test_the_process_ends_with_the_errors_code_and_line(arguments, code, tmp_path):
    command = [sys.executable, "-m", "schlaufen", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)
