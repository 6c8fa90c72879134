"""`lp-tracker demo`."""

from pathlib import Path

import click

import lp_tracker as lp
from lp_tracker._cli.console import progress_bar, say
from lp_tracker._cli.options import PATH
from lp_tracker._demo.match import Match, simulate_match
from lp_tracker._demo.picture import Trial, draw_demo
from lp_tracker._demo.scores import score_match
from lp_tracker._demo.sequence import sequence_files
from lp_tracker._formats.results import record_of_results, result_files
from lp_tracker._formats.row_table import TABLE_SUFFIX
from lp_tracker._formats.run_record import RunRecord
from lp_tracker._pictures.files import png_bytes

NAME = "match"
PICTURE = "demo.png"
MINUTES = 10
_RECORD_FILE = ".demo-run.json"


@click.command()
@click.option(
    "-o", "--output", metavar="DIR", type=PATH, default="lp-tracker-demo", show_default=True, help="Where to write."
)
@click.option("--seed", metavar="N", type=click.IntRange(min=0), default=0, help="Simulate another match.")
def command(output: Path, seed: int) -> None:
    """Simulate a match, track it without and with its jersey numbers, score both and draw them."""
    output.mkdir(parents=True, exist_ok=True)
    match = simulate_match(seed, seconds=60 * MINUTES)
    say(f"tracking {len(match.detections)} simulated detections, {MINUTES} minutes of play")
    trials = [_try(match, "without numbers", use_cues=False), _try(match, "with numbers", use_cues=True)]
    scene = {PICTURE: png_bytes(draw_demo(match, *trials)), **sequence_files(NAME, match)}
    _save(output, scene, result_files(NAME, trials[1].result))
    click.echo(f"{'':16}{'IDF1':>6}{'switches':>10}{'ids':>6}")
    for trial in trials:
        click.echo(f"{trial.name:16}{trial.idf1:6.1f}{trial.switches:10}{len(set(trial.result.tracks.ids)):6}")
    click.echo(f"There are {len(match.numbers)} players. The picture is {click.format_filename(output / PICTURE)}")


def _save(folder: Path, scene: dict[str, bytes], results: dict[str, bytes]) -> None:
    """The results have a record of their own, so that `track` may replace them."""
    is_demo = all((folder / name).is_file() for name in (*scene, *results))
    of_scene, of_results = RunRecord(folder, _RECORD_FILE, lambda path: is_demo), record_of_results(folder, NAME)
    of_scene.check(scene)
    of_results.check(results)
    if of_results.exists:
        of_results.save({}, "")  # they must not outlast their match
    of_scene.save(scene, "")
    of_results.save(results, "", outdated=[NAME + TABLE_SUFFIX])


def _try(match: Match, name: str, use_cues: bool) -> Trial:
    with progress_bar(name) as progress:
        result = lp.track(match.detections, lp.Config(use_cues=use_cues), progress=progress)
    return Trial(name, result, *score_match(match.truth, result.tracks))
