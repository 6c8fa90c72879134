"""The target of the `tracklab_plugin` entry point. TrackLab adds `config_package` to Hydra's search path."""

config_package = f"pkg://{__name__}"
