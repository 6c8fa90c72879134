"""Track graphs for the tests of single stages."""

import lp_tracker as lp
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.offline import fitting_pass
from lp_tracker._cues.table import CueTable
from lp_tracker._data.detections import coordinates_of
from lp_tracker._geometry.kinds import geometry_of
from lp_tracker._pipeline.camera import CameraRecording


def graph_of(detections, **settings):
    """With all frames added, and nothing linked."""
    config, geometry = lp.Config(**settings), geometry_of(coordinates_of(detections))
    recording = CameraRecording(geometry, coordinates_of(detections), detections, config)
    graph = TrackGraph(recording.source.geometry, recording.source.tunings, config, CueTable(config))
    graph.add(recording.nodes(graph))
    return graph


def stepped(scene, cues=None):
    """After the pass that fits the noise, with the offline tuning."""
    graph = graph_of(lp.Detections(scene.times, scene.boxes, cues=cues))
    fitting_pass(graph, lambda share: None)
    graph.tune(graph.tunings.offline._replace(link_prior=graph.tuning.link_prior))
    graph.refresh()
    return graph
