import json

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
