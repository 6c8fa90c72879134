"""Online accuracy against the lag, beside the offline result, as a table and a plot."""

import argparse
from pathlib import Path

from accuracy import BOX_SUITES, ours, pooled_scores
from common import print_table, sequences
from matplotlib.figure import Figure

LAGS = (0, 0.25, 0.5, 1, 2, 4)  # seconds
SUITES = ("mot17", "soccer, simulated cues", "dance", "mot15")


def draw(hotas: dict[str, list[float]], path: Path) -> None:
    """Each suite's list holds its HOTA at each lag, then offline."""
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, values in hotas.items():
        (line,) = axes.plot(values[:-1], marker="o", label=name)
        axes.plot([len(LAGS) - 1, len(LAGS)], values[-2:], linestyle=":", color=line.get_color())
        axes.plot(len(LAGS), values[-1], marker="s", color=line.get_color())
    axes.set_xticks(range(len(LAGS) + 1), [*(f"{lag:g}" for lag in LAGS), "offline"])
    axes.set(xlabel="lag in seconds", ylabel="HOTA", title="Accuracy against lag")
    figure.legend(loc="outside lower center", ncols=len(hotas), frameon=False)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parents[1] / "docs" / "lag.png")
    parser.add_argument("--sequences", type=int, help="only the first so many sequences of each suite")
    options = parser.parse_args()
    trackers = [*(ours(mode="online", lag=lag) for lag in LAGS), ours()]
    patterns = {suite.name: suite.pattern for suite in BOX_SUITES}
    hotas = {
        name: [pooled_scores(tracker, sequences(patterns[name])[: options.sequences])["HOTA"] for tracker in trackers]
        for name in SUITES
    }
    print_table(
        ["HOTA", *(f"lag {lag:g} s" for lag in LAGS), "offline"],
        ([name, *(f"{value:.1f}" for value in values)] for name, values in hotas.items()),
    )
    draw(hotas, options.output)


if __name__ == "__main__":
    main()
